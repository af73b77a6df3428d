"""The extra header rows of a Qualtrics export: question text, then import IDs."""

import json
import re
from collections.abc import Sequence

from trialhouse.intake.readers.export import Export, folded

_METADATA = {"startdate", "enddate", "responseid", "finished", "recordeddate", "progress"}
_IMPORT_ID = re.compile(r"""\s*\{\s*["']ImportId["']""")


def is_qualtrics_header(header: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a row, given the two below it, is the first of a Qualtrics export."""
    return (
        any(map(_is_import_ids, below))
        or _is_legacy(header, below)
        or has_qualtrics_columns(header)
    )


def has_qualtrics_columns(header: Sequence[str]) -> bool:
    """Whether a table in any format came from Qualtrics."""
    names = set(map(folded, header))
    return "responseid" in names and len(names & _METADATA) > 1


def read_qualtrics_header(export: Export, below: Sequence[Sequence[str]]) -> int:
    """Note what the two rows below the header say, and return how many of them are header too."""
    if not is_qualtrics_header(export.header, below):
        return 0
    export.is_qualtrics = True
    ids = next((index for index, row in enumerate(below) if _is_import_ids(row)), None)
    has_questions = ids == 1 or (ids is None and bool(below) and _is_text(export.header, below[0]))
    if has_questions:
        export.questions = dict(enumerate(below[0]))
    if _is_legacy(export.header, below):
        export.aliases = {
            position: below[0][position]
            for position, name in enumerate(export.header[: len(below[0])])
            if re.fullmatch(r"v\d+", folded(name))
        }
    elif ids is not None:
        export.aliases = {n: name for n, cell in enumerate(below[ids]) if (name := _id(cell))}
    return int(has_questions) if ids is None else ids + 1


def _is_import_ids(row: Sequence[str]) -> bool:
    return sum(bool(_IMPORT_ID.match(cell)) for cell in row) > sum(map(bool, row)) / 2


def _is_legacy(header: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    return bool(below) and (folded(header[0]), folded(below[0][0])) == ("v1", "responseid")


def _is_text(header: Sequence[str], row: Sequence[str]) -> bool:
    """A response has an ID such as R_2a, dates and a 1 or a 0 where this row has words."""
    cells = [cell for name, cell in zip(header, row, strict=False) if folded(name) in _METADATA]
    return all(
        cell.strip() and not re.search(r"\d|^R_|^(true|false)$", cell.strip(), re.IGNORECASE)
        for cell in cells
    )


def _id(cell: str) -> str | None:
    try:
        entry = json.loads(cell.replace("'", '"'))
        return "_".join(str(entry[key]) for key in ("ImportId", "choiceId") if key in entry)
    except (ValueError, TypeError):
        return None
