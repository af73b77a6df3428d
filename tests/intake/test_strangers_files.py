"""Files as other teams' programs write them, in one study. Each is a wave with one item."""

from datetime import date

import duckdb
import pandas as pd
import pyreadstat
import pytest
from xlsxwriter import Workbook

from tests.support.workbooks import ERROR, Down, Percent, write_workbook
from trialhouse.blinding.landing import land_study
from trialhouse.intake.exports import open_exports
from trialhouse.intake.records import open_records
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

# The item, the file, and what P1, P2 and so on must come to.
TEXT_FILES = {
    "java": ("day", "id|day\nP1|Tue Mar 05 14:22:10 UTC 2024\nP2|Tue Mar 05 14:22:10\nP3|Tue Mar  5 09:00:00 2024\nP4|Tue Mar 05 2024 14:22:10 GMT+0100 (CET)\n", "2024-03-05 invalid 2024-03-05 2024-03-05"),
    "whole": ("day", "id|day\nP1|2024-03-05 or 2024-03-06\nP2|05MAR2024:14:22:10\nP3|2024/03/05 2:15:30 PM GMT+1\nP4|[not completed]\nP5|before 5 March 2024\nP6|5th of March, 2024\n", "invalid 2024-03-05 2024-03-05 unit_nonresponse invalid 2024-03-05"),
    "zones": ("day", "id|day\nP1|25/03/2024 2:15:30 p. m.\nP2|2024-03-25 10:00:00 +0100 CET\nP3|25.03.2024 10:00 - 27.03.2024\n", "2024-03-25 2024-03-25 invalid"),
    "months": ("day", "id|day\nP1|March 2024\nP2|Mar-24\nP3|03/2024\nP4|2024-03\nP5|2204-03-01\n", "2024-03-01 2024-03-01 2024-03-01 2024-03-01 2204-03-01"),
    "digits": ("amount", "id|amount\nP\u0661|\u22122,5\nP2\u200b|\u0663\u0664\nP3|\uff17\nP4|45,5\u00a0%\nP5|>8\n", "-2.5 34 7 45.5 invalid"),
    "spaces": ("amount", "id|amount\nP1|1\u00a0200\nP2|1 2\nP3|12\u202f000.5\n", "1200 invalid 12000.5"),
    "shares": ("share", "id|share\nP1|45%\nP2|0.8\n", "0.45 0.8"),
    "curly": ("known", "id|known\nP1|Don't know\nP2|DON\u2019T\u00a0KNOW\nP3|1\u20132\nP4|Won't say\n", "1 1 2 refused"),
    "written": ("helps", 'id,helps\nP1,Sport;music lessons\nP2,"Music, walk 2 dogs"\nP3,1 2\nP4,Sport;7\nP5,Refused\nP6,"Talking, a lot;Sport"\n', "1,9 2,9 1,2 invalid refused 1,3"),
    "lime": ("helps", "id,submitdate,lastpage,helps[SQ001],helps[SQ002],helps[other],helps[othercomment]\nP1,,1,Y,,,\nP2,,1,No,Yes,my cat,x\nP3,,1,N/A,N/A,,\n", "1 2,9 unit_nonresponse"),
    "lime_text": ("helps", "id. Response ID,submitdate. Date submitted,lastpage. Last page,helps[a]. What helps? [Music],helps[b]. What helps? [Sport]\nP1,,1,Yes,No\n", "2"),
    "castor": ("helps", "id;helps#Sport;helps#Talking_a_lot\nP1;1;1\nP2;0;1\n", "1,3 3"),
    "ranked": ("helps", "interview__key\tid\thelps__1\thelps__2\na\tP1\t2\t1\nb\tP2\t0\t1\n", "1,2 2"),
    "solutions": ("amount", "interview__key\tid\tamount\na\tP1\t-999999999\nb\tP2\t4\n", "unit_nonresponse 4"),
    "monkey": ("helps", "Respondent ID,Collector ID,id,helps,,,,,\n,,Open-Ended Response,Sport,Music,Other (please specify),,,\n1,4,P1,,Music,a nap,,,\n2,4,P2,Sport,,,,,\n", "2,9 1"),
    "odk": ("helps", "id,helps_1,helps_9,helps_other,KEY\nP1,1,1,a nap,k\nP2,1,0,,l\n", "1,9 1"),
}  # fmt: skip
WORKBOOKS = ("xlsx", "xls", "ods")
OTHERS = {
    **dict.fromkeys(WORKBOOKS, ("amount", None, "45 80 invalid 7 7 100")),
    "swapped": ("day", None, "2024-03-04 2024-04-15"),
    "encoded": ("amount", None, "10 0 2.5"),
    "encoded_day": ("day", None, "2024-03-25 2024-03-02"),
    "labelled": ("amount", None, "120 refused -88"),
    "stata_months": ("day", None, "2024-03-01"),
    "spss_months": ("day", None, "2024-03-01"),
}
WAVES = TEXT_FILES | OTHERS
ITEMS = {
    "day": "type: date",
    "amount": "type: number, missing: {Refused: refused}",
    "share": "type: number, min: 0, max: 1",
    "known": "values: {1: Don\u2019t know, 2: 1-2}, missing: {Won\u2019t say: refused}",
    "helps": 'type: choices, values: {1: Sport, 2: Music, 3: "Talking, a lot", 9: Else}, other: 9, missing: {Refused: refused}',
}
PLAN = """
format: 1
id: strangers
design: {{participant: id, arm: group, control: c, blocks: site}}
waves: [{waves}, first, latest, last, m6]
sources:
  - {{file: data/roster.csv, date: seen, duplicates: latest}}
  - {{file: data/twice.csv, wave: first, date: done, duplicates: earliest}}
  - {{file: data/twice.csv, wave: latest, date: done, duplicates: latest, columns: {{n: m}}}}
  - {{file: data/twice.csv, wave: last, date: done, duplicates: last, columns: {{n: k}}}}
  - {{file: data/wide.csv, wide: {{m6: "{{item}}_6m"}}, date: done, where: kept = 1, columns: {{n: count}}}}
{sources}
corrections: {{file: data/corrections.csv}}
attributes: {{left: {{type: integer, after_baseline: true}}}}
items:
  n: {{type: number, waves: [first, latest, last, m6]}}
{items}
"""
FILES = {
    "data/roster.csv": "id,group,site,seen\nP1,c\u200b,new,2024-02-02\nP1,c,old,2024-01-01\n"
    + "".join(f"P{n},{'ct'[n % 2]},new,\n" for n in range(2, 7)),
    "data/twice.csv": """
        id,done,n,m,k
        P1,3/25/2024 1:00 PM,2,2,2
        P1,,9,9,9
        P1,3/25/2024 11:00 AM,1,1,1
        """,
    "data/wide.csv": 'id,kept,left,count_6m,done_6m\nP1,1,0,4,2024-06-01\nP2,0,1,5,\nP3,1,1,"7,5",\nP4,1,0,2.5,\nP5,1,0,2.5,\n',
    "data/corrections.csv": "participant;wave;item;old;new;who;why\nP3;m6;n;7,5;75,5;AB;Slip\n",
}


