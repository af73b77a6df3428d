"""The layouts of Qualtrics, REDCap, ODK and Kobo, and labelled files, in one study."""

import pandas as pd
import pyreadstat
import pytest
from xlsxwriter import Workbook

PLAN = """
format: 1
id: platforms
design: {participant: id, arm: group, control: 0, arms: {0: Usual care, 1: Programme}, blocks: site}
waves: [qualtrics, kept, month3, labelled, none, odk, repeat, kobo, cto, stata, spss, spelt]
sources:
  - {file: data/roster.csv}
  - {file: data/qualtrics.csv, wave: qualtrics, columns: {score: "Q1#2", ever: QID1, meals: Q2}}
  - {file: data/qualtrics.csv, wave: kept, unfinished: keep, columns: {score: QID2, ever: "Q1#1", meals: Q3}}
  - {file: data/redcap.csv, participant: record_id, wave_column: redcap_event_name, waves: {month3: month3}, duplicates: last}
  - {file: data/labelled.csv, participant: record_id, wave_column: redcap_event_name, waves: {final_visit_arm_2: labelled}}
  - {file: data/boxes.csv, wave: none, unticked: none, columns: {ever: meals___1}}
  - {file: data/form.csv, wave: odk}
  - {file: data/form-inner.csv, wave: repeat}
  - {file: data/kobo.xlsx, wave: kobo, pad_participant: 2}
  - {file: data/cto*.csv, wave: cto}
  - {file: data/a.dta, wave: stata}
  - {file: data/a.sav, wave: spss}
  - {file: data/spelt.csv, wave: spelt, decimal: point, dates: month_first}
logs:
  visits: {file: data/redcap.csv, participant: record_id, fields: {score: {type: number}}, summaries: {n_visits: {count: "true"}}}
  members: {file: data/kobo.xlsx, sheet: members, pad_participant: 2, fields: {score: {type: number}}, summaries: {oldest: {max: score}}}
  calls:
    file: data/calls.csv
    date: called
    fields: {hours: {type: number}}
    summaries: {total_hours: {sum: hours}, last_call: {max: logged_on}}
attributes:
  town: {type: category}
items:
  score: {type: number, label: Total score, missing: {.b: refused}}
  ever: {values: {0: "No", 1: "Yes"}, label: Ever tried}
  meals: {type: choices, label: Meals, missing: {-99: skipped}, values: {1: Lunch, 2: "Tea, late", 3: Tea, -5: Other}}
  day: {type: date, waves: spelt}
"""
FILES = {
    "data/roster.csv": """
        id,group,site,town
        01,USUAL CARE,north,leeds
        02,1,North,Leeds
        03,Programme,North,Leeds
        04,0,South,York
        """,
    "data/qualtrics.csv": """
        Status,Finished,ResponseId,id,Q1,Q1,Q2,Q3_1,Q3_2
        Type,Finished,Response ID,Who,"Ever
        tried?",Score,Meals,Lunch,Tea
        "{""ImportId"":""status""}","{""ImportId"":""finished""}","{""ImportId"":""_recordId""}","{""ImportId"":""id""}","{""ImportId"":""QID1""}","{""ImportId"":""QID2""}","{""ImportId"":""QID3""}","{""ImportId"":""QID4_1""}","{""ImportId"":""QID4_2""}"
        1,1,R_a,01,No,99,,,
        0,1,R_b,01,Yes,5,"Lunch,Tea, late",Lunch,"Tea, late"
        0,0,R_c,02,No,6,,-99,-99
        0,1,R_d,03,0,7,"3,1",,1
        0,1,R_e,04,1,8,"Tea,Supper",,
        """,
    "data/redcap.csv": """
        record_id,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance,ever,meals___1,meals___3,meals____5,meals___9,a_complete,score,b_complete
        01,month_3_arm_1,,,1,1,0,1,0,2,,
        01,month_3_arm_1,b,1,,,,,,,4,2
        01,month_3_arm_1,b,2,,,,,,,5,2
        02,month_3_arm_2,,,,0,0,0,0,0,,
        03,month_3_arm_2,,,0,0,0,0,0,2,,
        04,month_3_arm_1,,,0,1,0,0,1,2,,
        """,
    "data/labelled.csv": """
        Record ID,Event Name,Ever tried,Total score,Meals (choice=Lunch),"Meals (choice=Tea, late)",Complete?
        01,Final visit (Arm 2: Programme),Yes,3,Unchecked,Checked,Complete
        """,
    "data/boxes.csv": """
        id,score,a_complete,remark,meals___1,meals___3,b_complete
        01,1,2,,0,0,0
        02,1,2,,0,0,2
        03,1,2,x,0,0,0
        """,
    "data/form.csv": """
        who-id,g-ever,g-h-score,g-meals,g-meals/1,g-meals/3,SET-OF-outer,KEY
        01,1,2,3 1,1,1,k1/outer,k1
        02,0,3,,,,k2/outer,k2
        """,
    "data/form-outer.csv": "SET-OF-inner,PARENT_KEY,KEY,SET-OF-outer\nx,k2,k2/outer[1],k2/outer\n",
    "data/form-inner.csv": "score,ever,meals,PARENT_KEY,KEY\n9,1,2,k2/outer[1],k2/outer[1]/inner[1]\n",
    "data/calls.csv": "Calls\nid;called;hours\n01;13.02.2024;1,5\n01;01.03.2024;0,25\n",
    "data/cto1.csv": "id,ever,score,meals_1,meals__5,meals_note,KEY\n01,TRUE,1.5,0,1,x,k\n",
    "data/cto2.csv": 'id;ever;score;meals_1;meals__5;KEY\n01;TRUE;1,5;0;1;k\n02;0;"1.234,5";1;0;l\n3;0;1;1;0;m\n',
    "data/spelt.csv": """
        id,ever,score,meals,day
        01,1,"1,234",,03/04/2024
        02,1,2,,"Monday, 2 Sept 2024"
        03,1,2,,13/04/2024
        04,1,2,,2024-03-01T23:30:00.000-05:00
        """,
}


