import zipfile
from datetime import date, datetime
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyreadstat
import pytest
from xlsxwriter import Workbook

from trialhouse.errors import DataError
from trialhouse.intake.readers import only_table, open_tables
from trialhouse.intake.readers.export import STAGED, Hints, Unreadable


def read(path, sheet=None):
    export = only_table(path.name, open_tables(path.parent, path.name, Hints(sheet=sheet)))
    with duckdb.connect() as connection:
        export.stage(connection, range(len(export.header)))
        return list(export.header), connection.execute(f"from {STAGED}").fetchall()


def csv_file(tmp_path, content, name="a.csv"):
    (tmp_path / name).write_bytes(content)
    return tmp_path / name


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (b'id,x\n001, 1.50\n002,"a,""b""\nc"\n003,\n', [2, 3, 4]),
        (b'id,x\r\n\r\n001, 1.50\r\n,\r\n002,"a,""b""\nc"\r\n003,', [3, 5, 6]),
        (b'\xef\xbb\xbfid;x\n001; 1.50\n002;"a,""b""\nc"\n003;\n', [2, 3, 4]),
        (b'sep=;\nid;x\n001; 1.50\n002;"a,""b""\nc"\n003;\n', [2, 3, 4]),
    ],
)
def test_csv_cells_land_untouched_with_a_spreadsheets_row_numbers(tmp_path, content, rows):
    cells = [("001", " 1.50"), ("002", 'a,"b"\nc'), ("003", "")]
    expected = [(number, *row) for number, row in zip(rows, cells, strict=True)]
    assert read(csv_file(tmp_path, content)) == (["id", "x"], expected)


def test_a_file_name_is_not_taken_for_a_glob(tmp_path):
    csv_file(tmp_path, b"id,x\n1,other\n", "a1.csv")
    assert read(csv_file(tmp_path, b"id,x\n1,own\n", "a[1].csv"))[1] == [(2, "1", "own")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"id,x\n1,2\nSECRET\n", "row 3 has 1 cells"),
        (b"id,x\n1,2\n2,SECRET,4\n", "row 3 has 3 cells"),
        (b'id,x\n1,"SECRET\n', "not valid CSV"),
    ],
)
def test_a_broken_csv_is_refused_without_quoting_it(tmp_path, content, cause):
    with pytest.raises((DataError, Unreadable), match=cause) as raised:
        read(csv_file(tmp_path, content))
    assert "SECRET" not in str(raised.value)


def test_stata_numbers_land_as_they_were_typed(tmp_path):
    table = pd.DataFrame(
        {
            "id": [1.0, 20000000001.0],
            "single": np.array([0.1, np.nan], "float32"),
            "text": ["007", ""],
            "day": pd.to_datetime(["2024-01-31", None]),
        }
    )
    table.to_stata(tmp_path / "a.dta", write_index=False, convert_dates={"day": "td"})
    expected = [(1, "1", "0.1", "007", "2024-01-31"), (2, "20000000001", "", "", "")]
    assert read(tmp_path / "a.dta")[1] == expected


def test_stata_dates_in_any_display_format(tmp_path):
    day = (date(2024, 1, 31) - date(1960, 1, 1)).days
    table = pd.DataFrame({"a": [day], "b": [(day * 24 + 9) * 3_600_000.0], "c": [day]})
    displays = {"a": "%tdnn/dd/CCYY", "b": "%tcCCYY-NN-DD_HH:MM", "c": "%9.0g"}
    pyreadstat.write_dta(table, str(tmp_path / "a.dta"), variable_format=displays)
    assert read(tmp_path / "a.dta")[1] == [(1, "2024-01-31", "2024-01-31 09:00:00", "23406")]


def test_stata_extended_missing_values_keep_their_letter(tmp_path):
    table = pd.DataFrame({"x": [1, "a"]})
    pyreadstat.write_dta(table, str(tmp_path / "a.dta"), missing_user_values={"x": ["a"]})
    assert read(tmp_path / "a.dta")[1] == [(1, "1"), (2, ".a")]


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport_special_missing_values_keep_their_letter(tmp_path, version):
    path = tmp_path / "a.xpt"
    table = pd.DataFrame({"id": ["A", "", "ccc"], "x": [1, None, None], "y": [None, 2, 3]})
    pyreadstat.write_xport(table, str(path), file_format_version=version)
    # SAS's TS-140: a missing value is its character, then zeros.
    path.write_bytes(path.read_bytes().replace(b"ccc." + bytes(7), b"cccR" + bytes(7)))
    assert read(path)[1] == [(1, "A", "1", ""), (2, "", "", "2"), (3, "ccc", ".R", "3")]


