"""Each type and display format that a file can store. The epochs are those of the manuals."""

import uuid
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest

from tests.intake.test_readers import read
from tests.support.landing import landed
from tests.support.workbooks import Shown, write_workbook
from trialhouse.errors import DataError
from trialhouse.intake.readers import labelled, open_tables
from trialhouse.intake.readers.export import Hints

DAYS = 23_440
"""From 1 January 1960 to 5 March 2024."""
SAS_MOMENT = DAYS * 86_400 + 34_200
SPSS_DAY = (DAYS + 137_775) * 86_400
DAY, MOMENT = ["2024-03-05"], ["2024-03-05 09:30:00"]
SECONDS = [5400, 86_400, 91_800, -5400, 0.5]
CLOCKS = ["01:30:00", "24:00:00", "25:30:00", "-01:30:00", "00:00:00.500000"]
WRITERS = {"dta": pyreadstat.write_dta, "sav": pyreadstat.write_sav, "xpt": pyreadstat.write_xport}


def cells(path, position=0):
    return [row[position + 1] for row in read(path)[1]]


@pytest.mark.parametrize(
    ("ending", "formats", "stored", "expected"),
    [
        ("dta", "%td %d %-td %tdDD/NN/CCYY %dD_m_Y", [DAYS, -1], [*DAY, "1959-12-31"]),
        ("dta", "%tc %tcCCYY-NN-DD_HH:MM %tcDDmon_HH:MM", [SAS_MOMENT * 1000], MOMENT),
        ("dta", "%tC", [(SAS_MOMENT + 27) * 1000], MOMENT),
        ("dta", "%tcHH:MM %tcHH:MM:SS %tcHH:MM:SS.sss %tchh:MM_am", [n * 1000 for n in SECONDS], CLOCKS),
        ("dta", "%tcHH:MM", [SAS_MOMENT * 1000], MOMENT),
        ("dta", "%9.0g %9.2f %10.0fc %9.2e %9,2f %21x %tg %tm", [1234.5], ["1234.5"]),
        ("dta", "%td", [99_999_999], ["99999999"]),
        ("sav", "DATE11 ADATE10 EDATE10 JDATE7 SDATE10", [SPSS_DAY, -99], [*DAY, "-99"]),
        ("sav", "DATETIME20 DATETIME23.2 YMDHMS19", [SPSS_DAY + 34_200], MOMENT),
        ("sav", "TIME8 TIME11.2 DTIME11", SECONDS, CLOCKS),
        ("sav", "F8.2 COMMA8.1 DOT8.1 DOLLAR8 PCT8 E10.2 N8 WKDAY3 MONTH3", [3.5], ["3.5"]),
        ("xpt", "DATE9. YYMMDD10. DDMMYYS10. E8601DA. WORDDATE18. JULIAN7. NLDATE.", [DAYS], DAY),
        ("xpt", "DATETIME20. DATETIME22.3 DTDATE9. E8601DT19. E8601DZ. B8601DN. TOD8.", [SAS_MOMENT], MOMENT),
        ("xpt", "TIME8. TIME12.2 HHMM5. TOD8. TIMEAMPM. E8601TM.", SECONDS, CLOCKS),
        ("xpt", "BEST12. COMMA10.2 DOLLAR8. PERCENT8.1 Z5. YESNO3.", [0.25], ["0.25"]),
    ],
)  # fmt: skip
def test_a_statistics_packages_formats(tmp_path, ending, formats, stored, expected):
    shown = {f"v{n}": each for n, each in enumerate(formats.split())}
    table = pd.DataFrame(dict.fromkeys(shown, stored), dtype=float)
    WRITERS[ending](table, str(path := tmp_path / f"a.{ending}"), variable_format=shown)
    assert [row[1:] for row in read(path)[1]] == [(each,) * len(shown) for each in expected]


@pytest.mark.parametrize(
    ("ending", "shown", "stored", "kind", "entry"),
    [
        ("dta", "%tq", 64 * 4 + 1, "date", "2024-04-01"),
        ("dta", "%th", 64 * 2 + 1, "date", "2024-07-01"),
        ("dta", "%tw", 64 * 52 + 1, "date", "2024-01-08"),
        ("dta", "%ty", 2024, "date", "2024-01-01"),
        ("sav", "QYR8", SPSS_DAY, "date", "2024-03-05"),
        ("sav", "MTIME8", 91_800, "text", "25:30:00"),
        ("xpt", "MONYY7.", DAYS, "date", "2024-03-05"),
        ("xpt", "DTMONYY7.", SAS_MOMENT, "date", "2024-03-05"),
        ("xpt", "MMSS8.", -5400, "text", "-01:30:00"),
    ],
)
def test_a_number_that_is_partly_shown(tmp_path, ending, shown, stored, kind, entry):
    table = pd.DataFrame({"id": ["a"], "x": [float(stored)]})
    WRITERS[ending](table, str(tmp_path / f"a.{ending}"), variable_format={"x": shown})
    (recodes,) = landed(tmp_path, item=f"type: {kind}", query="select recodes from raw.readings")
    assert recodes == f'{{"{stored}": {{"entry": "{entry}"}}}}'


