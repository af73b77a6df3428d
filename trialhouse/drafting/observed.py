"""Questions from the columns of an export: what its labels say, and what its entries suggest."""

import re
from collections.abc import Iterator

from trialhouse.drafting.question import Question, is_missing_code, plain_label
from trialhouse.drafting.tables import DataFile
from trialhouse.intake.header import is_form_status
from trialhouse.intake.readers.export import Labels, loose
from trialhouse.intake.readings.codes import as_reason, unlabelled_reason
from trialhouse.text import as_code, natural_order

_MOST_CATEGORIES = 12
_PLATFORM_COLUMN = re.compile(
    r"redcap_.*|event_name|repeat_ins\w+|.*_timestamp|_.*|set_of_.*|(parent_)?key|meta_.*"
    r"|instance(id|name)|formdef_version|submissiondate|(start|end)_?(time|date)?|text_audit"
    r"|submitter(id|name)|attachments\w+|reviewstate|formversion|trialhouse_simulated"
)
_QUALTRICS_COLUMN = re.compile(
    r"status|progress|duration_.*|finished|recordeddate|response(id|set)|external\w*reference"
    r"|distributionchannel|userlanguage"
)
_BOX = re.compile(r"(.+?)___(\w+)|(.+?)\s*\(choice=(.*)\)")
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]*)(\.0+)?")
_NUMBER = re.compile(r"[-+]?(?!0[0-9])[0-9]*([.,][0-9]+)*([eE][-+]?[0-9]+)?(?<=[0-9])")
_DATE = re.compile(
    r"([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}|[0-9]{1,2}[- ]?[A-Za-z]{3,9}[- ]?[0-9]{2,4}"
    r"|[A-Za-z]{3,9} [0-9]{1,2}, [0-9]{4})([ ,T].*)?"
)
_SENTINEL = re.compile(r"-(6{2,}|7{2,}|8{2,}|9+)[6-9]?|(7{2,}|8{2,}|9{2,})[6-9]?")


def column_questions(data: DataFile, known: set[int]) -> Iterator[tuple[Question, int]]:
    """A question for each column that no codebook describes, with the column's position."""
    boxes: dict[str, tuple[Question, int]] = {}
    for position, column in data.columns.items():
        name = data.export.header[position].strip()
        alias = data.export.aliases.get(position, "") if re.fullmatch(r"V\d+", name) else ""
        if position in known or _is_platforms(data, alias or name):
            continue
        if box := _box(data, position):
            stem, code = box
            if stem not in boxes:
                boxes[stem] = Question(stem, _short(data, stem), "choices"), position
                yield boxes[stem]
            boxes[stem][0].values[code] = None
        elif not any(_is_box_of(data, name, other) for other in data.columns):
            label = plain_label(data.export.questions.get(position, ""))
            yield Question(column, _short(data, alias or column), label=label), position


def _is_platforms(data: DataFile, name: str) -> bool:
    if data.export.is_qualtrics and _QUALTRICS_COLUMN.fullmatch(loose(name)):
        return True
    return bool(_PLATFORM_COLUMN.fullmatch(loose(name))) or is_form_status(name)


def _short(data: DataFile, column: str) -> str:
    """A column's name without its groups, where that still finds it."""
    short = re.split("[/.-]", column)[-1]
    return short if short and data.header.find(short) == data.header.find(column) != [] else column


def _box(data: DataFile, position: int) -> tuple[str, str] | None:
    """The question and the code that a column is a box of."""
    name = data.export.header[position].strip()
    if match := _BOX.fullmatch(name):
        return match[1] or match[3], re.sub("^_", "-", match[2] or match[4])
    mark = max(name.rfind("/"), name.rfind(".") if data.header.is_form else -1)
    if mark > 0 and data.header.find(name[:mark]) and data.cells(position).keys() <= {"0", "1"}:
        return name[:mark], name[mark + 1 :]
    return None


def _is_box_of(data: DataFile, name: str, position: int) -> bool:
    if not data.export.header[position].startswith(name):
        return False
    box = _box(data, position)
    return box is not None and box[0] == name


