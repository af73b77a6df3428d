"""One answer has many spellings, and each must come to one value. Worked out from the files below."""

import pytest

PLAN = """
format: 1
id: spellings
synthetic: true
design: {participant: id, arm: group, control: c}
waves: [pre, post]
sources:
  - {file: data/roster.csv}
  - {file: data/pre_*.csv, wave: pre}
  - {file: data/post.csv, wave: post, prefix: end_}
  - {file: data/again.csv, wave: post, holds: [weight]}
  - {file: data/visits.csv, wave_column: visit, duplicates: last, holds: [age, rule]}
attributes:
  age: {type: integer}
  site: {type: category}
  born: {type: date, missing: {01/01/1900: refused}}
  moved: {type: date, missing: {1900-01-01: refused}}
  married: {type: date, missing: {-99: refused}}
items:
  weight: {type: number, missing: {99.9: refused, 999: not_weighed}}
  dose: {type: number, values: [0.5, 1, 1.5]}
  partners: {values: {1: "0", 2: "1", 3: "2", 4: 3 or more}}
  part: {type: choices, values: {1: Bus, 2: Train}}
  rule: {type: integer}
logs:
  doses:
    file: data/doses.csv
    date: day
    one_row_per: [logged_on]
    fields: {mg: {type: number, missing: {99.9: refused}}}
    summaries: {taken: {sum: mg}}
corrections: {file: data/corrections.csv}
checks:
  name: {unreliable: rule = 2}
"""
FILES = {
    "data/roster.csv": """
        id,group,born,moved,married,site
        Participant,Allocated arm,Date of birth,Moved in on,Wedding day (or -99),
        1,c,25/03/1990,2020-01-01 00:00:00,43831,#1
        2,t,01/01/1900,1900-01-01 00:00:00,-99,#REF!
        3,c,02/03/1991,01jan1900,43832,North
        4,t,,,43833,North
    """,
    "data/pre_1.csv": """
        id,weight,dose,partners,part
        1,70.5,0.5,1,"1,2"
        2,99.9,1.5,4,2
    """,
    "data/pre_2.csv": """
        id,weight,dose,partners,part
        1,70.50,.5,0,"Train,Bus"
        2,99.90,1.50,3 or more,Train
        3,0999,1.50,1,
        4,99.90,01,2,
    """,
    "data/post.csv": """
        id,end_weight,end_dose,end_partners,end_part
        1,71.5,1,2,Bus
        2,710.50,1,4,
    """,
    "data/again.csv": "id,weight\n1,71.50\n",
    "data/visits.csv": """
        id,visit,age,rule
        1,pre,15,1
        1,post,16,2
        2,pre,51,1
        2,pre,15,1
        3,post,17,1
        3,pre,,1
    """,
    "data/doses.csv": """
        id,day,mg
        1,2024-01-05,2.5
        1,2024-01-05,2.50
        2,2024-01-05,99.90
    """,
    "data/corrections.csv": "participant,wave,item,old,new,who,why\n2,post,weight,710.5,71,AB,Slip\n",
}


@pytest.fixture(scope="module")
def study(new_study):
    study = new_study(PLAN, FILES)
    study.warnings = study.run().succeeded().err
    return study


def cells(study, item, wave=None):
    """Each participant's value, or else its status."""
    return study.value(
        "select list(coalesce(value, status) order by participant_id) from marts.item_values "
        "where item = ? and wave is not distinct from ?",
        *(item, wave),
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("item", "wave", "expected"),
    [
        ("weight", "pre", ["70.5", "refused", "not_weighed", "refused"]),
        ("born", None, ["1990-03-25", "refused", "1991-03-02", "nonresponse"]),
        ("moved", None, ["2020-01-01", "refused", "refused", "nonresponse"]),
        ("married", None, ["2020-01-01", "refused", "2020-01-02", "2020-01-03"]),
    ],
)
def test_a_missing_code_is_known_in_any_spelling(study, item, wave, expected):
    assert cells(study, item, wave) == expected


@pytest.mark.slow
def test_a_numeric_value_is_known_in_any_spelling(study):
    assert cells(study, "dose", "pre") == ["0.5", "1.5", "1.5", "1"]


@pytest.mark.slow
def test_a_spreadsheets_error_is_no_category(study):
    assert cells(study, "site") == ["#1", "invalid", "North", "North"]


@pytest.mark.slow
def test_a_label_that_is_another_code_is_read_as_its_file_writes(study):
    assert cells(study, "partners", "pre") == ["1", "4", "2", "3"]
    assert cells(study, "partners", "post")[:2] == ["2", "4"]


@pytest.mark.slow
def test_a_respelt_row_is_a_repeat(study):
    assert study.rows(
        "select fate from intermediate.int_source_rows where file = 'data/pre_2.csv' order by row_id"
    ) == [("repeat",), ("repeat",), ("kept",), ("kept",)]


@pytest.mark.slow
def test_forms_and_corrections_agree_by_value(study):
    assert cells(study, "weight", "post")[:2] == ["71.5", "71"]


@pytest.mark.slow
def test_an_attribute_that_changes_is_taken_from_the_earliest_wave(study):
    assert cells(study, "age") == ["15", "15", "17", "unit_nonresponse"]
    assert "data/visits.csv, rows 2 and 3: `age` differs" in study.warnings


@pytest.mark.slow
def test_a_log_is_read_by_value_too(study):
    assert study.value(
        "select list(taken order by participant_id) from marts.analysis where wave = 'pre'"
    ) == [2.5, None, 0, 0]


@pytest.mark.slow
def test_a_row_of_descriptions_is_no_participant(study):
    assert study.rows("select arm, randomised from marts.arms order by 1") == [("c", 2), ("t", 2)]
    assert "data/roster.csv, row 2: " in study.warnings


@pytest.mark.slow
def test_an_item_may_share_its_name_with_a_word_of_the_models(study):
    assert study.rows(
        "select participant_id, wave, part from marts.analysis where is_unreliable"
    ) == [("1", "post", ["1"])]
