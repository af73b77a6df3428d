"""Logs, screening, the allocation list, corrections, modes and windows, worked by hand."""

from datetime import date

import pytest

PLAN = """
format: 1
id: fieldwork
design:
  participant: id
  arm: arm
  control: c
  arms: [c, t]
  enrolled: enrolled
  allocation: {file: data/list.csv, lists: [site]}
waves:
  baseline:
  exit: {counted_from: finished, late: 7 days, closes: 14 days}
  later: {counted_from: exit, closes: 1 month}
  last: {counted_from: last_session, closes: 1 year}
sources:
  - {file: data/roster.csv}
  - {file: data/answers.csv, wave_column: visit, date: done}
missing: {-9: refused, 3: dont_know}
status_codes: {invalid: .i, refused: .r}
corrections: {file: data/corrections.csv}
screening:
  file: data/screening.csv
  date: day
  fields: {born: {type: date}, phq: {type: integer}, agreed: {type: integer, min: 0, max: 1}}
  criteria:
    age:
      met: completed_years(born, logged_on) = 18
      tolerated: born + interval 18 year <= logged_on + interval 1 month
    mood: {met: phq >= 10, amended: {2024-02-01: phq >= 8}}
    consent: {met: agreed = 1, counts_as: declined}
  summaries:
    eligible: {last: is_eligible}
logs:
  sessions:
    file: data/sessions.csv
    date: day
    fields:
      kind: {values: {m: Main, b: Booster}}
      minutes: {type: integer, min: 5, max: 90}
      r1..r2: {type: integer, min: 1, max: 5}
    one_row_per: [logged_on]
    scores: {rated: {mean: [r1, r2], reverse: [r2]}}
    summaries:
      attended: {count: true}
      so_far: {count: true, span: up_to_wave}
      since: {count: true, span: wave}
      boosted: {any: kind = 'b'}
      kinds: {distinct: kind}
      total_minutes: {sum: minutes}
      main_minutes: {mean: minutes, where: kind = 'm'}
      first_kind: {first: kind}
      last_session: {max: logged_on}
  staff:
    file: data/staff.csv
    wave_column: visit
    summaries: {doubted: {any: true, span: wave}}
attributes: {finished: {type: date}}
items:
  mode: {values: [web, phone]}
  ever: {type: integer, min: 0, max: 1}
  times: {type: integer, min: 0, from_previous: {0: 0}}
  mood: {type: integer, min: 1, max: 5}
  topics: {type: choices, values: [a, b]}
modes: {item: mode, short_forms: {phone: [ever, times]}}
checks: {staff: {unreliable: doubted = 1}}
measures: {complied: {sql: attended >= 2}}
implementation:
  crossover: {value: attended = 0, arms: [t]}
  contamination: {value: attended > 0, arms: [c]}
  quality: {log: sessions, value: rated, by: kind, arms: [t], rating: true}
  heard: {ticked: topics, waves: [baseline], arms: [t]}
  nobody: {log: sessions, value: minutes, where: minutes > 89}
"""
CORRECTIONS = """\
participant,wave,item,old,new,who,why
1,Baseline,TIMES,44,4,AB,typing slip
2,,finished,2024-01-02,2024-02-01,AB,day and month swapped
"""
FILES = {
    "data/roster.csv": """
        id,arm,enrolled,finished
        1,t,2024-01-10,2024-02-01
        2,t,2024-01-12,2024-01-02
        3,c,2024-01-11,
        4,c,2024-02-05,2024-03-01
        6,t,2024-02-06,2024-03-01
    """,
    "data/list.csv": "id,arm,site\n1,t,x\n2,T,x\n3,c,x\n4,c,y\n5,t,y\n6,t,y\n7,c,y\n",
    "data/answers.csv": """
        id,visit,done,mode,ever,times,mood,topics
        1,baseline,2024-01-10,web,1,44,3,a b
        1,exit,2024-02-08,phone,0,,,
        1,later,2024-03-08,web,1,3,9,
        1,last,2025-02-21,web,1,1,1,
        2,baseline,2024-01-12,web,-9,,,a
        2,exit,2024-02-09,web,1,2,2,
        2,later,2024-03-10,web,1,2,2,
        3,exit,2025-01-01,web,1,2,2,
        4,exit,2024-03-16,web,1,2,2,
        6,baseline,2024-02-06,web,1,,,
        6,exit,2024-03-02,phone,,,,
    """,
    "data/corrections.csv": CORRECTIONS,
    "data/screening.csv": """
        id,day,born,phq,agreed
        1,2024-01-10,2006-02-10,10,1
        2,2024-01-12,2006-02-13,10,1
        3,2024-01-01,2005-06-01,2,1
        3,2024-01-11,2005-06-01,12,1
        4,2024-02-01,2005-06-01,8,1
        ,2024-01-31,2005-06-01,8,0
        ,2024-01-10,2006-02-10,10,1
        ,2024-02-02,2005-06-01,9,0
        ,2024-02-02,2005-06-01,,1
        ,2024-02-02,2005-06-01,9,1
    """,
    "data/sessions.csv": """
        id,day,kind,minutes,r1,r2
        1,2024-02-20,b,20,5,1
        1,2024-01-15,Main,60,2,4
        1,2024-01-15,Main,60,2,4
        1,2024-02-08,m,50,3,3
        2,2024-01-20,m,600,4,
        3,2024-01-20,m,30,1,1
        99,2024-01-20,m,30,1,1
    """,
    "data/staff.csv": "id,visit\n2,exit\n1,\n",
}


