"""Saves one table in each of the ways that people and programs do.

A table is a dict of columns, whose cells are None, text, numbers or dates.
"""

import csv
import io
import json
import re
from datetime import date

import pandas as pd
import pyarrow
import pyarrow.parquet
import pyreadstat
from xlsxwriter import Workbook


def _rows(table, blank="", decimal=".", dates="%Y-%m-%d", number="{}"):
    def spelt(cell):
        if cell is None:
            return blank
        if isinstance(cell, date):
            return dates(cell) if callable(dates) else cell.strftime(dates)
        return cell if isinstance(cell, str) else number.format(cell).replace(".", decimal)

    return [list(table), *([spelt(c) for c in row] for row in zip(*table.values(), strict=True))]


def _text(encoding="utf-8", separator=",", end="\n", edit=lambda rows: rows, lead="", **spelling):
    def save(table, path):
        out = io.StringIO()
        csv.writer(out, delimiter=separator, lineterminator="\r\n").writerows(
            edit(_rows(table, **spelling))
        )
        path.write_bytes((lead + out.getvalue().replace("\r\n", end)).encode(encoding))

    return ".csv", save


def _untidy(rows):
    padded = [["", *(f" {cell} " for cell in row), ""] for row in rows]
    for row in padded[::3] + padded[1:2]:
        row[:] = map(str.upper, row)
    return [["Trial export"], [], *padded[:3], [""] * len(padded[0]), *padded[3:], []]


def _qualtrics(rows):
    header, *body = rows
    names = ["StartDate", "Status", "Finished", "ResponseId", *header]
    return [
        names,
        [
            "Start Date",
            "Response Type",
            "Finished",
            "Response ID",
            *(f"About\n{n}?" for n in header),
        ],
        [json.dumps({"ImportId": f"QID{n}"}) for n in range(len(names))],
        ["2024-01-01 09:00:00", "Survey Preview", "True", "R_0", *body[0][:1], *body[-1][1:]],
        *(["2024-01-02 09:00:00", "IP Address", "True", "R_1", *row] for row in body),
    ]


def _legacy_qualtrics(rows):
    header, *body = rows
    return [
        ["V1", "V2", "V3", *header, ""],
        ["ResponseID", "Status", "Finished", *(f"About {name}?" for name in header), ""],
        *(["R_1", "0", "1", *row, ""] for row in body),
    ]


def _odk(rows):
    return [[*(f"outer-inner-{name}" for name in rows[0]), "KEY"], *([*r, "k"] for r in rows[1:])]


def _frame(table):
    def column(cells):
        kinds = {type(cell) for cell in cells if cell is not None}
        if kinds <= {int, float}:
            return pd.Series(cells, dtype="float64")
        return pd.Series([c or "" for c in cells] if kinds == {str} else cells, dtype="object")

    return pd.DataFrame({re.sub(r"\W", "_", name): column(c) for name, c in table.items()})


def _statistical(ending, write, encode=False, **options):
    def save(table, path):
        frame, labels = _frame(table), {}
        for name in frame if encode else []:
            words = sorted({cell for cell in frame[name] if isinstance(cell, str) and cell})
            if 0 < len(words) < 6:
                labels[name] = dict(enumerate(words, 1))
                frame[name] = frame[name].map({w: float(n) for n, w in labels[name].items()})
        write(frame, str(path), **options, **({"variable_value_labels": labels} if encode else {}))

    return ending, save


def _excel(table, path):
    with Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        book.add_worksheet("Read me").write_column(0, 0, ["Notes", "Exported on Monday"])
        sheet = book.add_worksheet("Data")
        sheet.write(0, 0, "Trial export")
        for position, (name, cells) in enumerate(table.items(), 1):
            sheet.write_column(2, position, [name, *cells])


def _parquet(table, path):
    pyarrow.parquet.write_table(pyarrow.table(table), path)


FORMS = {
    "plain": _text(),
    "bom": _text("utf-8-sig", end="\r\n"),
    "old_mac": _text(end="\r"),
    "utf16_tabs": _text("utf-16", "\t"),
    "utf16_unmarked": _text("utf-16-be"),
    "cp1252": _text("cp1252"),
    "semicolons": _text("cp1252", ";", decimal=",", dates="%d.%m.%Y"),
    "quoted_commas": _text(decimal=",", dates="%d/%m/%Y"),
    "sep_line": _text(separator=";", lead="sep=;\n"),
    "bars": _text(separator="|", dates="%Y/%m/%d"),
    "untidy": _text(edit=_untidy),
    "na": _text(blank="NA", dates="%m/%d/%Y %I:%M %p"),
    "dots": _text(blank=".", dates="%d%b%Y", number="{:.3f}"),
    "day_counts": _text(dates=lambda day: str((day - date(1899, 12, 30)).days)),
    "qualtrics": _text(edit=_qualtrics),
    "qualtrics_tsv": _text("utf-16", "\t", edit=_qualtrics, dates="%m/%d/%y"),
    "qualtrics_legacy": _text("utf-8-sig", edit=_legacy_qualtrics),
    "odk": _text(edit=_odk, dates="%b %d, %Y %I:%M:%S %p"),
    "stata": _statistical(".dta", pyreadstat.write_dta),
    "stata_labelled": _statistical(".dta", pyreadstat.write_dta, encode=True),
    "spss": _statistical(".sav", pyreadstat.write_sav),
    "spss_labelled": _statistical(".zsav", pyreadstat.write_sav, encode=True, compress=True),
    "sas": _statistical(".xpt", pyreadstat.write_xport),
    "excel": (".xlsx", _excel),
    "parquet": (".parquet", _parquet),
}


def save(form, table, folder, stem=None):
    """Write `table` into `folder` in one of FORMS, and return the file's name."""
    ending, write = FORMS[form]
    folder.mkdir(parents=True, exist_ok=True)
    write(table, folder / f"{stem or form}{ending}")
    return f"{stem or form}{ending}"
