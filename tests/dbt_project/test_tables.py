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
    items:
      score: {}
      ticks: {type: choices, values: [1, 2]}
    measures:
      high: {sql: score > 2, applies: site = 'n'}
    descriptives: {variables: [site, score, ticks, high], patterns: [score, ticks]}
    participant_table: {SCORE_T2: t2.score, SITE: site}
"""
ROWS = """
    id,group,site,visit,score,ticks
    a,c,n,t1,1,1 2
    b,c,n,t1,2,1
    c,t,n,t1,4,
    d,t,s,t1,9,2
    e,t,s,t1,,1
    a,c,n,t2,3,
    e,t,s,t2,5,1
"""


@pytest.fixture(scope="module")
def study(new_study):
    study = new_study(PLAN, {"data/all.csv": ROWS})
    study.run().succeeded()
    return study


def test_a_number_is_summarised_by_arm_and_overall(study):
    found = study.rows(
        "select arm, n, n_missing, mean, sd ** 2, minimum, lower_quartile, median, upper_quartile, "
        "maximum from marts.descriptives where variable = 'score' and wave = 't1'"
    )
    assert found == [
        pytest.approx((None, 4, 1, 4, 38 / 3, 1, 1.5, 3, 6.5, 9)),
        pytest.approx(("c", 2, 0, 1.5, 0.5, 1, 1, 1.5, 2, 2)),
        pytest.approx(("t", 2, 1, 6.5, 12.5, 4, 4, 6.5, 9, 9)),
    ]


def test_every_level_is_counted_among_those_with_a_value(study):
    found = study.rows(
        "select variable, level, level_label, n_at_level, share from marts.descriptives "
        "where level is not null and arm is null and wave is distinct from 't2'"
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
