"""The errors, percentages and times of an `.xls` sheet."""

import io
import struct
from pathlib import Path

from trialhouse.intake.readers.export import Unreadable
from trialhouse.intake.readers.sheet_formatting.marks import (
    BUILT_IN_FORMATS,
    Marks,
    shows_percentage,
    time_kind,
)


def xls_marks(path: Path, sheets: list[str]) -> dict[str, Marks]:
    """The marks of some sheets."""
    import xlrd

    try:
        book = xlrd.open_workbook(str(path), io.StringIO(), formatting_info=True, ragged_rows=True)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, LookupError) as error:
        raise Unreadable(f"it is not a sound workbook ({error}). Save it as .xlsx.") from None
    codes = {key: each.format_str for key, each in book.format_map.items() if each.format_str}
    formats = [(BUILT_IN_FORMATS | codes).get(each.format_key, "") for each in book.xf_list]
    styles = {number for number, code in enumerate(formats) if shows_percentage(code)}
    kinds = {number: kind for number, code in enumerate(formats) if (kind := time_kind(code))}
    found = {name: Marks() for name in sheets}
    for sheet in (each for each in book.sheets() if each.name in found):
        for number, row in enumerate(sheet.get_rows(), 1):
            for position, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    text = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                    found[sheet.name].faults[number, position] = text
                elif cell.xf_index in styles:
                    found[sheet.name].percentages.add((number, position))
                elif cell.xf_index in kinds and isinstance(cell.value, float):
                    found[sheet.name].add_time((number, position), cell.value, kinds[cell.xf_index])
    return found
