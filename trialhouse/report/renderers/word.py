"""The report as a Word document."""

import io
import re
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor

from trialhouse.report.content import Document, Figure, Group, Table, flattened

_PAGE = (11.69, 8.27)
_MARGIN = 0.6
_TEXT_WIDTH, _FIGURE_HEIGHT = _PAGE[0] - 2 * _MARGIN, 5.9
_TWIPS = 1440
_CHARACTER, _CELL_PADDING = 0.076, 0.16
"""In inches, at the tables' size of type."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_word(document: Document, path: Path) -> None:
    """Write the document, on landscape pages, with each notice at the head of every page."""
    word = _blank_document(document)
    # python-docx searches the whole body for its end on every append, so insert before a marker.
    end = word.add_paragraph(_clean(document.footer), "Table Note")

    def add(text: str, style: str | None = None) -> Any:
        paragraph = end.insert_paragraph_before(_clean(text))
        paragraph._p.style = style
        return paragraph

    add(document.title, "Title")
    for section in document.sections:
        add(section.heading, "Heading1")
        add(section.introduction).paragraph_format.keep_with_next = True
        for before, block in pairwise([section.introduction, *flattened(section.blocks)]):
            if isinstance(block, Table):
                if not (isinstance(before, Group) and before.names(block)):
                    add(block.caption, "Caption").paragraph_format.keep_with_next = True
                end._p.addprevious(parse_xml(_table_xml(block)))
                for note in block.notes or [""]:
                    add(note, "TableNote")
            elif isinstance(block, Figure):
                scale = min(1, _TEXT_WIDTH / block.inches[0], _FIGURE_HEIGHT / block.inches[1])
                holder = add("")
                holder.paragraph_format.keep_with_next = True
                picture = holder.add_run().add_picture(
                    io.BytesIO(block.png), Inches(block.inches[0] * scale)
                )
                picture._inline.docPr.set("descr", _clean(block.caption))
                add(block.caption, "TableNote")
            elif isinstance(block, Group):
                add(block.heading, "Heading2")
            else:
                add(block)
    word.save(str(path))


def _blank_document(document: Document) -> Any:
    word: Any = docx.Document()
    word.core_properties.title, word.core_properties.author = (
        _clean(document.title)[:255],
        "Trialhouse",
    )
    word.core_properties.comments = ""
    page = word.sections[0]
    page.orientation, page.page_width, page.page_height = WD_ORIENT.LANDSCAPE, *map(Inches, _PAGE)
    page.left_margin = page.right_margin = Inches(_MARGIN)
    page.top_margin = page.bottom_margin = Inches(0.8)
    page.header.paragraphs[0].add_run(" ".join(document.notices)).font.color.rgb = RGBColor(
        163, 48, 59
    )
    page.footer.paragraphs[0]._p.append(
        parse_xml(
            f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
        )
    )
    normal = word.styles["Normal"]
    normal.font.name, normal.font.size, normal.paragraph_format.space_after = (
        "Calibri",
        Pt(10),
        Pt(6),
    )
    for name, space in (("Table Text", 1), ("Table Note", 3)):
        style = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = normal, Pt(8)
        style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(space)
        style.paragraph_format.line_spacing = 1
    return word


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _widths(table: Table, texts: list[list[str]]) -> list[int]:
    """Every column gets room for its longest word. What is left goes to those that would wrap."""
    least, most = [], []
    for heading, is_numeric, cells in zip(
        table.headings, table.is_numeric, zip(*texts, strict=True), strict=True
    ):
        distinct = set(cells)
        word = max(len(word) for text in (heading, *distinct) for word in (text.split() or [""]))
        longest = max(map(len, distinct))
        least.append(min(max(word, min(longest, 16) * is_numeric), 30) * _CHARACTER + _CELL_PADDING)
        most.append(
            max(least[-1], max(longest, min(len(heading), 18)) * _CHARACTER + _CELL_PADDING)
        )
    spare = min(1, max(_TEXT_WIDTH - sum(least), 0) / max(sum(most) - sum(least), 1e-9))
    squeeze = min(1, _TEXT_WIDTH / sum(least))
    return [
        int((low + spare * (high - low)) * squeeze * _TWIPS)
        for low, high in zip(least, most, strict=True)
    ]


def _table_xml(table: Table) -> str:
    """Written whole, because python-docx takes minutes to fill thousands of cells one by one."""
    texts = table.texts
    widths = _widths(table, texts)
    openings = [
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" '
        f'w:type="dxa"/>{{fill}}</w:tcPr><w:p><w:pPr><w:pStyle w:val="TableText"/>{{keep}}'
        f'<w:jc w:val="{"right" if is_numeric else "left"}"/></w:pPr><w:r>{{bold}}<w:t '
        'xml:space="preserve">'
        for width, is_numeric in zip(widths, table.is_numeric, strict=True)
    ]
    shading = '<w:shd w:val="clear" w:color="auto" w:fill="E6EDF5"/>'
    heads = [
        each.format(fill=shading, keep="<w:keepNext/>", bold="<w:rPr><w:b/></w:rPr>")
        for each in openings
    ]
    bodies = [each.format(fill="", keep="", bold="") for each in openings]

    def row(starts: list[str], cells: list[str], properties: str = "") -> str:
        filled = (
            f"{start}{escape(cell)}</w:t></w:r></w:p></w:tc>"
            for start, cell in zip(starts, cells, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{properties}</w:trPr>{''.join(filled)}</w:tr>"

    rules = "".join(
        f'<w:{side} w:val="single" w:sz="4" w:color="C5CCD6"/>'
        for side in ("top", "bottom", "insideH")
    )
    margins = '<w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>'
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    head = row(heads, table.headings, "<w:tblHeader/>")
    body = "".join(row(bodies, cells) for cells in texts)
    return _clean(
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblBorders>{rules}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>"
        f"{head}{body}</w:tbl>"
    )