@pytest.mark.parametrize(
    ("shown", "stored", "span", "missing"),
    [
        ("DATE11", [SPSS_DAY, SPSS_DAY + 86_400], (SPSS_DAY + 1, np.inf), "2024-03-06"),
        ("DATE11", [SPSS_DAY, -99], (-np.inf, 0), "-99"),
        ("TIME8", [3600, 356_400], (86_400, 360_000), "99:00:00"),
    ],
)
def test_a_missing_range_of_dates_or_times(tmp_path, shown, stored, span, missing):
    pyreadstat.write_sav(
        pd.DataFrame({"id": ["a", "b"], "x": map(float, stored)}),
        str(tmp_path / "a.sav"),
        variable_format={"x": shown},
        missing_ranges={"x": [{"lo": float(span[0]), "hi": float(span[1])}]},
    )
    kind = "date" if shown == "DATE11" else "text"
    (recodes,) = landed(tmp_path, item=f"type: {kind}", query="select recodes from raw.readings")
    assert recodes == f'{{"{missing}": {{"reason": "user_missing"}}}}'


def test_a_sas_format_has_its_labels_at_any_width(tmp_path, monkeypatch):
    """No free program writes a catalogue, so its reading is stood in for."""
    shown = {"a": "YESNO.", "b": "YESNO3.", "c": "YESNO8.2"}
    table = pd.DataFrame(dict.fromkeys(shown, (1.0,)))
    pyreadstat.write_xport(table, str(tmp_path / "a.xpt"), variable_format=shown)
    (tmp_path / "formats.sas7bcat").touch()
    catalogue = pyreadstat.metadata_container()
    catalogue.value_labels = {"YESNO": {1.0: "No"}}
    monkeypatch.setattr(pyreadstat, "read_sas7bcat", lambda *_, **__: ({}, catalogue))
    (export,) = labelled.read_labelled("xport", tmp_path / "a.xpt", Hints())
    assert [each.values for each in export.labels.values()] == [{"1": "No"}] * 3


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_with_two_data_sets(tmp_path, version):
    path = tmp_path / "a.xpt"
    pyreadstat.write_xport(pd.DataFrame({"x": [1.0]}), str(path), file_format_version=version)
    # SAS's TS-140: three records describe the library, and its members follow.
    path.write_bytes(path.read_bytes() + path.read_bytes()[240:])
    with pytest.raises(DataError, match="holds 2 data sets"):
        read(path)


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_workbooks_durations(tmp_path, ending):
    isos = ["PT01H30M00S", "P1D", "PT25H30M00S", "-PT01H30M00S", "PT00H00M00.5S"]
    formats = ["[h]:mm:ss", "h:mm", "mm:ss.0", "[mm]:ss", 'd "days" h:mm', "[$-409]h:mm AM/PM"]
    rows = [
        [Shown(seconds / 86_400, each, iso) for each in formats]
        for seconds, iso in zip(SECONDS, isos, strict=True)
    ]
    write_workbook(path := tmp_path / f"a.{ending}", [list("abcdef"), *rows])
    assert [row[1:] for row in read(path)[1]] == [(each,) * 6 for each in CLOCKS]


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
def test_a_workbooks_other_formats(tmp_path, ending):
    expected = {
        (45_356, "mmm-yy"): "2024-03-05",
        (45_356 + 9.5 / 24, "h:mm"): MOMENT[0],
        (45_356 + 9.5 / 24, "dd/mm/yyyy hh:mm"): MOMENT[0],
        (-99, "dd/mm/yyyy"): "-99",
        (1.5, '0.0 "hours"'): "1.5",
        (1.5, "# ?/?"): "1.5",
        (1.5, "General"): "1.5",
        (-1234.5, "[$$-409]#,##0;[Red](#,##0)"): "-1234.5",
        (1234.5, "0.0E+00"): "1234.5",
    }
    write_workbook(path := tmp_path / f"a.{ending}", [["x"], *([Shown(*e)] for e in expected)])
    assert cells(path) == list(expected.values())


def test_an_open_document_moment_that_is_shown_as_a_time(tmp_path):
    write_workbook(tmp_path / "a.ods", [["x"], [Shown(0, "", f"PT{45_356 * 24 + 9}H30M00S")]])
    assert cells(tmp_path / "a.ods") == MOMENT


