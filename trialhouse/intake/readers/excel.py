"""Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.export import Export, Hints, Unreadable, cell_text, folded
from trialhouse.intake.readers.faults import NOT_AVAILABLE, column_number, faulty_cells
from trialhouse.intake.readers.rows import Row, RowTable, find_table
from trialhouse.study.warehouse import Connection
from trialhouse.text import suggestion

_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')
_CHUNK = 4_000_000


@dataclass(kw_only=True)
class Sheet(RowTable):
    """A worksheet. Its faulty cells are reported only for the columns that are read."""

    faults: dict[tuple[int, int], str]

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        super().stage(connection, positions)
        wanted = set(positions)
        rows = {row for row, at in self.faults if at in wanted and row > self.last_header_row}
        if earlier := self.notes.get("errors"):
            rows.update(earlier.rows)
        if rows:
            self.note(
                "errors",
                f"error cells, or formulas with no stored result. `{NOT_AVAILABLE}` is read as "
                "blank, and the others are invalid. Mend or recalculate them, and save again.",
                sorted(rows),
            )


def read_excel(path: Path, hints: Hints) -> list[Export]:
    """Every sheet that holds a table, or the one that is named."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_archive(path)
        with CalamineWorkbook.from_path(str(path)) as workbook:
            names = workbook.sheet_names
            if hints.sheet:
                chosen = [name for name in names if folded(name) == folded(hints.sheet)]
                if not chosen:
                    advice = suggestion(hints.sheet, names)
                    raise Unreadable(f"it has no sheet `{hints.sheet}`. {advice}")
                names = chosen
            sheets = [workbook.get_sheet_by_name(name) for name in names]
        faults = _faults(path, names)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Unreadable(
            f"it is not a sound workbook ({error}). Export it again, without a password."
        ) from None
    tables: list[Export] = []
    refusals = []
    for sheet in sheets:
        try:
            tables.append(_table(sheet, hints, faults.get(sheet.name, {})))
        except Unreadable as refusal:
            refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else Unreadable("it has no sheets. Export it again.")
    return tables


def _faults(path: Path, sheets: list[str]) -> dict[str, dict[tuple[int, int], str]]:
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        return {name: faulty_cells(archive, name) for name in sheets}


def _table(sheet: Any, hints: Hints, faults: dict[tuple[int, int], str]) -> Sheet:
    cells = sheet.to_python(skip_empty_area=False)
    # Formulas that were filled down past the data make no rows.
    filled = {row for row, _ in faults if 0 < row <= len(cells) and set(cells[row - 1]) - {""}}
    faults = {place: text for place, text in faults.items() if place[0] in filled}
    for (row, position), text in faults.items():
        if text != NOT_AVAILABLE and position < len(cells[row - 1]):
            cells[row - 1][position] = text

    def rows() -> Iterator[Row]:
        return ((number, list(map(cell_text, row))) for number, row in enumerate(cells, 1))

    return Sheet(**vars(find_table(rows, hints)) | {"sheet": sheet.name}, faults=faults)


def _check_archive(path: Path) -> None:
    """Refuse a workbook that would fill the memory, before it is unpacked."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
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