@pytest.fixture(scope="module")
def study(new_study):
    study = new_study(PLAN, FILES)
    study.run().succeeded()
    return study


def cell(study, columns, participant, wave, item):
    (row,) = study.rows(
        f"select {columns} from marts.item_values "
        "where participant_id = ? and wave is not distinct from ? and item = ?",
        *(participant, wave, item),
    )
    return row


def test_log_rows_are_typed_and_traced(study):
    assert study.rows(
        'select file_row, kind, minutes, "minutes:status", rated from marts.log_rows '
        "where log = 'sessions' order by file_row"
    ) == [
        (2, "b", 20, "observed", 5),
        (3, "m", 60, "observed", 2),
        (5, "m", 50, "observed", 3),
        (6, "m", None, "invalid", None),
        (7, "m", 30, "observed", 3),
    ]
    assert study.value("select count(*) from raw.files") == 7


def test_summaries_are_variables(study):
    assert study.rows(
        "select attended, boosted, kinds, total_minutes, main_minutes, first_kind, last_session, "
        "complied from marts.analysis where wave = 'baseline' and arm = 't' order by participant_id"
    ) == [
        (3, 1, 2, 130, 55, "m", date(2024, 2, 20), 1),
        (1, 0, 1, None, None, "m", date(2024, 1, 20), 0),
        (0, 0, 0, 0, None, None, None, 0),
    ]
    assert study.rows(
        "select status from marts.measure_values where measure = 'main_minutes' "
        "and wave = 'exit' and arm = 't' order by participant_id"
    ) == [("observed",), ("incomplete_log",), ("not_logged",)]


def test_summaries_up_to_and_within_a_wave(study):
    query = "select so_far, since from marts.analysis where participant_id = ? order by wave_order"
    assert study.rows(query, "1") == [(0, 0), (2, 2), (3, 1), (3, 0)]
    assert study.rows(query, "3")[:2] == [(None, None), (1, 1)]


def test_the_staff_log_flags_only_the_wave_that_it_names(study):
    flagged = study.rows("select participant_id, wave from marts.analysis where is_unreliable")
    assert flagged == [("2", "exit")]


@pytest.mark.parametrize(
    ("participant", "wave", "is_assessed", "is_late"),
    [
        ("1", "exit", True, False),  # the seventh day
        ("2", "exit", True, True),  # the eighth, from the corrected date
        ("3", "exit", True, False),  # no date to count from
        ("4", "exit", False, False),  # the fifteenth
        ("1", "later", True, False),  # a month after the exit questionnaire
        ("2", "later", False, False),  # a month and a day
        ("1", "last", False, False),  # a year and a day after the last session
        ("6", "exit", False, False),  # only the mode was recorded
    ],
)
def test_windows_count_from_their_event(study, participant, wave, is_assessed, is_late):
    assert study.rows(
        "select is_assessed, is_late from marts.analysis where participant_id = ? and wave = ?",
        *(participant, wave),
    ) == [(is_assessed, is_late)]


def test_the_flow_gives_each_exclusion_its_first_reason(study):
    assert study.rows(
        "select stage, arm, reason, n, n_with_reason from marts.enrolment_flow order by row_order"
    ) == [
        ("screened", None, None, 10, None),
        ("excluded", None, "age", 1, 1),
        ("excluded", None, "mood", 1, 1),
        ("excluded", None, "consent", 1, 2),
        ("excluded", None, "undetermined", 1, 1),
        ("excluded", None, "not_enrolled", 1, 1),
        ("randomised", "c", None, 2, None),
        ("randomised", "t", None, 3, None),
        ("randomised_ineligible", "t", "age", 1, 1),
        ("randomised_unscreened", "t", None, 1, None),
    ]
    eligible = (
        "select list(eligible order by participant_id) from marts.analysis where wave = 'exit'"
    )
    assert study.value(eligible) == [1, 0, 1, 1, None]


def test_the_allocation_audit(study):
    assert study.value("select list(finding order by file_row) from marts.allocation_audit") == [
        *("as_listed", "as_listed", "out_of_order"),
        *("as_listed", "skipped", "as_listed", "unused"),
    ]


