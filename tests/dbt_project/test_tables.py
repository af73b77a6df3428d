import pytest

from tests.support.plans import only_mistake

PLAN = """
    format: 1
    id: tables
    design: {participant: id, arm: group, control: c}
    waves: [t1, t2]
    sources: [{file: data/all.csv, wave_column: visit}]
    attributes:
      site: {values: {n: North, s: South, w: West}}
      why: {values: {1: Moved, 2: Harmed}}
    items:
      score: {}
      ticks: {type: choices, values: [1, 2]}
    logs:
      harms:
        file: data/harms.csv
        fields:
          what: {values: {1: Faint, 2: Rash}}
          grade: {values: {m: Mild, s: Severe}}
          related: {values: [no, yes]}
          stopped: {type: integer, min: 0, max: 1}
    screening:
      file: data/screened.csv
      fields: {age: {}, came: {type: integer, min: 0, max: 1}}
      criteria: {young: {met: age < 25}}
    populations: {north: site = 'n'}
    disposition: {screening_stages: came, left_because: why}
    safety: {log: harms, event: what, grade: grade, relationship: related, withdrawn: stopped}
    measures:
      high: {sql: score > 2, applies: site = 'n'}
    descriptives: {variables: [site, score, ticks, high], patterns: [score, ticks]}
    participant_table: {SCORE_T2: t2.score, SITE: site}
"""
ROWS = """
    id,group,site,visit,score,ticks,why
    a,c,n,t1,1,1 2,
    b,c,n,t1,2,1,1
    c,t,n,t1,4,,
    d,t,s,t1,9,2,2
    e,t,s,t1,,1,
    a,c,n,t2,3,,
    e,t,s,t2,5,1,
"""
HARMS = "id,what,grade,related,stopped\nc,1,m,no,0\nd,1,m,no,0\nd,2,s,yes,1\nd,2,,yes,0\n"
SCREENED = "id,age,came\n" + "".join(f"{each},20,1\n" for each in "abcde") + ",30,0\n,31,1\n,22,0\n"


@pytest.fixture(scope="module")
def study(new_study):
    study = new_study(
        PLAN, {"data/all.csv": ROWS, "data/harms.csv": HARMS, "data/screened.csv": SCREENED}
    )
    study.run().succeeded()
    return study


def test_a_number_is_summarised_by_arm_and_overall(study):
    found = study.rows(
        "select arm, n, n_missing, mean, sd ** 2, minimum, lower_quartile, median, upper_quartile, "
        "maximum from marts.descriptives where variable = 'score' and wave = 't1' "
        "and population is null"
    )
    assert found == [
        pytest.approx((None, 4, 1, 4, 38 / 3, 1, 1.5, 3, 6.5, 9)),
        pytest.approx(("c", 2, 0, 1.5, 0.5, 1, 1, 1.5, 2, 2)),
        pytest.approx(("t", 2, 1, 6.5, 12.5, 4, 4, 6.5, 9, 9)),
    ]


def test_every_level_is_counted_among_those_with_a_value(study):
    found = study.rows(
        "select variable, level, level_label, n_at_level, share from marts.descriptives "
        "where population is null and level is not null and arm is null and wave is distinct from 't2'"
    )
    assert found == [
        ("site", "n", "North", 3, 0.6),
        ("site", "s", "South", 2, 0.4),
        ("site", "w", "West", 0, 0),
        ("ticks", "1", None, 3, 0.75),
        ("ticks", "2", None, 2, 0.5),
        ("high", "0", None, 2, 2 / 3),
        ("high", "1", None, 1, 1 / 3),
    ]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        (
            "variable = 'score'",
            [("XX", None, 1, True), ("X.", "t2", 3, True), (".X", "t1", 1, False)],
        ),
        ("variable is null and wave is null", [("XX", None, 2, True), ("X.", "t2", 3, True)]),
        (
            "wave = 't1'",
            [("XX", None, 3, None), ("X.", "ticks", 1, None), (".X", "score", 1, None)],
        ),
    ],
)
def test_patterns_of_missing_values(study, where, expected):
    columns = "pattern, missing, n, is_monotone"
    query = f"select {columns} from marts.missing_patterns where arm is null and {where}"
    assert study.rows(query) == expected


