"""Writes simulated tables in the format that a file's ending calls for."""

import csv
import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from trialhouse.errors import UsageError
from trialhouse.simulation.layout import Sheet
from trialhouse.text import listing

Sheets = dict[str | None, Sheet]

_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]*[1-9])?")
# A fixed time stamp keeps the bytes of a workbook the same from one simulation to the next.
_STAMP = datetime(2000, 1, 1)


def write_export(name: str, path: Path, sheets: Sheets) -> None:
    """Write the export called `name` to `path`."""
    ending = Path(name).suffix.lower()
    if ending not in _WRITERS:
        raise UsageError(f"{name}: only {listing(_WRITERS)} files can be simulated.")
    if len(sheets) > 1 and ending != ".xlsx":
        raise UsageError(f"{name}: only a workbook has sheets. Remove `sheet` from its sources.")
    _WRITERS[ending](name, path, sheets)


def _delimited(name: str, path: Path, sheets: Sheets) -> None:
    (sheet,) = sheets.values()
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(
            file, delimiter="\t" if name.endswith(".tsv") else ",", lineterminator="\n"
        )
        writer.writerow(sheet)
        writer.writerows(zip(*sheet.values(), strict=True))


def _stata(name: str, path: Path, sheets: Sheets) -> None:
    import pandas as pd
    import pyreadstat

    (sheet,) = sheets.values()
    if wrong := [column for column in sheet if not re.fullmatch(r"[^\W\d]\w{0,31}", column)]:
        raise UsageError(f"{name}: Stata cannot have a column `{wrong[0]}`. Correct the plan.")
    columns = {
        column: [float(cell or "nan") for cell in cells]
        if all(not cell or _NUMBER.fullmatch(cell) for cell in set(cells))
        else list(cells)
        for column, cells in sheet.items()
    }
    pyreadstat.write_dta(pd.DataFrame(columns), str(path), file_label="Simulated data")


def _excel(name: str, path: Path, sheets: Sheets) -> None:
    from xlsxwriter import Workbook

    with Workbook(str(path)) as workbook:
        workbook.set_properties({"title": "Simulated data", "created": _STAMP})
        for title, sheet in sheets.items():
            worksheet = workbook.add_worksheet(title)
            for column, (heading, cells) in enumerate(sheet.items()):
                worksheet.write_string(0, column, heading)
                for row, cell in enumerate(cells, 1):
                    if _NUMBER.fullmatch(cell):
                        worksheet.write_number(row, column, float(cell))
                    elif cell:
                        worksheet.write_string(row, column, cell)


_WRITERS: dict[str, Callable[[str, Path, Sheets], None]] = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), _delimited),
    ".dta": _stata,
    ".xlsx": _excel,
}