@pytest.fixture(scope="module")
def study(new_study):
    sources = [f"  - {{file: data/{wave}.*, wave: {wave}}}" for wave in WAVES]
    items = [
        f"  {name}: {{{keys}, waves: [{', '.join(w for w in WAVES if WAVES[w][0] == name)}]}}"
        for name, keys in ITEMS.items()
    ]
    plan = PLAN.format(waves=", ".join(WAVES), sources="\n".join(sources), items="\n".join(items))
    study = new_study(plan, FILES | {f"data/{w}.csv": each[1] for w, each in TEXT_FILES.items()})
    data = study.root / "data"
    cells = [Percent(0.45), 80, ERROR, Down("7"), None, Percent(1)]
    for ending in WORKBOOKS:
        rows = [["id", "amount"], *([f"P{n}", cell] for n, cell in enumerate(cells, 1))]
        write_workbook(data / f"{ending}.{ending}", rows)
    with Workbook(data / "swapped.xlsx", {"default_date_format": "mm/dd/yyyy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["id", "P1", "P2"])
        sheet.write_column(0, 1, ["day", date(2024, 3, 4), "15/04/2024"])

    def write(name, columns, **options):
        writer = pyreadstat.write_dta if name.endswith("dta") else pyreadstat.write_sav
        writer(pd.DataFrame(columns), str(data / name), **options)

    labels = {"id": {1: "P3", 2: "P2", 3: "P1"}, "amount": {1: "0", 2: "10", 3: "2.5"}}
    write("encoded.sav", {"id": [3, 2, 1], "amount": [2, 1, 3]}, variable_value_labels=labels)
    labels = {"day": {1: "02/03/2024", 2: "25/03/2024"}}
    write("encoded_day.dta", {"id": ["P1", "P2"], "day": [2, 1]}, variable_value_labels=labels)
    labels = {"amount": {-99: "Refused", -88: "Don't know"}}
    write(
        "labelled.sav",
        {"id": ["P1", "P2", "P3"], "amount": [120, -99, -88]},
        variable_value_labels=labels,
    )
    write(
        "stata_months.dta",
        {"id": ["P1"], "day": [(2024 - 1960) * 12 + 2]},
        variable_format={"day": "%tm"},
    )
    seconds = (date(2024, 3, 1) - date(1582, 10, 14)).days * 86_400.0
    write("spss_months.sav", {"id": ["P1"], "day": [seconds]}, variable_format={"day": "MOYR8"})
    study.run().succeeded()
    return study


def cells(study, wave, item):
    query = "select coalesce(value, status) from marts.item_values where wave = ? and item = ? order by participant_id"
    return [cell for (cell,) in study.rows(query, wave, item)]


@pytest.mark.slow
@pytest.mark.parametrize("wave", WAVES)
def test_each_cell_has_its_value_or_its_reason(study, wave):
    item, _, expected = WAVES[wave]
    assert cells(study, wave, item)[: expected.count(" ") + 1] == expected.split()


@pytest.mark.slow
def test_duplicates_go_by_date_and_time_and_an_undated_row_loses(study):
    assert [cells(study, wave, "n")[0] for wave in ("first", "latest", "last")] == ["1", "2", "1"]
    assert study.rows(
        "select distinct arm, design_block from marts.analysis where participant_id = 'P1'"
    ) == [("c", "new")]


@pytest.mark.slow
def test_a_wide_source_with_where_and_a_correction_of_an_unreadable_cell(study):
    assert cells(study, "m6", "n")[:3] == ["4", "unit_nonresponse", "75.5"]
    query = (
        'select "left", wave_completed from marts.analysis where wave = ? and participant_id = ?'
    )
    assert study.rows(query, "m6", "P1") == [(0, date(2024, 6, 1))]


@pytest.mark.slow
def test_the_text_stays_as_received(study):
    query = "select received from marts.item_values where wave = 'digits' and participant_id = 'P1'"
    assert study.value(query) == "\u22122,5"


@pytest.mark.slow
@pytest.mark.parametrize(
    "message",
    [
        "data/months.csv, row 6: `day` has a year that cannot be",
        "data/months.csv: `day` has dates with no day",
        "data/swapped.xlsx: `day` may have day and month swapped",
        "data/labelled.sav: `amount` has labelled codes that are read as amounts: -88 (`Don't know`).",
        "data/encoded.sav: `amount` is read by its value labels",
        "data/ods.ods, row 6: merged cells",
        "data/xls.xls, row 4: error cells",
        "data/written.csv, row 5: 1 invalid answer to `helps` at `written`",
        "data/twice.csv, row 4: kept by `duplicates: last`, which goes by position, but not the latest",
        "data/wide.csv, row 3: 1 of 5 rows left out by `where: kept = 1`",
    ],
)
def test_the_team_is_told(study, message):
    assert message in study.value("select string_agg(message, ' ') from results.quality_checks")


@pytest.mark.slow
def test_the_report_shows_the_invalid_answers(study):
    assert "1 invalid answer to" in (study.root / "reports/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_blinding_keeps_what_was_read_and_the_order_of_dates(study, new_study):
    files = {f"data/{path.name}": path.read_bytes() for path in (study.root / "data").iterdir()}
    plan = (study.root / "plan.yml").read_text(encoding="utf-8") + "blind: true\n"
    folder = StudyFolder(new_study(plan, files).root)
    resolved = load_plan(folder.plan)
    with duckdb.connect() as blind:
        opened = open_exports(folder, resolved.plan), open_records(folder, resolved.plan)
        land_study(blind, folder, resolved, *opened)
        query = "select variable, rule, replacements from raw.readings where variable = 'amount' order by all"
        assert blind.sql(query).fetchall() == study.rows(query)
        query = "select arg_max(block[1], row_id), count(completed) from raw.roster group by participant having count(*) > 1"
        assert blind.sql(query).fetchall() == [("new", 0)]
        assert blind.sql("select file_rows from raw.notes where kind = 'where'").fetchall() == [
            ([],)
        ]
