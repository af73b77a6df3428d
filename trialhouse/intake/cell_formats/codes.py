"""Matches a file's own codes with the plan's: value labels, missing values and REDCap events."""

import re

from trialhouse.intake.cell_formats.column import Column, Field
from trialhouse.intake.readers.export import STAGED, Labels, folded
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection
from trialhouse.text import as_code, plain

Recodes = dict[str, dict[str, str]]
"""Maps a cell to `{"entry": ...}` or, where it is missing, `{"reason": ...}`."""

_CLEANING_STATUS = re.compile(
    "observed|edited|not_asked|invalid|(unit_)?nonresponse|outside_window|inconsistent.*|wrong_type"
)
_GROUPED = re.compile(r",|\.[0-9]{3}")
_EVENT_ARM = re.compile(r"_arm_[0-9]+[a-z]?$|\s*\(arm [0-9]+:.*\)$")
_EVENT_NAME_LENGTH = 18
NOT_COMPLETED = "[not completed]"
"""REDCap's timestamp of a survey that was begun and left."""


def recodes(connection: Connection, column: Column) -> Recodes:
    """The cells of a column that stand for something else."""
    field, labels = column.field, column.labels
    is_matched = field.type in ("wave", "arm") or (field.codes and labels.values)
    if not is_matched and labels == Labels():
        return {}
    declared = set(map(folded, field.missing))
    named = {code for code, label in labels.values.items() if folded(label) in declared}
    only = f"cell in ({', '.join(map(literal, ['', *labels.missing, *named]))})"
    cells = column.cells(connection, "true" if is_matched or labels.missing_ranges else only)
    cells = [cell for cell in cells if folded(cell) not in declared]
    found = {
        cell: _missing(field, cell, labels.values.get(cell))
        for cell in cells
        if (labels.is_missing(cell) and cell not in field.codes)
        or (cell in named and folded(labels.values[cell]) not in field.by_label)
    }
    if is_matched:
        entries = _entries(column, [cell for cell in cells if cell not in found], labels)
        found |= {cell: {"entry": entry} for cell, entry in entries.items() if entry != cell}
    return found


def platform_blanks(connection: Connection, column: Column) -> Recodes:
    """What a platform writes where it has nothing, unless the plan gives that a meaning."""
    marks = {NOT_COMPLETED} if column.field.type == "date" else set()
    if column.staged.header.is_survey_solutions:
        marks |= {"-999999999", "##n/a##"}
    if not (marks := marks - set(map(folded, column.field.words))):
        return {}
    cells = column.cells(connection, f"lower(trim(cell)) in ({', '.join(map(literal, marks))})")
    return {cell: {"entry": ""} for cell in cells}


def in_the_plans_typography(connection: Connection, column: Column) -> Recodes:
    """Cells are read in plain characters, so a plan's word with a curly quote needs its own."""
    words = {folded(word): word for word in column.field.words if plain(word) != word}
    if not words:
        return {}
    either = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    is_list = column.field.type == "choices"
    pattern = rf"(?<![^,;| ])({either})(?![^,;| ])" if is_list else rf"^({either})$"
    found = {}
    for cell in column.cells(connection):
        entry, count = re.subn(pattern, lambda match: words[str(match[1])], folded(cell))
        if count:
            found[cell] = {"entry": entry}
    return found


def unspelt_codes(connection: Connection, column: Column) -> Recodes:
    """Missing codes that a rule would turn into answers, as Excel's day count does -99."""
    field = column.field
    codes = {
        folded(code): code
        for code in field.missing
        if field.type == "date" or (field.type in ("integer", "number") and _GROUPED.search(code))
    }
    if not codes:
        return {}
    cells = connection.execute(f"select distinct c{column.position} from {STAGED}").fetchall()
    return {
        cell: {"entry": code} for (cell,) in cells if (code := codes.get(folded(as_code(cell))))
    }