def describe(question: Question, cells: dict[str, int], labels: Labels, is_qualtrics: bool) -> None:
    """Give a question that has no type yet what the file's labels and entries suggest."""
    answers = _take_missing(question, cells, labels)
    named = {
        code: plain_label(label)
        for code, label in labels.values.items()
        if code and code not in question.missing
    }
    unnamed = answers.keys() - named.keys()
    if named and not unnamed:
        question.type = "category"
        question.take_choices(named)
        return
    for code, label in named.items():
        if label and is_missing_code(code, label):
            question.missing[code] = as_reason(label)
            question.guess(f"{code} ({label}) is a missing code.")
        else:
            question.remarks.append(f"The file labels {code} as: {label}")
    answers = {cell: count for cell, count in answers.items() if cell not in question.missing}
    if not answers:
        question.type = "text" if not cells else "number"
        question.guess("its type, as it has no answers yet.")
    elif parts := _ticks(answers, is_qualtrics):
        question.type, question.values = "choices", dict.fromkeys(parts)
        question.guess("it is a select-all question, with only the choices that were ticked.")
    elif _mostly(_NUMBER, answers):
        _describe_numbers(question, answers)
    elif _mostly(_DATE, answers):
        question.type = "date"
    elif len(spellings := _spellings(answers)) <= min(_MOST_CATEGORIES, sum(answers.values()) / 2):
        question.type, question.values = "category", dict.fromkeys(spellings)
        question.guess("the values are those in the file.")
    else:
        question.left_out = "free text, which may identify someone"


def _take_missing(question: Question, cells: dict[str, int], labels: Labels) -> dict[str, int]:
    """Declare the file's own missing values, and return the other entries."""
    declared = (code for code in labels.missing if not code.startswith("."))
    for code in sorted({*cells, *labels.values, *declared}, key=natural_order):
        if code and labels.is_missing(code):
            question.missing[code] = as_reason(labels.values.get(code, "")) or unlabelled_reason(
                code
            )
    return {cell: count for cell, count in cells.items() if cell not in question.missing}


def _mostly(pattern: re.Pattern[str], answers: dict[str, int]) -> bool:
    fitting = sum(count for cell, count in answers.items() if pattern.fullmatch(cell))
    return fitting >= 0.9 * sum(answers.values())


def _spellings(answers: dict[str, int]) -> list[str]:
    """The distinct entries, each in its commonest letter case."""
    commonest = {
        cell.casefold(): as_code(cell) for cell in sorted(answers, key=answers.__getitem__)
    }
    return sorted(set(commonest.values()), key=natural_order)


def _ticks(answers: dict[str, int], is_qualtrics: bool) -> list[str]:
    """The choices of a select-all question: Qualtrics joins them by bare commas, ODK by spaces."""
    joint = r",(?! )" if is_qualtrics else " "
    split = [re.split(joint, cell) for cell in answers]
    parts = sorted({part for each in split for part in each if part}, key=natural_order)
    is_coded = all(re.fullmatch("-?(0|[1-9][0-9]?)", part) for part in parts)
    is_few = is_qualtrics and len(parts) <= min(_MOST_CATEGORIES, sum(answers.values()) / 2)
    return parts if any(len(each) > 1 for each in split) and (is_coded or is_few) else []


def _describe_numbers(question: Question, answers: dict[str, int]) -> None:
    numbers = [cell for cell in answers if _NUMBER.fullmatch(cell)]
    question.type = "integer" if all(map(_INTEGER.fullmatch, numbers)) else "number"
    if any("," in cell or cell.count(".") > 1 for cell in numbers):
        question.guess("its type, from the entries. It has no `min` or `max` yet.")
        return
    suspects = [cell for cell in numbers if _SENTINEL.fullmatch(as_code(cell))]
    usual = [float(cell) for cell in numbers if cell not in suspects]
    for cell in suspects:
        if usual and (float(cell) < 0 <= min(usual) or abs(float(cell)) > 2 * max(map(abs, usual))):
            question.missing[as_code(cell)] = as_reason(f"code {as_code(cell)}")
            question.guess(f"{cell} is a missing code. Name its reason.")
        else:
            usual.append(float(cell))
    question.guess(
        f"its type. Entries run from {min(usual):g} to {max(usual):g}; give the codebook's `min` "
        "and `max`."
    )