@pytest.fixture(scope="module")
def study(new_study):
    study = new_study(PLAN, FILES)
    data, ids = study.root / "data", ["01", "02", "03", "04"]
    with Workbook(data / "kobo.xlsx") as book:
        form, repeat = book.add_worksheet("Form"), book.add_worksheet("members")
        form.write_row(
            0, 0, ["_id", "g/id", "g/ever", "g/score", "g/meals/1", "g/meals/2", "_index"]
        )
        form.write_row(1, 0, [77, 1, 1, 1.234, 1, 1, 1])
        form.write_row(2, 0, [78, 2, 1, "2,5", 0, 0, 2])
        repeat.write_row(0, 0, ["score", "_index", "_parent_table_name", "_parent_index"])
        repeat.write_row(1, 0, [50, 1, "Form", 1])
    pyreadstat.write_dta(
        pd.DataFrame({"id": ids, "score": [1, "a", "b", "c"], "ever": [1, 2, 2, "a"], "meals": ""}),
        str(data / "a.dta"),
        missing_user_values={"score": list("abc"), "ever": ["a"]},
        variable_value_labels={"score": {"a": "Don't know"}, "ever": {1: "No", 2: "Yes"}},
    )
    pyreadstat.write_sav(
        pd.DataFrame({"id": ids, "score": [1, 97, 99, -1], "ever": [0, 1, 9, 1], "meals": ""}),
        str(data / "a.sav"),
        missing_ranges={"score": [{"lo": 97, "hi": 99}, -1], "ever": [9]},
        variable_value_labels={
            "score": {97: "Not reached", -1: "Observed"},
            "ever": {0: "No", 1: "Yes"},
        },
    )
    study.run().succeeded()
    return study


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wave", "item", "expected"),
    [
        ("qualtrics", "score", ["5", "unit_nonresponse", "7", "8"]),
        ("qualtrics", "ever", ["1", "unit_nonresponse", "0", "1"]),
        ("qualtrics", "meals", ["1,2", "unit_nonresponse", "1,3", "invalid"]),
        ("kept", "score", ["5", "6", "7", "8"]),
        ("kept", "meals", ["1,2", "skipped", "2", "nonresponse"]),
        ("month3", "ever", ["1", "unit_nonresponse", "0", "0"]),
        ("month3", "score", ["5", "unit_nonresponse", "nonresponse", "nonresponse"]),
        ("month3", "meals", ["1,-5", "unit_nonresponse", "nonresponse", "invalid"]),
        ("labelled", "ever", ["1"]),
        ("labelled", "score", ["3"]),
        ("labelled", "meals", ["2"]),
        ("none", "meals", ["nonresponse", "", ""]),
        ("none", "ever", ["nonresponse", "0", "0"]),
        ("odk", "score", ["2", "3"]),
        ("odk", "meals", ["1,3", "nonresponse"]),
        ("repeat", "score", ["unit_nonresponse", "9"]),
        ("kobo", "score", ["1.234", "2.5"]),
        ("kobo", "meals", ["1,2", "nonresponse"]),
        ("cto", "ever", ["1", "0", "unit_nonresponse"]),
        ("cto", "score", ["1.5", "1234.5"]),
        ("cto", "meals", ["-5", "1"]),
        ("stata", "score", ["1", "dont_know", "refused", "missing_c"]),
        ("stata", "ever", ["0", "1", "1", "missing_a"]),
        ("spss", "score", ["1", "not_reached", "user_missing", "missing_observed"]),
        ("spss", "ever", ["0", "1", "user_missing", "1"]),
        ("spelt", "score", ["1234"]),
        ("spelt", "day", ["2024-03-04", "2024-09-02", "invalid", "2024-03-01"]),
    ],
)
def test_each_cell_has_its_value_or_its_reason(study, wave, item, expected):
    query = "select coalesce(value, status) from marts.item_values where wave = ? and item = ? order by participant_id"
    assert [cell for (cell,) in study.rows(query, wave, item)][: len(expected)] == expected