def _missing(field: Field, cell: str, label: str | None) -> dict[str, str]:
    """The plan's reason, by the value's label or letter, or else the file's own."""
    if field.is_key:
        return {"entry": ""}
    is_letter = bool(re.fullmatch(r"\.[a-zA-Z_]", cell))
    declared = {folded(code): reason for code, reason in field.missing.items()}
    for spelling in (label, cell[1] if is_letter else None):
        if spelling and folded(spelling) in declared:
            return {"reason": declared[folded(spelling)]}
    if reason := as_reason(label or ""):
        return {"reason": reason}
    return {"reason": unlabelled_reason(cell)}


def unlabelled_reason(cell: str) -> str:
    """The status of a missing value that nothing explains."""
    if not re.fullmatch(r"\.[a-zA-Z_]", cell):
        return "user_missing"
    return "missing_underscore" if cell == "._" else f"missing_{cell[1].lower()}"


def as_reason(label: str) -> str:
    """A missing value's label as a status: `Don't know` is `dont_know`."""
    reason = "_".join(re.findall(r"[^\W_]+", re.sub("['\u2019]", "", folded(label))))
    return f"missing_{reason}" if _CLEANING_STATUS.fullmatch(reason) else reason


def _entries(column: Column, cells: list[str], labels: Labels) -> dict[str, str]:
    field, choice = column.field, column.staged.options.value_labels
    names, codes = field.by_label, {folded(code): code for code in field.codes}

    def meaning(text: str, *, is_label: bool = False) -> str | None:
        word = folded(as_code(text))
        code = (names.get(word) if is_label else None) or codes.get(word) or names.get(word)
        return code or (_event(text, field) if field.type == "wave" else None)

    by_code = {cell: code for cell in cells if (code := meaning(cell))}
    labelled = {cell: labels.values[cell] for cell in cells if cell in labels.values}
    by_label = {
        cell: code for cell, label in labelled.items() if (code := meaning(label, is_label=True))
    }
    clashes = any(by_code.get(cell, code) != code for cell, code in by_label.items())
    if field.is_key:
        # With only `control: 1` to go by, the code 1 and the label "1" may be different arms.
        clashes |= any(by_code.get(c) != k and k in by_code.values() for c, k in by_label.items())
    if not choice and clashes and not len(by_code) < len(by_label) == len(cells):
        raise column.ambiguous(
            None,
            "has value labels that contradict the plan's codes. Correct the plan, or give the "
            "source `value_labels: use` to go by the labels or `value_labels: ignore` to go by the "
            "stored codes.",
        )
    if choice == "use" or (not choice and len(by_label) > len(by_code)):
        if clashes:
            column.staged.export.note(
                f"labels {field.column}",
                f"`{field.column}` is coded otherwise than in the plan, so is read by its labels.",
            )
        return by_code | {cell: plain(label) for cell, label in labelled.items()} | by_label
    return by_code


def _event(cell: str, field: Field) -> str | None:
    """The wave code for a REDCap event: `month_3_arm_1` and `Month 3 (Arm 1: A)` are `month3`."""

    def parts(text: str) -> tuple[str, str | None]:
        suffix = _EVENT_ARM.search(folded(text))
        name = "_".join(_EVENT_ARM.sub("", folded(text)).split())
        # `Day -7` is not `day7`.
        name = re.sub("_-(?=[0-9])", "_minus", name)
        return re.sub(r"\W", "", name), re.findall("[0-9]+", suffix[0])[0] if suffix else None

    name, arm = parts(cell)
    matches = []
    for code in field.codes:
        theirs, their_arm = parts(code)
        # REDCap cuts the unique name of an event short.
        spellings = {name, name[:_EVENT_NAME_LENGTH]} if their_arm else {name}
        is_named = theirs.replace("_", "") in {each.replace("_", "") for each in spellings}
        # `1.5` is not `15`.
        if is_named and re.search(r"[^\W\d_]", name) and their_arm in (None, arm or "1"):
            matches.append(code)
    return matches[0] if len(matches) == 1 else None
