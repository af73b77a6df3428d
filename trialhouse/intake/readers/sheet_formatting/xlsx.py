"""The errors, percentages and times of an `.xlsx` sheet."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree

from trialhouse.intake.readers.sheet_formatting.marks import (
    BUILT_IN_FORMATS,
    NOT_CALCULATED,
    Marks,
    shows_percentage,
    time_kind,
)

_STYLE = re.compile(rb'\bs="([0-9]+)"')
_SIGN = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_CELL = re.compile(rb"<(?:\w+:)?c ([^<>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb'\br="([A-Z]{1,3})([0-9]{1,9})"')
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)\b[^<>]*>([^<]*)")
_ROW_END = b"row>"
_CHUNK = 4_000_000


def column_number(letters: bytes) -> int:
    """`A` is 1 and `AA` is 27."""
    return int(sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))))


def xlsx_marks(archive: zipfile.ZipFile, sheets: list[str]) -> dict[str, Marks]:
    """The marks of some sheets."""
    formats, found = _formats(archive), {name: Marks() for name in sheets}
    styles = {style for style, code in formats.items() if shows_percentage(code)}
    kinds = {style: kind for style, code in formats.items() if (kind := time_kind(code))}
    for sheet, marks in found.items():
        for rows in _whole_rows(archive, sheet):
            if kinds:
                _add_times(marks, rows, kinds)
            for attributes, content in _CELL.findall(rows) if styles or _SIGN.search(rows) else []:
                fault, style = _fault(attributes, content), _STYLE.search(attributes)
                is_percentage = (style[1] if style else b"0") in styles
                if (fault or is_percentage) and (named := _PLACE.search(attributes)):
                    place = int(named[2]), column_number(named[1]) - 1
                    if fault:
                        marks.faults[place] = fault
                    else:
                        marks.percentages.add(place)
    return found


def _add_times(marks: Marks, rows: bytes, kinds: dict[bytes, str]) -> None:
    """Looks for the styles, not for the cells, since most of a large sheet has none of them."""
    for style in re.finditer(rb' s="(%b)"' % b"|".join(kinds), rows):
        cell = _CELL.match(rows, rows.rfind(b"<", 0, style.start()))
        if not cell or re.search(rb'\bt="(?!n")', cell[1]):
            continue
        if (named := _PLACE.search(cell[1])) and (value := _VALUE.search(cell[2])):
            with suppress(ValueError):
                place = int(named[2]), column_number(named[1]) - 1
                marks.add_time(place, float(value[1]), kinds[style[1]])


def _formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """The number format of each style."""
    try:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    except (KeyError, ElementTree.ParseError):
        return {}
    codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()} | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number: codes.get(each.get("numFmtId", ""), "") for number, each in cell_styles}


def _fault(attributes: bytes, content: bytes) -> str | None:
    is_error = b't="e"' in attributes
    if not is_error and not _SIGN.match(content.lstrip()):
        return None
    value = _VALUE.search(content)
    if value and value[1].strip():
        return value[1].decode(errors="replace") if is_error else None
    # A formula that gave "" has an empty value, and is typed as text.
    return None if value and re.search(b't="(str|inlineStr)"', attributes) else NOT_CALCULATED


def _whole_rows(archive: zipfile.ZipFile, sheet: str) -> Iterator[bytes]:
    if not (member := _member(archive, sheet)):
        return
    with archive.open(member) as file:
        rest = b""
        while chunk := file.read(_CHUNK):
            rows, _, rest = (rest + chunk).rpartition(_ROW_END)
            yield rows


def _member(archive: zipfile.ZipFile, sheet: str) -> str | None:
    """The part of the archive that holds a sheet."""
    try:
        book, links = (
            ElementTree.fromstring(archive.read(name))
            for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
    except (KeyError, ElementTree.ParseError):
        return None
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    members = (
        posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/")
        for each in book.iterfind(".//{*}sheet")
        for key, link in each.items()
        if each.get("name") == sheet and key.endswith("}id")
    )
    return next((member for member in members if member in archive.namelist()), None)