def test_a_participant_has_one_row_under_the_names_in_the_plan(study):
    found = study.rows(
        "select participant_id, SITE, SCORE_T2, SCORE_T2_status from marts.participants"
    )
    assert found[:2] == [("a", "n", 3, "observed"), ("b", "n", None, "unit_nonresponse")]
    assert len(found) == 5


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("{A: x}", "say which wave"),
        ("{A: month3.y}", "not measured at"),
        ("{Arm: y}", "differ from"),
    ],
)
def test_a_participant_column_must_have_one_value_and_its_own_name(table, cause):
    items = "items: {x: {}, y: {waves: baseline}}\n"
    assert cause in only_mistake(f"{items}participant_table: {table}")


def test_a_population_is_described_too(study):
    where = "population = 'north' and variable = 'score' and wave = 't1' and arm is null"
    assert study.rows(f"select n, median from marts.descriptives where {where}") == [(3, 2)]


def test_disposition_runs_from_screening_to_the_last_visit(study):
    assert study.rows("select stage, wave, detail, n from marts.disposition where arm is null") == [
        ("pre_screened", None, None, 8),
        ("screening_stage", None, "came", 6),
        ("eligible", None, None, 6),
        ("excluded", None, "young", 2),
        ("excluded", None, "not_enrolled", 1),
        ("enrolled", None, None, 5),
        ("completed", "t1", None, 5),
        ("missed", "t1", None, 0),
        ("completed", "t2", None, 2),
        ("missed", "t2", None, 3),
        ("left", "t2", "1", 1),
        ("left", "t2", "2", 1),
        ("discontinued", None, None, 2),
        ("discontinued", None, "1", 1),
        ("discontinued", None, "2", 1),
        ("population", None, "north", 3),
    ]
    left = study.rows(
        "select arm, label from marts.disposition where stage = 'left' and arm is not null"
    )
    assert left == [("c", "Moved"), ("t", "Harmed")]


def test_safety_counts_events_and_people(study):
    summary = (
        "select breakdown, level, n_events, n_participants, n_at_risk from marts.safety_summary "
        "where population is null and event is null and arm = ?"
    )
    assert study.rows(summary, "t") == [
        ("all", None, 4, 2, 3),
        ("grade", "Mild", 2, 2, 3),
        ("grade", "Severe", 1, 1, 3),
        ("grade", "Not recorded", 1, 1, 3),
        ("relationship", "no", 2, 2, 3),
        ("relationship", "yes", 2, 1, 3),
        ("withdrawn", None, 1, 1, 3),
        ("worst_grade", "Mild", 1, 1, 3),
        ("worst_grade", "Severe", 1, 1, 3),
    ]
    assert {row[2:] for row in study.rows(summary, "c")} == {(0, 0, 2)}
    listed = (
        "select participant_id, event, grade, file_row from marts.safety_events where is_withdrawal"
    )
    assert study.rows(listed) == [("d", "Rash", "Severe", 4)]


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ("safety: {log: harm, event: what}", "Did you mean `harms`"),
        ("safety: {log: harms, event: what, grade: what}", "grades need an order"),
        ("safety: {log: harms, event: what, withdrawn: what}", "from 0 to 1"),
        ("disposition: {screening_stages: came}", "Add `screening`"),
        ("disposition: {left_because: x}", "must be a category"),
        ("disposition: {completed: x}", "must be binary"),
    ],
)
def test_a_mistake_in_safety_or_disposition_is_named(section, cause):
    known = "items: {x: {}}\nlogs: {harms: {file: h.csv, fields: {what: {type: text}}}}\n"
    assert cause in only_mistake(known + section)
