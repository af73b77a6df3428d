"""Web tables and Excel 2003's XML, which platforms save under the name `.xls`."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.displays import LONGEST_DURATION
from trialhouse.intake.readers.encoding import GUESSED, decode
from trialhouse.intake.readers.excel import Grid, chosen_sheets, sheet_tables
from trialhouse.intake.readers.export import Export, Hints, Unreadable
from trialhouse.intake.readers.sheet_formatting.marks import Marks, Place, shows_percentage

_CHARSET = re.compile(rb"""<meta[^<>]*charset=["']?([\w-]+)""", re.IGNORECASE)
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


@dataclass
class _Cells:
    """A table as it is filled, from left to right and from the top."""

    values: dict[Place, object] = field(default_factory=dict)
    marks: Marks = field(default_factory=Marks)
    row: int = 0
    column: int = 0

    def put(self, value: object, down: int, across: int) -> Place:
        """Fill the next place. The cell may span further rows and columns."""
        place = self.row, self.column
        self.values[place] = value
        if down or across:
            self.marks.merged.append((place, (self.row + down, self.column + across)))
        self.column += across + 1
        return place

    def grid(self) -> Grid:
        rows = max((row for row, _ in self.values), default=0)
        width = max((column + 1 for _, column in self.values), default=0)
        remedy = "Save the sheet as CSV."
        limits.within(rows * width, limits.MOST_CELLS_IN_SHEET, "cells in a table", remedy)
        cells = [
            [self.values.get((row, column), "") for column in range(width)]
            for row in range(1, rows + 1)
        ]
        return cells, self.marks


def read_web_page(path: Path, hints: Hints) -> list[Export]:
    """Each table of a page, as the sheets `1`, `2` and so on. Every cell is text."""
    content = path.read_bytes()
    text, guess = decode(content, hints.encoding, hints.words | hints.columns)
    if guess and (declared := _CHARSET.search(content)):
        with suppress(LookupError, UnicodeError):
            name = codecs.lookup(declared[1].decode()).name
            # As in a browser, Latin-1 stands for the Windows code page.
            text, guess = content.decode("cp1252" if name == "iso8859-1" else name), None
    page = _Page()
    page.feed(text)
    page.close()
    if page.open:
        raise Unreadable("it is a web page whose table is cut short. Export it again.")
    found = {str(n): each for n, each in enumerate(filter(lambda t: t.values, page.tables), 1)}
    if not found:
        raise Unreadable(
            "it is a web page or XML with no table, such as a page that asks you to sign in. "
            "Export it again, as CSV or .xlsx."
        )
    tables = sheet_tables({n: found[n].grid() for n in chosen_sheets(list(found), hints)}, hints)
    for table in tables:
        # Its numbers are spelt as in a text file, where no separator hints at the decimal mark.
        table.separator = "\t"
        if guess:
            table.note("encoding", GUESSED.format(guess))
    return tables


@dataclass
class _WebTable(_Cells):
    text: list[str] | None = None
    """The pieces of the cell that is open."""
    spans: tuple[int, int] = (0, 0)
    covered_to: dict[int, int] = field(default_factory=dict)
    """For a column, the last row of a cell that reaches down it."""

    def end_cell(self) -> None:
        if self.text is None:
            return
        while self.covered_to.get(self.column, 0) >= self.row:
            self.column += 1
        lines = (re.sub(" +", " ", line).strip() for line in "".join(self.text).split("\n"))
        _, first = self.put("\n".join(lines).strip(), *self.spans)
        if down := self.spans[0]:
            self.covered_to |= dict.fromkeys(range(first, self.column), self.row + down)
        self.text = None


