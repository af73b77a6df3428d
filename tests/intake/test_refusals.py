"""Ambiguous, oversized and broken files stop the landing, with the cause and the remedy."""

import random
import zipfile

import pandas as pd
import pyreadstat
import pytest
from xlsxwriter import Workbook

from tests.support.landing import CELLS, land_plan, landed
from tests.support.saved_forms import save
from trialhouse.errors import DataError
from trialhouse.intake.readers import limits


@pytest.mark.parametrize(
    ("content", "item", "key", "rule"),
    [
        ('id,x\n1,5\n2,"1,234"\n', "type: number", "decimal: comma", "decimal_comma_grouped"),
        ("id;x\n1;5\n2;1,234\n", "type: integer", "decimal: point", "thousands_comma"),
        ("id;x\n1;5\n2;1.234\n", "type: number", "decimal: comma", "decimal_comma_grouped"),
        ('id,x\n1,"1,5"\n2,1.234\n3,2.345\n', "type: number", "decimal: point", "thousands_comma"),
        ("id,x\n1,01/01/2024\n2,03/04/2024\n", "type: date", "dates: day_first", "day_first"),
        ("id,x\n1,04/13/2024\n2,13/04/2024\n", "type: date", "dates: month_first", "month_first"),
        ("id,x\n1,NA\n2,24-01-31\n3,24-02-15\n", "type: date", "dates: year_first", "year_first"),
        ("id,x\n1,\n2,23400\n", "type: date", "dates: stata", "stata"),
    ],
)
def test_an_ambiguous_column_names_its_row_and_the_key_that_settles_it(
    tmp_path, content, item, key, rule
):
    with pytest.raises(DataError, match=f"^a.csv, row 3: `x` .*`{key}`"):
        landed(tmp_path, content, item)
    assert landed(tmp_path, content, item, key) == [rule]


@pytest.mark.parametrize(
    ("content", "item", "rules"),
    [
        ("id,x\n1,1.234\n", "type: number", []),
        ('id,x\n1,"1,234"\n2,2.5\n', "type: number", ["thousands_comma"]),
        ("id;x\n1;1,234\n2;2,5\n", "type: number", ["decimal_comma_grouped"]),
        ("id;x\n1;1.234\n2;2.5\n", "type: number", []),
        ("id,x\n1,03/04/2024\n2,4/13/2024\n", "type: date", ["month_first"]),
        ("id,x\n1,03/04/2024\n2,2024-01-01\n3,2024-01-02\n", "type: date", ["named_months"]),
    ],
)
def test_other_cells_settle_a_doubtful_one(tmp_path, content, item, rules):
    assert landed(tmp_path, content, item) == rules


COUNTS = 'values: {1: "0", 2: "1", 3: "2", 4: Many}'
RECODES = "select recodes from raw.readings"


def test_cells_that_could_be_codes_or_labels(tmp_path):
    content = "id,x\n1,\n2,1\n"
    with pytest.raises(DataError, match=r"^a.csv, row 3: `x` .*`value_labels: use`"):
        landed(tmp_path, content, COUNTS)
    for key, code in (("use", 2), ("ignore", 1)):
        found = landed(tmp_path, content, COUNTS, f"value_labels: {key}", RECODES)
        assert found == [f'{{"1": {{"entry": "{code}"}}}}']
    found = landed(tmp_path, 'id,x\n1,"1,Many"\n', f"type: choices, {COUNTS}", query=RECODES)
    assert found == ['{"1,Many": {"entry": "2,Many"}}']


def test_value_labels_that_are_numbers_agree_with_the_same_in_the_plan(tmp_path):
    labels = {"x": {1: "0", 2: "1", 3: "2", 4: "Many"}}
    table = pd.DataFrame({"id": [1, 2, 3], "x": [1, 2, 4]})
    pyreadstat.write_sav(table, str(tmp_path / "a.sav"), variable_value_labels=labels)
    assert landed(tmp_path, item=COUNTS, query=RECODES) == []


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        ("id,x_1,x_2,x_3\n1,1,2,\n", "1,2"),
        ("id,x_1,x_2,x_3\n1,2,1,-9\n", "-9,2,box_1=2"),
        ("id,x_1,x_2\n1,1,2\n2,0,1\n", "1,box_2=2"),
        ("id,x (choice=0),x (choice=2)\n1,Unchecked,Checked\n", "3"),
    ],
)
def test_a_box_ticks_its_own_choice_only(tmp_path, content, cell):
    assert landed(tmp_path, content, f"type: choices, {COUNTS}", query=CELLS)[0] == cell


def land_waves(folder, content, sources, query):
    (folder / "a.csv").write_text(content)
    (folder / "plan.yml").write_text(
        "format: 1\nid: t\ndesign: {participant: id}\nwaves: [day0, day7]\n"
        f"sources: {sources}\nitems: {{x: , y: , z: {{waves: day0}}}}\n"
    )
    return land_plan(folder, query)


def test_one_column_read_at_two_waves_is_named(tmp_path):
    sources = "[{file: a.csv, wave: day0}, {file: a.csv, wave: day7, columns: {x: x7}}]"
    (note,) = land_waves(
        tmp_path,
        "id,x,x7,y,z\n1,2,3,4,5\n",
        sources,
        "select note from raw.notes where kind = 'reused'",
    )
    assert note.startswith("the same answers to `y` are read at `day0` and `day7`.")


