"""Tells a file's format by its first bytes, since platforms misname their exports."""

import re
from pathlib import Path

from trialhouse.intake.readers.encoding import marked_encoding
from trialhouse.intake.readers.export import Unreadable

BY_ENDING = {
    **dict.fromkeys((".csv", ".tsv", ".tab", ".txt"), "text"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "workbook"),
    ".dta": "dta",
    ".sav": "sav",
    ".zsav": "sav",
    ".sas7bdat": "sas7bdat",
    ".xpt": "xport",
    ".parquet": "parquet",
}
_HEAD_BYTES = 65_536
_SIGNATURES = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "workbook",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00-\x01]": "dta",
    rb"\$FL[23]": "sav",
    rb"\0{12}\xc2\xea\x81\x60": "sas7bdat",
    rb"HEADER RECORD\*{7}LIB": "xport",
    rb"PAR1[\x00-\x08\x15]": "parquet",
}
_NOT_READ = {
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed archive. Unpack it.",
    rb"%PDF-": "a PDF document. Export the data as CSV.",
    rb"\*\*COMPRESSED\*\*": "from SAS's PROC CPORT, which only SAS reads. Save it as .sas7bdat.",
    rb"\0{12}\xc2\xea\x81\x63": "a SAS catalogue of formats. Name the data set in `file`.",
    rb"(?s).{0,200}ASCII SPSS PORT FILE": "an SPSS portable file. Save it as .sav.",
    rb"(?s).{36}ENCRYPTEDSAV|PARE[\x00-\x1f]": "encrypted. Save it without a password.",
}
_MARKUP = re.compile(r"\s*<(?:[?!]|(?:html|head|body|meta|table|div|style|\w*:?workbook)\b)", re.I)
_XML_WORKBOOK = re.compile(r"<(\w+:)?Workbook\b[^>]*urn:schemas-microsoft-com:office:spreadsheet")
_ANY_TAG = re.compile(r"(?is)\s*<\w+[^<>]*>.*<table\b")


def format_of(path: Path) -> str:
    """The format that the content shows. Where it shows none, the name decides."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    for signature, name in _SIGNATURES.items():
        if re.match(signature, head):
            return name
    for signature, cause in _NOT_READ.items():
        if re.match(signature, head):
            raise Unreadable(f"it is {cause}")
    text = head.decode(marked_encoding(head) or "utf-8-sig", "replace")
    if _MARKUP.match(text) or _ANY_TAG.match(text):
        return "xml_workbook" if _XML_WORKBOOK.search(text) else "web_page"
    if text.startswith("MIME-Version:"):
        raise Unreadable("it is a web archive. Open it in a spreadsheet, and save it as .xlsx.")
    is_table = "\0" not in text and re.search("[,\t;|].*[\r\n]", text[: _HEAD_BYTES // 8] + "\n")
    return "text" if is_table else BY_ENDING[path.suffix.lower()]
