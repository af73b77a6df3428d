"""Writes one sheet as `.xlsx`, `.xls` or `.ods`, with percentages, errors and merged cells."""

import zipfile
from dataclasses import dataclass

import xlwt
from xlsxwriter import Workbook


@dataclass
class Percent:
    stored: float


@dataclass
class Shown:
    """A number under a format. In `.ods` it is a time, which is stored as `iso`."""

    stored: float
    format: str
    iso: str = ""


@dataclass
class Down:
    """A cell that is merged with the one below, which is None."""

    value: str


ERROR = "#DIV/0!"


def write_workbook(path, rows):
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, rows)


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell)


def _xlsx(path, rows):
    with Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, column, cell in _cells(rows):
            if isinstance(cell, Percent):
                sheet.write(row, column, cell.stored, book.add_format({"num_format": "0.0%"}))
            elif isinstance(cell, Shown):
                sheet.write(row, column, cell.stored, book.add_format({"num_format": cell.format}))
            elif isinstance(cell, Down):
                sheet.merge_range(row, column, row + 1, column, cell.value)
            elif cell == ERROR:
                sheet.write_formula(row, column, "=1/0", None, ERROR)
            else:
                sheet.write(row, column, cell)


def _xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, column, cell in _cells(rows):
        if isinstance(cell, Percent):
            sheet.write(row, column, cell.stored, xlwt.easyxf(num_format_str="0.0%"))
        elif isinstance(cell, Shown):
            sheet.write(row, column, cell.stored, xlwt.easyxf(num_format_str=cell.format))
        elif isinstance(cell, Down):
            sheet.write_merge(row, row + 1, column, column, cell.value)
        elif cell == ERROR:
            sheet.row(row).set_cell_error(column, ERROR)
        else:
            sheet.write(row, column, cell)
    book.save(path)


def _ods(path, rows):
    def written(cell):
        text = 'office:value-type="string" office:string-value="{}"'.format
        if cell is None:
            return "<table:covered-table-cell/>"
        if isinstance(cell, Percent):
            keys = f'office:value-type="percentage" office:value="{cell.stored}"'
        elif isinstance(cell, Shown):
            keys = f'office:value-type="time" office:time-value="{cell.iso}"'
        elif isinstance(cell, Down):
            keys = f'{text(cell.value)} table:number-rows-spanned="2"'
        elif cell == ERROR:
            keys = f'{text("")} calcext:value-type="error"'
        else:
            keys = (
                text(cell)
                if isinstance(cell, str)
                else f'office:value-type="float" office:value="{cell}"'
            )
        return f"<table:table-cell {keys}><text:p>{ERROR * (cell == ERROR)}</text:p></table:table-cell>"

    body = "".join(
        f"<table:table-row>{''.join(map(written, row))}</table:table-row>" for row in rows
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="Data">{body}</table:table>')