def test_an_event_before_day_zero_is_not_the_one_after(tmp_path):
    content = "id,t,x,y,z\n1,Day -7,1,1,1\n1,Day 7,1,1,1\n"
    found = land_waves(tmp_path, content, "[{file: a.csv, wave_column: t}]", RECODES)
    assert found == ['{"Day 7": {"entry": "day7"}}']


def test_labels_that_contradict_the_plan(tmp_path):
    table = pd.DataFrame({"id": [1, 2], "x": [1, 2]})
    pyreadstat.write_sav(
        table, str(tmp_path / "a.sav"), variable_value_labels={"x": {1: "Boy", 2: "Girl"}}
    )
    item, query = (
        "values: {1: Girl, 2: Boy}",
        "select recodes ->> '$.\"1\".entry' from raw.readings",
    )
    with pytest.raises(DataError, match="`value_labels: use`"):
        landed(tmp_path, item=item)
    assert landed(tmp_path, item=item, keys="value_labels: use", query=query) == ["2"]
    assert landed(tmp_path, item=item, keys="value_labels: ignore", query=query) == []


@pytest.mark.parametrize(
    ("header", "advice"),
    [("id,x,x", "`x#1` or `x#2`"), ("id,a/x,b/x", "`a/x` or `b/x`")],
)
def test_two_columns_with_one_name(tmp_path, header, advice):
    with pytest.raises(DataError, match=advice):
        landed(tmp_path, f"{header}\n1,2,3\n")


def test_a_dotted_name_is_no_group_outside_a_form(tmp_path):
    assert landed(tmp_path, "id,parent.x\n1,2\n", query=CELLS) == [None]


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("cp1252", "Crème"),
        ("cp1250", "Żółty"),
        ("cp1251", "Иногда"),
        ("gbk", "有时候"),
        ("cp932", "ときどき"),
    ],
)
def test_a_code_page_is_known_by_the_plans_words(tmp_path, encoding, word):
    content = f"id,x\n1,{word}\n".encode(encoding)
    assert landed(tmp_path, content, f"values: [{word}]", query=CELLS) == [word]
    assert landed(tmp_path, content, "type: text", f"encoding: {encoding}", query=CELLS) == [word]


@pytest.mark.parametrize(
    "tail", [b"1,caf\xe9\n", b"1,caf\xc3\xa9\r\n2,caf\xc3\xa9\n"], ids=["code page", "line ends"]
)
def test_a_file_that_only_starts_as_plain_csv(tmp_path, tail):
    content = b"id,x\n" + (b"0," + b"a" * 998 + b"\n") * 1100 + tail
    cells = landed(tmp_path, content, "type: text", query=CELLS)
    assert (len(cells), cells[-1]) == (1100 + tail.count(b"\n"), "café")


def test_totals_and_lock_files_are_passed_over(tmp_path):
    (tmp_path / "~$a.xlsx").write_bytes(b"\x05owner")
    assert landed(tmp_path, "id,x\n1,2\n2,3\nTotal,5\n", query=CELLS) == ["2", "3"]


def test_the_header_row_and_the_instrument_can_be_named(tmp_path):
    content = "id,x,y\nid,x,redcap_repeat_instrument\n1,2,\n1,3,Blood pressure\n"
    keys = "header_row: 2, instrument: blood_pressure"
    assert landed(tmp_path, content, keys=keys, query=CELLS) == ["3"]


@pytest.mark.parametrize(
    "form", ["stata", "spss", "spss_labelled", "sas", "excel", "parquet", "utf16_tabs"]
)
def test_a_file_that_is_cut_short(tmp_path, form):
    generator = random.Random(1)
    table = {"id": list(range(500)), "x": [generator.random() for _ in range(500)]}
    path = tmp_path / save(form, table, tmp_path, "a")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 4 * 2 + 1])
    with pytest.raises(DataError, match=rf"^{path.name}: .*[Ee]xport it again"):
        landed(tmp_path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(
            "id,x\n1," + "9" * 1_000_001 + "\n",
            "row 2 has a cell of more than 1,000,000",
            id="cell",
        ),
        pytest.param(
            "id,x" + ",c" * 50_000 + "\n", "50,002 columns, and the limit is 50,000", id="columns"
        ),
        pytest.param("id,x\n" + "1,2\n" * 99 + "2", "row 101 has 1 cells", id="cut"),
        pytest.param("id,x\n1,2\n2,3" + "\0" * 9, "line 3 holds a NUL", id="zeros"),
    ],
)
def test_text_past_a_limit(tmp_path, content, cause):
    with pytest.raises(DataError, match=cause):
        landed(tmp_path, content)


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "a.csv").open("wb") as sparse:
        sparse.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(DataError, match="4,000,000,001 bytes, and the limit is 4,000,000,000"):
        landed(tmp_path)


def test_a_workbook_that_unpacks_to_too_much(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (limits.SMALL_ARCHIVE + 1))
    with pytest.raises(DataError, match="bytes when unpacked"):
        landed(tmp_path)


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    with Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "x"])
        sheet.write("XFD1048576", 1)
    with pytest.raises(DataError, match="17,179,869,184 cells between the corners"):
        landed(tmp_path)


def test_two_sheets_that_both_fit(tmp_path):
    with Workbook(tmp_path / "a.xlsx") as book:
        for name in ("Before", "After"):
            book.add_worksheet(name).write_row(0, 0, ["id", "x"])
    with pytest.raises(DataError, match="`Before` and `After` all hold data"):
        landed(tmp_path)