@pytest.fixture
def workbook(tmp_path):
    with Workbook(tmp_path / "a.xlsx", {"default_date_format": "dd/mm/yyyy"}) as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet("Data")
        sheet.write_row(1, 0, ["id", "x", "day"])
        sheet.write_row(2, 0, [12.0, 0.25, date(2024, 1, 31)])
        sheet.write_row(4, 0, ["012", True, datetime(2024, 1, 31, 9, 30)])
    return tmp_path / "a.xlsx"


def test_excel_cells(workbook):
    expected = [(3, "12", "0.25", "2024-01-31"), (5, "012", "1", "2024-01-31 09:30:00")]
    assert read(workbook, "Data") == (["id", "x", "day"], expected)


def test_excel_errors_are_not_passed_off_as_blanks(tmp_path):
    with Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet("Q & A")
        sheet.write_row(0, 0, ["id", "x", "unread"])
        for row, result in enumerate([2, "#DIV/0!", "#N/A", "", 3], 1):
            sheet.write(row, 0, row)
            sheet.write_formula(row, 1, "=A1", None, result)
        sheet.write_formula(5, 2, "=A1", None, "#REF!")
        sheet.write_formula(6, 1, "=A1", None, "#DIV/0!")
    (export,) = open_tables(tmp_path, "a.xlsx", Hints())
    with duckdb.connect() as connection:
        export.stage(connection, [1])
        cells = [cell for (cell,) in connection.execute(f"select c1 from {STAGED}").fetchall()]
    assert cells == ["2", "#DIV/0!", "", "#UNCALCULATED!", "3"]
    assert export.notes["errors"].rows == (3, 4, 5)


def test_open_document_cells(tmp_path):
    def row(*cells, repeated=1):
        return (
            f'<table:table-row table:number-rows-repeated="{repeated}">'
            + "".join(f"<table:table-cell {cell}/>" for cell in cells)
            + "</table:table-row>"
        )

    def text(word):
        return f'office:value-type="string" office:string-value="{word}"'

    half = 'office:value-type="float" office:value="0.5"'
    day = 'office:value-type="date" office:date-value="2024-01-31"'
    rows = (
        row(text("id"), text("x"), text("day")) + row("", repeated=2) + row(text("01"), half, day)
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="Data">{rows}</table:table>')
    assert read(tmp_path / "a.ods") == (["id", "x", "day"], [(4, "01", "0.5", "2024-01-31")])


def test_old_excel_cells():
    """xlwt wrote the file, with the cells of `workbook`."""
    expected = [(2, "12", "0.25", "2024-01-31"), (4, "012", "1", "2024-01-31 09:30:00")]
    assert read(Path(__file__).with_name("cells.xls")) == (["id", "x", "day"], expected)


@pytest.mark.parametrize(
    ("first", "is_data"),
    [
        ("Participant,Weight (kg),Score (0-27)", False),
        (",kg,points", False),
        ("P9,heavy,refused", True),
        (",n/a,n/a", True),
        ("pilot,heavy,7", True),
    ],
)
def test_a_row_of_descriptions_is_told_from_a_row_of_odd_answers(tmp_path, first, is_data):
    content = f"id,x,y\n{first}\nP1,70.5,3\nP2,81.0,\nP10,,12\n"
    assert read(csv_file(tmp_path, content.encode()))[1][0][0] == (2 if is_data else 3)


def test_a_codebooks_first_row_is_kept(tmp_path):
    content = b"type,name\ntext,person\ninteger,q1\ninteger,q2\n"
    assert read(csv_file(tmp_path, content))[1][0] == (2, "text", "person")


def test_excel_does_not_guess_among_sheets(workbook):
    with pytest.raises(DataError, match="Choose one with the source's `sheet`"):
        read(workbook)


@pytest.mark.parametrize("name", ["a.dta", "a.xlsx", "a.pdf"])
def test_a_corrupt_or_unknown_file_is_named(tmp_path, name):
    with pytest.raises(DataError, match=f"^{name}: "):
        read(csv_file(tmp_path, b"not what its name says", name))