@pytest.mark.slow
def test_arms_blocks_and_categories_match_in_any_case_or_by_label(study):
    assert study.rows(
        "select distinct participant_id, arm, design_block, town from marts.analysis order by 1"
    ) == [
        ("01", "0", "North", "Leeds"),
        ("02", "1", "North", "Leeds"),
        ("03", "1", "North", "Leeds"),
        ("04", "0", "South", "York"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "message",
    [
        "data/qualtrics.csv, row 4: 1 preview",
        "data/qualtrics.csv, row 6: 1 unfinished response",
        "data/cto2.csv, row 4: 1 identifier would match the roster but for leading zeros",
        "data/calls.csv, row 1: above the header",
        "data/a.dta: `ever` is coded otherwise than in the plan",
    ],
)
def test_the_team_is_told(study, message):
    assert message in study.value("select string_agg(message, ' ') from results.quality_checks")


@pytest.mark.slow
def test_logs_are_read_as_sources_are(study):
    query = "select distinct n_visits, oldest, total_hours, last_call::text from marts.analysis where participant_id = '01'"
    assert study.rows(query) == [(2, 50, 1.75, "2024-03-01")]


@pytest.mark.slow
def test_a_repeats_parents_are_among_the_files_that_were_read(study):
    assert ("data/form-outer.csv",) in study.rows("select file from raw.files")


@pytest.mark.slow
def test_a_file_that_lost_its_leading_zeros_stops_the_run(new_study):
    outcome = new_study(
        """
        format: 1
        id: zeros
        design: {participant: id}
        waves: [only]
        sources: [{file: data/roster.csv}, {file: data/a.csv, wave: only}]
        items: {x: {type: integer}}
        """,
        {"data/roster.csv": "id\n007\n008\n100\n", "data/a.csv": "id,x\n7,1\n8,1\n100,1\n"},
    ).run()
    assert outcome.status == 3
    assert "rows 2 and 3: 2 identifiers would match the roster but for leading zeros" in outcome.err
    assert "`pad_participant`, the full length (the roster has 3)" in outcome.err
