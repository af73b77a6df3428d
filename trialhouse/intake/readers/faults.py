"""The cells of an `.xlsx` sheet that hold an error or no result, which calamine reads as blank."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

NOT_AVAILABLE = "#N/A"
"""A lookup that found nothing, or R's NA. Unlike the other errors, it means no answer."""
NOT_CALCULATED = "#UNCALCULATED!"

_SIGN = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_CELL = re.compile(rb"<(?:\w+:)?c ([^<>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb'\br="([A-Z]{1,3})([0-9]{1,9})"')
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)\b[^<>]*>([^<]*)")
_ROW_END = b"row>"
_CHUNK = 4_000_000


def column_number(letters: bytes) -> int:
    """`A` is 1 and `AA` is 27."""
    return int(sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))))


def faulty_cells(archive: zipfile.ZipFile, sheet: str) -> dict[tuple[int, int], str]:
    """Each one's text, by its row number and its column's position."""
    found = {}
    for rows in _whole_rows(archive, sheet):
        for attributes, content in _CELL.findall(rows) if _SIGN.search(rows) else []:
            if (text := _fault(attributes, content)) and (place := _PLACE.search(attributes)):
                found[int(place[2]), column_number(place[1]) - 1] = text
    return found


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
