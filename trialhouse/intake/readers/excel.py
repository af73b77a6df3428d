"""Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.export import Export, Hints, Unreadable, cell_text, folded
from trialhouse.intake.readers.rows import Row, RowTable, find_table
from trialhouse.text import suggestion

_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')
_CHUNK = 4_000_000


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
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Unreadable(
            f"it is not a sound workbook ({error}). Export it again, without a password."
        ) from None
    tables: list[Export] = []
    refusals = []
    for sheet in sheets:
        try:
            tables.append(_table(sheet, hints))
        except Unreadable as refusal:
            refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else Unreadable("it has no sheets. Export it again.")
    return tables


def _table(sheet: Any, hints: Hints) -> RowTable:
    cells = sheet.to_python(skip_empty_area=False)

    def rows() -> Iterator[Row]:
        return ((number, list(map(cell_text, row))) for number, row in enumerate(cells, 1))

    table = find_table(rows, hints)
    table.sheet = sheet.name
    return table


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
    width: int = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last)))
    return rows * width
