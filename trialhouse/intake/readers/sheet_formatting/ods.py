"""The errors, percentages, times and merged cells of an OpenDocument sheet."""

import re
import zipfile
from datetime import datetime, timedelta
from itertools import product
from xml.parsers import expat

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.displays import LONGEST_DURATION
from trialhouse.intake.readers.export import Unreadable
from trialhouse.intake.readers.sheet_formatting.marks import NOT_CALCULATED, Marks, Place

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_EPOCH = datetime(1899, 12, 30)
_IN_A_DAY = (1, 24, 1440, 86_400)


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of every sheet."""
    scan, parser = _Scan(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.text.append
    try:
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
    except (expat.ExpatError, ValueError) as error:
        raise Unreadable(f"it is not a sound workbook ({error}). Export it again.") from None
    return scan.sheets


class _Scan:
    """Counts rows and columns, each of which may stand for several that are alike."""

    def __init__(self) -> None:
        self.sheets: dict[str, Marks] = {}
        self.text: list[str] = []
        self._marks = Marks()
        self._rows, self._columns = range(1, 1), range(0)
        self._cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._marks = self.sheets.setdefault(attributes.get("table:name", ""), Marks())
            self._rows = range(1, 1)
        elif tag == "table:table-row":
            self._rows = _next(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag in _CELLS:
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell = attributes
            self.text.clear()

    def end(self, tag: str) -> None:
        if tag not in _CELLS:
            return
        cell, shown = self._cell, "".join(self.text).strip()
        kinds = {cell.get("office:value-type"), cell.get("calcext:value-type")}
        if "error" in kinds:
            # LibreOffice's own errors read `Err:502`.
            fault = shown if shown.startswith("#") else "#VALUE!"
            self._marks.faults |= dict.fromkeys(self._places(), fault)
        elif "table:formula" in cell and kinds == {None} and not shown:
            # A formula that gave "" is stored in the same way by some programs.
            if '""' not in cell["table:formula"]:
                self._marks.faults |= dict.fromkeys(self._places(), NOT_CALCULATED)
        elif "percentage" in kinds:
            self._marks.percentages.update(self._places())
        elif duration := _DURATION.fullmatch(cell.get("office:time-value", "")):
            sign, *parts = duration.groups()
            days = sum(float(part or 0) / n for part, n in zip(parts, _IN_A_DAY, strict=True))
            for place in self._places():
                self._marks.add_time(place, -days if sign else days, "clock")
                # A date and time of which only the time is shown is stored as a duration.
                if not sign and LONGEST_DURATION.days <= days < (datetime.max - _EPOCH).days:
                    self._marks.times[place] = _EPOCH + timedelta(seconds=round(days * 86_400))
        down, across = (int(cell.get(f"table:number-{n}-spanned", 1)) for n in ("rows", "columns"))
        if down * across > 1:
            self._marks.merged += [
                ((row, at), (row + down - 1, at + across - 1)) for row, at in self._places()
            ]

    def _places(self) -> list[Place]:
        count = len(self._rows) * len(self._columns)
        limits.within(count, limits.MOST_CELLS_IN_SHEET, "cells alike", "Save the sheet as CSV.")
        return list(product(self._rows, self._columns))


def _next(last: range, repeated: str | None) -> range:
    return range(last.stop, last.stop + int(repeated or 1))
