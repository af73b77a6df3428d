"""What a Word file says, and how LibreOffice lays it out."""

import subprocess

import docx
from docx.oxml.ns import qn

from tests.support.programs import find_program


def text_of(path):
    """Every paragraph, those in tables too, a line each."""
    return "\n".join(
        "".join(node.text or "" for node in paragraph.iter(qn("w:t"))).replace("\xa0", " ")
        for paragraph in docx.Document(str(path)).element.body.iter(qn("w:p"))
    )


def pages_of(path, scratch):
    """The text of each page."""
    profile = f"-env:UserInstallation={(scratch / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "pdf", "--outdir", scratch, path]
    subprocess.run([find_program("soffice"), profile, *convert], check=True, capture_output=True)
    read = [find_program("pdftotext"), "-layout", scratch / f"{path.stem}.pdf", "-"]
    return subprocess.run(read, check=True, capture_output=True).stdout.decode().split("\f")[:-1]
