"""Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.export import Export, Hints, Unreadable, cell_text, folded
from trialhouse.intake.readers.rows import Row, RowTable, find_table
from trialhouse.intake.readers.sheet_formatting.marks import NOT_AVAILABLE, Marks, Place
from trialhouse.intake.readers.sheet_formatting.ods import ods_marks
from trialhouse.intake.readers.sheet_formatting.xls import xls_marks
from trialhouse.intake.readers.sheet_formatting.xlsx import column_number, xlsx_marks
from trialhouse.study.warehouse import Connection
from trialhouse.text import suggestion

Grid = tuple[list[list[Any]], Marks]
"""A sheet's cells, in rows of one width, and what it shows in place of some."""

_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')
_CHUNK = 4_000_000
_NOTES = {
    "errors": f"error cells, or formulas with no stored result. `{NOT_AVAILABLE}` is read as "
    "blank, and the others are invalid. Mend or recalculate them, and save again.",
    "merged": "merged cells, each read as the value that its range shows.",
}


@dataclass(kw_only=True)
class Sheet(RowTable):
    """A worksheet. Its faulty and merged cells are reported only for the columns that are read."""

    faults: set[Place]
    filled: set[Place]

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        super().stage(connection, positions)
        wanted = set(positions)
        for kind, places in (("errors", self.faults), ("merged", self.filled)):
            rows = {row for row, at in places if at in wanted and row > self.last_header_row}
            if earlier := self.notes.get(kind):
                rows.update(earlier.rows)
            if rows:
                self.note(kind, _NOTES[kind], sorted(rows))


def read_excel(path: Path, hints: Hints) -> list[Export]:
    """Every sheet that holds a table, or the one that is named."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_archive(path)
        # Given a path, calamine would go by its ending.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            names = chosen_sheets(workbook.sheet_names, hints)
            sheets = [workbook.get_sheet_by_name(name) for name in names]
        marks = _marks(path, names)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Unreadable(
            f"it is not a sound workbook ({error}). Export it again, without a password."
        ) from None
    grids = {each.name: _grid(each, marks.get(each.name, Marks())) for each in sheets}
    return sheet_tables(grids, hints)


def chosen_sheets(names: list[str], hints: Hints) -> list[str]:
    """The sheet that the source names, or else all."""
    if not hints.sheet:
        return names
    if chosen := [name for name in names if folded(name) == folded(hints.sheet)]:
        return chosen
    raise Unreadable(f"it has no sheet `{hints.sheet}`. {suggestion(hints.sheet, names)}")


def sheet_tables(grids: dict[str, Grid], hints: Hints) -> list[Export]:
    """The table of each sheet that has one."""
    tables: list[Export] = []
    refusals = []
    for name, (cells, marks) in grids.items():
        try:
            tables.append(_table(name, cells, hints, marks))
        except Unreadable as refusal:
            refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else Unreadable("it has no sheets. Export it again.")
    return tables


def _is_archive(path: Path) -> bool:
    """An .xls file may hold a small archive of its theme, so the first bytes decide."""
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _marks(path: Path, sheets: list[str]) -> dict[str, Marks]:
    if not _is_archive(path):
        return xls_marks(path, sheets)
    with zipfile.ZipFile(path) as archive:
        is_open_document = "content.xml" in archive.namelist()
        return ods_marks(archive) if is_open_document else xlsx_marks(archive, sheets)


def _grid(sheet: Any, marks: Marks) -> Grid:
    try:
        cells = sheet.to_python(skip_empty_area=False)
    except OverflowError:
        raise Unreadable(
            f"the sheet `{sheet.name}` shows a number as a duration of millions of years. "
            "Give that cell the format General."
        ) from None
    for (row, position), value in marks.times.items():
        if row <= len(cells) and position < len(cells[row - 1]):
            cells[row - 1][position] = value
    marks.merged += [
        ((top + 1, left), (bottom + 1, right))
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or []
    ]
    return cells, marks


def _table(name: str, cells: list[list[Any]], hints: Hints, marks: Marks) -> Sheet:
    # Formulas that were filled down past the data make no rows.
    used = {number for number, row in enumerate(cells, 1) if any(cell != "" for cell in row)}
    faults = {place: text for place, text in marks.faults.items() if place[0] in used}
    for (row, position), text in faults.items():
        if position < len(cells[row - 1]):
            cells[row - 1][position] = "" if text == NOT_AVAILABLE else text
    for row, position in marks.percentages:
        stored = cells[row - 1][position : position + 1] if row in used else []
        if stored and type(stored[0]) in (int, float):
            cells[row - 1][position] = f"{(Decimal(repr(stored[0])) * 100).normalize():f}%"

    def rows() -> Iterator[Row]:
        return ((number, list(map(cell_text, row))) for number, row in enumerate(cells, 1))

    table = find_table(rows, hints)
    filled = _fill_merged(table, cells, marks.merged, used)
    return Sheet(**vars(table) | {"sheet": name}, faults=set(faults), filled=filled)


def _fill_merged(
    table: RowTable, cells: list[list[Any]], merged: list[tuple[Place, Place]], used: set[int]
) -> set[Place]:
    """Give each cell of a merged range below the header the value that the range shows."""
    first_column = next(n for n, name in enumerate(table.header) if name.strip())
    filled = set()
    for (top, left), (bottom, right) in merged:
        # A heading or a footnote across the table is nobody's arm or answer.
        is_banner = left <= first_column < right
        if is_banner or top <= table.last_header_row or top not in used or left >= len(cells[0]):
            continue
        for row in (row for row in range(top, min(bottom, len(cells)) + 1) if row in used):
            for position in range(left, min(right + 1, len(cells[0]))):
                if cells[row - 1][position] != cells[top - 1][left]:
                    cells[row - 1][position] = cells[top - 1][left]
                    filled.add((row, position))
    return filled


def _check_archive(path: Path) -> None:
    """Refuse a workbook that would fill the memory, before it is unpacked."""
    if not _is_archive(path):
        return
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.bin" in archive.namelist():
            raise Unreadable("it is a binary workbook (.xlsb). Save it as .xlsx.")
        if not any(name == "content.xml" or name.startswith("xl") for name in archive.namelist()):
            raise Unreadable("it is a ZIP archive, not a table. Unpack it.")
        allowed = max(limits.SMALL_ARCHIVE, limits.MOST_EXPANSION * path.stat().st_size)
        limits.within(
            sum(member.file_size for member in archive.infolist()),
            min(allowed, limits.MOST_BYTES),
            "bytes when unpacked",
            "Save the sheet as CSV.",
        )
        for member in archive.namelist():
            if "worksheets/" in member and member.endswith(".xml"):
                limits.within(
                    _extent(archive, member),
                    limits.MOST_CELLS_IN_SHEET,
                    "cells between the corners of a sheet",
                    "Delete stray cells far from the table, or save the sheet as CSV.",
                )


def _extent(archive: zipfile.ZipFile, member: str) -> int:
    """The cells up to a sheet's last row and column. The reader allots memory to every one."""
    rows, letters, tail = 0, {b"A"}, b""
    with archive.open(member) as sheet:
        while chunk := sheet.read(_CHUNK):
            if found := _CELL.findall(tail + chunk):
                columns, numbers = zip(*found, strict=True)
                letters.update(columns)
                rows = max(rows, *map(int, set(numbers)))
            tail = chunk[-200:]
    last = max(letters, key=lambda each: (len(each), each))
    return rows * column_number(last)
