"""A label may hold any character, and every document must still open."""

import io
from xml.etree import ElementTree
from zipfile import ZipFile

from matplotlib.figure import Figure as Canvas

from trialhouse.report.content import Document, Figure, Section, Table
from trialhouse.report.renderers.excel import as_excel
from trialhouse.report.renderers.html import write_html
from trialhouse.report.renderers.word import write_word

ODD = "<r>a\v\0\x1b\uffff&b</r>"


def test_control_characters_break_no_document(tmp_path):
    Canvas((1, 1)).savefig(png := io.BytesIO())
    figure = Figure(caption=ODD, png=png.getvalue(), inches=(1, 1))
    blocks = [ODD, Table(ODD, [ODD], [[ODD]], [ODD]), figure]
    document = Document(ODD, [ODD], [Section("One", ODD, blocks)], ODD, ODD, prefix="")
    (tmp_path / "a.xlsx").write_bytes(as_excel(document, document))
    write_word(document, tmp_path / "a.docx")
    write_html([document], tmp_path / "a.html")
    for name in ("a.xlsx", "a.docx"):
        with ZipFile(tmp_path / name) as archive:
            for part in archive.namelist():
                if part.endswith((".xml", ".rels")):
                    ElementTree.fromstring(archive.read(part))
    assert not set("\v\0\x1b") & set((tmp_path / "a.html").read_text(encoding="utf-8"))