def test_parquet_types(tmp_path):
    key, moment = uuid.UUID(int=2**127), datetime(2024, 3, 5, 9, 30)
    columns = [
        (pa.array([Decimal(0)], pa.decimal128(20, 10)), "0"),
        (pa.array([Decimal(100)], pa.decimal128(5, 0)), "100"),
        (pa.array([Decimal("1e-9")], pa.decimal256(50, 12)), "0.000000001"),
        (pa.array([key.bytes], pa.uuid()), str(key)),
        (pa.array(['{"a": 1}'], pa.json_()), '{"a": 1}'),
        *((pa.array([b"a"], kind), "a") for kind in (pa.binary(), pa.large_binary(), pa.binary(1))),
        (pa.array([b"a"]).dictionary_encode(), "a"),
        (pa.array([b"\xff\x00"]), "0xff00"),
        (pa.array([2**64 - 1], pa.uint64()), "18446744073709551615"),
        (pa.array([True]), "1"),
        (pa.array([None]), ""),
        *((pa.array(np.array([0.1], kind)), "0.1") for kind in ("f2", "f4", "f8")),
        (pa.array([date(2024, 3, 5)]), DAY[0]),
        (pa.array([2**31 - 1], pa.date32()), "#NUM!"),
        *((pa.array([moment], pa.timestamp(unit)), MOMENT[0]) for unit in ("ms", "us", "ns")),
        (pa.array([moment.replace(tzinfo=UTC)]), f"{MOMENT[0]}+00:00"),
        (pa.array([time(9, 30)], pa.time32("ms")), "09:30:00"),
        (pa.array([34_200 * 10**9 + 1], pa.time64("ns")), "09:30:00"),
        (pa.array([timedelta(hours=-25.5)], pa.duration("ns")), "-25:30:00"),
        (pa.array([[b"a", b"b"]]), "a,b"),
        (pa.array([[0.1, 2]], pa.list_(pa.float32())), "0.1,2"),
        (pa.array([{"a": 1}]), '{"a": 1}'),
        (pa.array([[("a", 1)]], pa.map_(pa.string(), pa.int8())), '[["a", 1]]'),
    ]
    arrays = [pa.concat_arrays([each, pa.nulls(1, each.type)]) for each, _ in columns]
    names = [f"v.{n}" for n in range(len(columns))]
    pyarrow.parquet.write_table(pa.table(arrays, names), tmp_path / "a.parquet")
    first, second = read(tmp_path / "a.parquet")[1]
    assert list(first[1:]) == [text for _, text in columns]
    assert set(second[1:]) == {""}


def test_parquet_intervals_and_columns_of_one_name(tmp_path):
    path = tmp_path / "a.parquet"
    duckdb.sql("select unnest([interval '25:30:00', interval 2 month]) x").write_parquet(str(path))
    assert cells(path) == ["25:30:00", "2 months 00:00:00"]
    pyarrow.parquet.write_table(pa.table([[1], [2]], ["x", "x"]), path)
    assert read(path)[1] == [(1, "1", "2")]


PAGE = """<!DOCTYPE html><meta charset=iso-8859-2><style>td {}</style><TABLE>
<tr><th>id<th>x<th>y
<tr><td rowspan=2>007<td><b>Łó</b> &amp;
  b<br>c<td>&nbsp;
<tr><td colspan="2">1.50</td></tr></TABLE>"""
BOOK = """<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles><Style ss:ID="p">
<NumberFormat ss:Format="0%"/></Style></Styles><Worksheet ss:Name="a"><Table>
<Row><Cell><Data ss:Type="String">id</Data></Cell><Cell><Data ss:Type="String">x</Data></Cell></Row>
<Row><Cell><Data ss:Type="Number">1.0</Data></Cell>
<Cell ss:StyleID="p"><Data ss:Type="Number">0.45</Data></Cell></Row>
<Row ss:Index="4"><Cell><Data ss:Type="Number">2</Data></Cell>
<Cell><Data ss:Type="DateTime">1900-01-01T01:30:00.000</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data ss:Type="DateTime">2024-03-05T00:00:00.000</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (b"id\tx\n1\t2\n", [(2, "1", "2")]),
        ("id\tx\n1\t2\n".encode("utf-16"), [(2, "1", "2")]),
        (PAGE.encode("iso-8859-2"), [(2, "007", "Łó & b\nc", ""), (3, "007", "1.50", "1.50")]),
        (BOOK.encode(), [(2, "1", "45%"), (4, "2", "25:30:00"), (5, "", "2024-03-05")]),
    ],
)
def test_text_that_is_named_xls(tmp_path, content, rows):
    (tmp_path / "a.xls").write_bytes(content)
    assert read(tmp_path / "a.xls")[1] == rows


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods", "dta", "sav", "xpt", "parquet"])
def test_a_format_is_told_by_its_content(tmp_path, ending):
    path, table = tmp_path / f"a.{ending}", pd.DataFrame({"id": [1.0], "x": [2.0]})
    if ending in WRITERS:
        WRITERS[ending](table, str(path))
    elif ending == "parquet":
        table.to_parquet(path)
    else:
        write_workbook(path, [["id", "x"], [1, 2]])
    for name in ("b.csv", "b.xls", "b.xlsx", "b.sas7bdat"):
        path = path.rename(tmp_path / name)
        assert cells(path, 1) == ["2"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<html><body>Please sign in, again</body></html>", "no table"),
        (PAGE.encode()[:-20], "cut short"),
        (BOOK.encode()[:-20], "cut short"),
        (b"\x1f\x8b\x08", "Unpack it"),
        (b"**COMPRESSED** **COMPRESSED**", "CPORT"),
    ],
)
def test_a_file_that_holds_no_table_is_called_what_it_is(tmp_path, content, cause):
    (tmp_path / "a.xls").write_bytes(content)
    with pytest.raises(DataError, match=cause):
        open_tables(tmp_path, "a.xls", Hints())
