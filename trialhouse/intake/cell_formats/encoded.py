"""Columns whose value labels are the values, as after Stata's `encode`, and labelled amounts."""

import re
from collections.abc import Iterable

from trialhouse.intake.cell_formats.column import Column, Field
from trialhouse.intake.readers.export import STAGED, Labels, folded
from trialhouse.intake.responses import Staged
from trialhouse.study.warehouse import Connection
from trialhouse.text import as_code, listing

NO_ANSWER = re.compile(
    r"(do(n.?t| not) know|dk\b|refus|declin|prefer not|not (applicable|asked|answered)|n/?a$"
    r"|no (answer|response)|missing|skipped|unknown)",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?[0-9.,]*[0-9] ?%?")
_DATE = re.compile(r".*[0-9]{4}.*|[0-9]{1,2}\W?\w+\W?[0-9]{2}")


def read_labels(connection: Connection, staged: Staged, fields: Iterable[Field]) -> None:
    """Stage the labels in place of the codes, in each column whose labels are its values."""
    readers: dict[int, list[Column]] = {}
    for field in (field for field in fields if field.column in staged.positions):
        if (column := Column(0, staged, field)).labels.values:
            readers.setdefault(column.position, []).append(column)
    for position, columns in readers.items():
        labels = columns[0].labels
        cells = [cell for cell in columns[0].cells(connection) if not labels.is_missing(cell)]
        if not all(_labels_are_values(column, cells) for column in columns):
            for column in columns:
                _note_labelled_amounts(column, cells)
            continue
        kept = {code: label for code, label in labels.values.items() if labels.is_missing(code)}
        shown = {code: label for code, label in labels.values.items() if code not in kept}
        connection.execute(
            f"update {STAGED} set c{position} = shown.label "
            f"from (select unnest($1) as code, unnest($2) as label) as shown "
            f"where c{position} = shown.code",
            [list(shown), list(shown.values())],
        ).fetchall()
        staged.labels[position] = Labels(kept, labels.missing, labels.missing_ranges)
        if not staged.options.value_labels:
            columns[0].note(
                "labels",
                "is read by its value labels, which look like the values. To confirm, give the "
                "source `value_labels: use`, or `value_labels: ignore` to read the stored codes.",
            )


def are_numbers(labels: dict[str, str]) -> bool:
    """Whether most of some value labels are numbers, and not just their own codes."""
    answers = {c: folded(text) for c, text in labels.items() if not NO_ANSWER.match(text)}
    numbers = {code: text for code, text in answers.items() if _NUMBER.fullmatch(text)}
    is_recoded = any(as_code(text) != code for code, text in numbers.items())
    return is_recoded and len(numbers) * 2 > len(answers)


def _labels_are_values(column: Column, cells: list[str]) -> bool:
    field, choice = column.field, column.staged.options.value_labels
    # Where the plan lists codes, they are matched with the labels one by one.
    if choice == "ignore" or field.codes or not cells:
        return False
    declared = set(map(folded, field.missing))
    labels = {
        code: text
        for code, text in column.labels.values.items()
        if not column.labels.is_missing(code) and not {code, folded(text)} & declared
    }
    if not labels or any(cell not in column.labels.values for cell in set(cells) - declared):
        return False
    if field.type == "date":
        return sum(bool(_DATE.fullmatch(text)) for text in labels.values()) * 2 > len(labels)
    if field.is_numeric:
        return are_numbers(labels) and (choice == "use" or not _is_range_of_codes(field, labels))
    if choice == "use" or are_numbers(labels):
        return True
    if field.type == "participant" and all(re.fullmatch(r"\S*\d\S*", t) for t in labels.values()):
        return any(code != text for code, text in labels.items())
    # A plan may compare a category with its code, as in `sex = 1`.
    return field.type != "category" and _is_alphabetical(column.labels.values)


def _is_range_of_codes(field: Field, labels: dict[str, str]) -> bool:
    """Whether the plan's range is just that of the codes, and some label is outside it."""
    codebook, codes = field.codebook, [float(code) for code in labels if _NUMBER.fullmatch(code)]
    if not codebook or not codes or codebook.bounds != (min(codes), max(codes)):
        return False
    return not all(map(codebook.admits, labels.values()))


def _is_alphabetical(labels: dict[str, str]) -> bool:
    """`encode` numbers the texts from 1, in their order."""
    texts = [labels.get(str(code), "") for code in range(1, len(labels) + 1)]
    return all(texts) and texts in (sorted(texts), sorted(texts, key=str.casefold))


def _note_labelled_amounts(column: Column, cells: list[str]) -> None:
    """The labelled ends of a scale, or all of its points, are as they should be."""
    field, labels = column.field, column.labels.values
    if not field.is_numeric or field.codes or not field.codebook:
        return
    declared, is_scale = set(map(folded, field.missing)), labels.keys() >= set(cells)
    doubtful = [
        f"{cell} (`{labels[cell]}`)"
        for cell in cells
        if cell in labels
        and field.codebook.admits(cell)
        and not {cell, folded(labels[cell])} & declared
        and as_code(labels[cell]) != cell
        and (
            NO_ANSWER.match(labels[cell]) or not (is_scale or float(cell) in field.codebook.bounds)
        )
    ]
    if doubtful:
        column.note(
            "labelled",
            f"has labelled codes that are read as amounts: {listing(doubtful)}. If they are none, "
            "list them under its `missing`.",
        )