def test_a_correction_shows_beside_what_was_received(study):
    columns = "value, received, rule, corrected_by, correction_reason"
    assert cell(study, columns, "1", "baseline", "times") == (
        *("4", "44", "corrections", "AB", "typing slip"),
    )
    assert cell(study, "value", "2", None, "finished") == ("2024-02-01",)
    assert study.value("select count(corrected_to) from marts.item_values") == 2


@pytest.mark.parametrize(
    ("participant", "wave", "item", "expected"),
    [
        ("1", "exit", "times", ("0", "edited", "from_previous", None)),
        ("1", "exit", "mood", (None, "not_on_form", "modes", None)),
        ("2", "baseline", "ever", (None, "refused", "missing", ".r")),
        ("2", "baseline", "times", (None, "nonresponse", None, None)),
        ("6", "baseline", "times", (None, "nonresponse", None, None)),
        ("1", "baseline", "mood", ("3", "observed", None, None)),
        ("1", "later", "times", (None, "dont_know", "missing", None)),
        ("1", "later", "mood", (None, "invalid", "codebook", ".i")),
    ],
)
def test_modes_edits_and_missing_codes(study, participant, wave, item, expected):
    assert cell(study, "value, status, rule, missing_code", participant, wave, item) == expected


def test_implementation(study):
    assert study.rows(
        "select indicator, category_label, n, round(value, 3), rating from marts.implementation "
        "order by row_order"
    ) == [
        ("crossover", None, 3, 0.333, None),
        ("contamination", None, 2, 0.5, None),
        ("quality", None, 3, 3.333, 3),
        ("quality", "Main", 2, 2.5, 3),
        ("quality", "Booster", 1, 5, 5),
        ("heard", "a", 3, 0.667, None),
        ("heard", "b", 3, 0.333, None),
        ("nobody", None, 0, None, None),
    ]


def test_warnings_name_rows(study):
    warned = dict(study.rows("select name, message from results.quality_checks where not passed"))
    for check, place in {
        "logged_participants_are_known": "data/sessions.csv, row 8:",
        "log_fields_are_valid": "data/sessions.csv, row 6:",
        "randomised_are_eligible": "data/screening.csv, row 3:",
        "randomised_were_screened": "data/roster.csv, row 6:",
        "identifiers_issued_in_order": "data/list.csv, row 4:",
        "no_identifier_skipped": "data/list.csv, row 6:",
        "windows_have_a_start": "data/answers.csv, row 9:",
    }.items():
        assert warned[check].startswith(place)


@pytest.mark.slow
def test_faults_stop_the_run(new_study):
    faulty = {
        "data/corrections.csv": CORRECTIONS
        + "9,exit,mood,2,1,AB,x\n2,exit,nothing,2,1,AB,x\n3,later,mood,,1,AB,x\n2,,mood,2,1,AB,x\n"
        + "2,exit,mood,5,1,AB,x\n2,exit,times,2,1,AB,x\n2,exit,times,2,0,AB,x\n"
        + "3,exit,mood,2,77,AB,x\n3,exit,times,2,1,,x\n",
        "data/list.csv": "id,arm,site\n1,c,x\n2,t,x\n2,t,x\n3,c,x\n4,c,y\n",
        "data/sessions.csv": "id,day,kind,minutes,r1,r2\n1,soon,x,20,5,1\n"
        "2,2024-02-01,x,20,5,1\n2,2024-02-01,x,25,5,1\n3,2024-02-01,x,20,5,1\n",
        "data/staff.csv": "id,visit,trialhouse_simulated\n2,exitt,1\n",
    }
    outcome = new_study(PLAN, FILES | faulty).run()
    assert outcome.status == 3
    for message in (
        "corrections.csv, rows 4, 5, 6 and 7: no cell matches",
        "corrections.csv, row 8: `old` is not",
        "corrections.csv, rows 9 and 10: several lines",
        "corrections.csv, row 11: `new` is outside",
        "corrections.csv, row 12: `who` or `why`",
        "list.csv, row 2: the roster gives another arm",
        "list.csv, rows 3 and 4: one identifier is listed twice",
        "roster.csv, row 6: randomised, but not on the allocation list",
        "sessions.csv, row 2: the date is not a date",
        "sessions.csv, row 4: an earlier row has the same",
        "sessions.csv, rows 2, 3 and 5: most values of `kind`",
        "staff.csv, row 2: the wave is none",
        "staff.csv: simulated, beside real exports",
    ):
        assert message in outcome.err


def test_a_log_without_a_column_is_named(new_study):
    outcome = new_study(PLAN, FILES | {"data/staff.csv": "id,visits\n"}).run()
    assert outcome.status == 3
    assert "data/staff.csv: the column `visit` is missing. Did you mean `visits`?" in outcome.err