class _Page(HTMLParser):
    """HTML lets a page leave out the end of a cell or a row."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_WebTable] = []
        self.open: list[_WebTable] = []
        self._is_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_code = tag in ("script", "style")
        if tag == "table":
            self.tables.append(_WebTable())
            self.open.append(self.tables[-1])
        if not self.open:
            return
        table = self.open[-1]
        if tag in ("tr", "td", "th"):
            table.end_cell()
            if tag == "tr" or not table.row:
                table.row, table.column = table.row + 1, 0
        if tag in ("td", "th"):
            spans = dict(attrs)
            table.text = []
            table.spans = _further(spans.get("rowspan")), _further(spans.get("colspan"))
        elif tag in ("br", "p", "div", "li") and table.text is not None:
            table.text.append("\n")

    def handle_endtag(self, tag: str) -> None:
        self._is_code = False
        if self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].end_cell()
            if tag == "table":
                self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.open and (text := self.open[-1].text) is not None and not self._is_code:
            text.append(re.sub("[\t\r\n]", " ", data))


def _further(span: str | None) -> int:
    count = re.match("[0-9]{1,5}", (span or "").strip())
    return max(int(count[0]) - 1, 0) if count else 0


def read_xml_workbook(path: Path, hints: Hints) -> list[Export]:
    """Each sheet of an XML Spreadsheet 2003."""
    try:
        book = ElementTree.fromstring(path.read_bytes().lstrip(b" \t\r\n"))
        percentages = {
            style.get(f"{_SS}ID")
            for style in book.iter(f"{_SS}Style")
            for each in style.iter(f"{_SS}NumberFormat")
            if (code := each.get(f"{_SS}Format", "")) == "Percent" or shows_percentage(code)
        }
        sheets = {each.get(f"{_SS}Name", ""): each for each in book.iter(f"{_SS}Worksheet")}
        names = chosen_sheets(list(sheets), hints)
        grids = {name: _xml_sheet(sheets[name], percentages) for name in names}
    except (ElementTree.ParseError, ValueError, LookupError):
        raise Unreadable(
            "it is not a sound XML workbook, and may be cut short. Export it again."
        ) from None
    return sheet_tables(grids, hints)


def _xml_sheet(sheet: ElementTree.Element, percentages: set[str | None]) -> Grid:
    def count(element: ElementTree.Element, key: str, default: int = 0) -> int:
        return int(element.get(_SS + key, default))

    styles: dict[int, str | None] = {}
    last = 0
    for column in sheet.iter(f"{_SS}Column"):
        first = count(column, "Index", last + 1)
        last = min(first + count(column, "Span"), limits.MOST_COLUMNS)
        styles |= dict.fromkeys(range(first - 1, last), column.get(f"{_SS}StyleID"))
    cells = _Cells()
    for row in sheet.iter(f"{_SS}Row"):
        cells.row, cells.column = count(row, "Index", cells.row + 1), 0
        for cell in row.iterfind(f"{_SS}Cell"):
            cells.column = count(cell, "Index", cells.column + 1) - 1
            data = cell.find(f"{_SS}Data")
            kind = None if data is None else data.get(f"{_SS}Type")
            text = "" if data is None else "".join(data.itertext())
            spans = count(cell, "MergeDown"), count(cell, "MergeAcross")
            place = cells.put(_typed(kind, text), *spans)
            style = cell.get(f"{_SS}StyleID") or row.get(f"{_SS}StyleID") or styles.get(place[1])
            if kind == "Error":
                cells.marks.faults[place] = text
            elif style in percentages:
                cells.marks.percentages.add(place)
        cells.row += count(row, "Span")
    return cells.grid()


def _typed(kind: str | None, text: str) -> object:
    with suppress(ValueError):
        # A long whole number is an identifier, which a float would round.
        if kind == "Number" and not (text.isdigit() and len(text) > 15):
            return float(text)
        if kind == "DateTime":
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
            # A time is written as a moment of the first days. Excel counts 29 February 1900.
            elapsed = moment - datetime(1899, 12, 31) + timedelta(moment >= datetime(1900, 3, 1))
            return elapsed if elapsed < LONGEST_DURATION else moment
    return text
