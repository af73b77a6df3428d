"""The report as a workbook: a sheet per section, with numbers in full under a rounding format."""

import io
import math
import textwrap
from functools import cache
from typing import Any

from xlsxwriter import Workbook

from trialhouse.report.content import (
    BLANK,
    Document,
    Figure,
    Group,
    Heading,
    Number,
    Section,
    Table,
    flattened,
)
from trialhouse.text import printable

_ROW_INCHES = 15 / 72
_PROSE_WIDTH = 150


def as_excel(main: Document, supplement: Document) -> bytes:
    """The workbook. Text is only ever written as a string, so none can be a formula."""
    with Workbook(file := io.BytesIO(), {"in_memory": True}) as workbook:
        workbook.set_properties({"title": printable(main.title)[:255], "author": "Trialhouse"})
        writer = _Writer(workbook, main)
        writer.section(Section("Main report", main.subtitle, list(main.blocks())))
        for section in supplement.sections:
            writer.section(section)
    return file.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter takes text between `<r>` and `</r>` for XML of its own making.
    sheet.write_string(row, column, printable(text) + (" " if text.endswith("</r>") else ""), style)


class _Writer:
    def __init__(self, workbook: Any, document: Document) -> None:
        self.workbook, self.document = workbook, document
        self.format = cache(
            lambda **properties: workbook.add_format({"valign": "top", **properties})
        )
        self._start("Contents", document.title)
        self._prose(document.footer)
        self.contents, self.listed = self.sheet, self.row

    def section(self, section: Section) -> None:
        self._start(section.sheet or section.heading, section.heading)
        self._list(section.heading, indent=0)
        self._prose(section.introduction)
        widths: dict[int, int] = {}
        for block in flattened(section.blocks):
            if isinstance(block, Table):
                self._table(block)
                for column, cells in enumerate(zip(*block.texts, strict=True)):
                    longest = max(*map(len, cells), *map(len, block.headings[column].split()))
                    widths[column] = max(widths.get(column, 8), min(longest, 60))
            elif isinstance(block, Figure):
                image = {
                    "image_data": io.BytesIO(block.png),
                    "description": printable(block.alternative),
                    "object_position": 2,
                }
                self.sheet.insert_image(self.row, 0, "figure.png", image)
                self.row += math.ceil(block.inches[1] / _ROW_INCHES) + 1
                self._prose(f"{block.label}. {block.caption}")
            elif isinstance(block, Group):
                if not block.names(block.blocks[0]):
                    self._prose(block.heading, bold=True, font_size=13)
            elif isinstance(block, Heading):
                self._prose(block.text, bold=True, font_size=13)
            else:
                self._prose(str(block))
        for column, width in widths.items():
            self.sheet.set_column(column, column, width + 2)

    def _start(self, name: str, title: str) -> None:
        self.sheet, self.row = self.workbook.add_worksheet(printable(name)), 0
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self._prose(title, bold=True, font_size=15)
        for notice in self.document.notices:
            self._prose(notice, bold=True, font_color="#a3303b")

    def _list(self, text: str, indent: int) -> None:
        link = self.format(font_color="#1f5a96", bold=not indent, indent=indent)
        self.contents.write_url(
            self.listed, 0, f"internal:'{self.sheet.name}'!A{self.row + 1}", link
        )
        _write_text(self.contents, self.listed, 0, text, link)
        self.listed += 1

    def _prose(self, text: str, gap: int = 1, **properties: object) -> None:
        for line in textwrap.wrap(text, _PROSE_WIDTH):
            _write_text(self.sheet, self.row, 0, line, self.format(**properties))
            self.row += 1
        self.row += gap

    def _table(self, table: Table) -> None:
        self._list(table.title, indent=1)
        self._prose(table.title, gap=0, bold=True)
        aligns = ["right" if is_numeric else "left" for is_numeric in table.is_numeric]
        for column, heading in enumerate(table.headings):
            style = self.format(
                bold=True, bottom=1, bg_color="#e6edf5", text_wrap=True, align=aligns[column]
            )
            _write_text(self.sheet, self.row, column, heading, style)
        plain = [self.format(align=align, text_wrap=True) for align in aligns]
        for at, cells in enumerate(table.rows):
            self.row += 1
            if table.marks and table.marks[at]:
                note = f"({table.marks[at]}) {table.row_notes[at]}"
                _write_text(
                    self.sheet, self.row, len(cells), note, self.format(font_color="#55606e")
                )
            for column, cell in enumerate(cells):
                if isinstance(cell, Number) and cell.value is not None:
                    self.sheet.write_number(
                        self.row, column, cell.value, self.format(num_format=cell.pattern)
                    )
                else:
                    _write_text(
                        self.sheet,
                        self.row,
                        column,
                        BLANK if cell is None else str(cell),
                        plain[column],
                    )
        self.row += 1
        for note in table.notes:
            self._prose(note, gap=0, font_color="#55606e")
        self.row += 1
