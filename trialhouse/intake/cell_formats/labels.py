"""Decides between codes and labels where a cell could be either, as with `{1: "0", 2: "1"}`."""

import re
from dataclasses import dataclass, field

from trialhouse.intake.cell_formats.codes import Recodes
from trialhouse.intake.cell_formats.column import Column, Field
from trialhouse.intake.readers.export import STAGED, folded
from trialhouse.study.warehouse import Connection
from trialhouse.text import as_code


@dataclass
class LabelEvidence:
    """How many cells of a column can only be a code, or only a label."""

    codes: int = 0
    labels: int = 0
    doubtful: dict[str, str] = field(default_factory=dict)
    """Each cell that is one value's code and another's label, with that other's code."""
    first_doubtful_row: int | None = None


def label_evidence(connection: Connection, columns: list[Column]) -> dict[Column, LabelEvidence]:
    """The evidence in each labelled column. None is gathered unless some cell could be in doubt."""
    labelled = [column for column in columns if column.field.by_label and _holds_text(column)]
    if not any(_two_meanings(column.field) for column in labelled):
        return {}
    return {column: _count(connection, column) for column in labelled}


def _holds_text(column: Column) -> bool:
    """A column with value labels of its own is matched by those."""
    return not column.labels.values


def _two_meanings(field: Field) -> dict[str, str]:
    codes = set(map(folded, [*field.codes, *field.missing]))
    return {
        word: code
        for word, code in field.by_label.items()
        if word in codes and word != folded(code)
    }


def _count(connection: Connection, column: Column) -> LabelEvidence:
    codes, labels = set(map(folded, column.field.codes)), column.field.by_label
    doubts, evidence = _two_meanings(column.field), LabelEvidence()
    query = (
        f"select c{column.position}, min(file_row), count(*) from {STAGED} group by 1 order by 2"
    )
    for cell, row, count in connection.execute(query).fetchall():
        parts = re.split("([,;|])", cell) if column.field.type == "choices" else [cell]
        words = [folded(as_code(part)) for part in parts]
        if doubts.keys() & words:
            evidence.doubtful[cell] = "".join(map(doubts.get, words, parts))
            evidence.first_doubtful_row = evidence.first_doubtful_row or row
        sure = set(words) - doubts.keys()
        evidence.codes += count * len(sure & codes - labels.keys())
        evidence.labels += count * len(sure & labels.keys() - codes)
    return evidence


def label_recodes(column: Column, own: LabelEvidence, file: list[LabelEvidence]) -> Recodes:
    """The code of each doubtful cell. The column's own cells count first, then its file's."""
    if not own.doubtful:
        return {}
    witnesses = [own] if own.codes or own.labels else file
    codes, labels = sum(e.codes for e in witnesses), sum(e.labels for e in witnesses)
    choice = column.staged.options.value_labels
    has_labels = any(each.values for each in column.staged.export.labels.values())
    if has_labels and own.codes and not own.labels:
        # There the key is about the columns that have value labels.
        choice = "ignore"
    # A slip or two, such as a 0 among codes that start at 1, does not make the column ambiguous.
    if not choice and min(codes, labels) * 10 >= max(codes, labels):
        raise column.ambiguous(
            own.first_doubtful_row,
            "has cells that are one value's code and another's label, and the file does not show "
            "which is meant. Give the source `value_labels: use` if it holds labels, or "
            "`value_labels: ignore` if it holds codes.",
        )
    if choice == "use" or (not choice and labels > codes):
        if not choice:
            column.staged.export.note(
                f"labels {column.field.column}",
                f"`{column.field.column}` has cells that could be codes, but is read as labels. "
                "To confirm, give the source `value_labels: use`.",
            )
        return {cell: {"entry": code} for cell, code in own.doubtful.items()}
    # Stated, so that a blind study does not pool this file with one of labels.
    return {cell: {"entry": cell} for cell in own.doubtful}
