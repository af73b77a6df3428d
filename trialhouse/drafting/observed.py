"""Questions from the columns of an export: what its labels say, and what its entries suggest."""

import re
from collections import Counter
from collections.abc import Iterator

from trialhouse.drafting.identifying import names_institutions
from trialhouse.drafting.question import Question, is_missing_code, plain_label
from trialhouse.drafting.tables import DataFile
from trialhouse.intake.boxes import Box, marked_box
from trialhouse.intake.cell_formats.codes import as_reason, unlabelled_reason
from trialhouse.intake.cell_formats.encoded import are_numbers
from trialhouse.intake.checkboxes import NO_TICKS, TICKS
from trialhouse.intake.header import is_form_status
from trialhouse.intake.readers.export import Labels, folded, loose
from trialhouse.plan.model.variables import Attribute
from trialhouse.text import as_code, natural_order

_MOST_CATEGORIES = 12
_PLATFORM_COLUMN = re.compile(
    r"redcap_.*|event_name|repeat_ins\w+|.*_timestamp|_.*|set_of_.*|(parent_)?key|meta_.*"
    r"|instance(id|name)|formdef_version|submissiondate|(start|end)_?(time|date)?|text_audit"
    r"|submitter(id|name)|attachments\w+|reviewstate|formversion|trialhouse_simulated"
    r"|review_status|interview__\w+|assignment__id|sssys_irnd|has__errors"
    r"|(respondent|collector)_?id|custom_data_[0-9]+|participant_(status|creation_date)|timestamp"
)
_LIMESURVEY_COLUMN = re.compile(
    r"(id|submitdate|lastpage|startlanguage|seed|datestamp|token)(__.*)?"
)
_QUALTRICS_COLUMN = re.compile(
    r"status|progress|duration_.*|finished|recordeddate|response(id|set)|external\w*reference"
    r"|distributionchannel|userlanguage"
)
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]*)(\.0+)?( ?%)?")
_NUMBER = re.compile(r"[-+]?(?!0[0-9])[0-9]*([.,][0-9]+)*([eE][-+]?[0-9]+)?(?<=[0-9])( ?%)?")
_DATE = re.compile(
    r"([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}|[0-9]{1,2}[- ]?[A-Za-z]{3,9}[- ]?[0-9]{2,4}"
    r"|([A-Za-z]+,? )?[A-Za-z]{3,9} [0-9]{1,2},? ([0-9:]+ (\w+ )?)?[0-9]{4})([ ,:T].*)?"
    r"|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[- ][0-9]{4}"
    r"|(19|20)[0-9]{2}-[01][0-9]"
)
_SENTINEL = re.compile(r"-(6{2,}|7{2,}|8{2,}|9+)[6-9]?|(7{2,}|8{2,}|9{2,})[6-9]?")


def column_questions(data: DataFile, known: set[int]) -> Iterator[tuple[Question, int]]:
    """A question for each column that no codebook describes, with the column's position."""
    boxes = _boxes(data)
    asked = {box.question for box in boxes.values()}
    questions: dict[str, Question] = {}
    for position, column in data.columns.items():
        name = data.export.header[position].strip()
        alias = data.export.aliases.get(position, "") if re.fullmatch(r"V\d+", name) else ""
        if position in known or _is_platforms(data, alias or name):
            continue
        if box := boxes.get(position):
            if box.question not in questions:
                questions[box.question] = Question(
                    box.question, _short(data, box.question), "choices"
                )
                yield questions[box.question], position
            code, label = re.sub("^[_n](?=[0-9]+$)", "-", box.option), box.code and box.label
            if box.label and _is_one_code(cells := set(data.cells(position))) and cells != {"1"}:
                code, label = min(cells), box.label
            questions[box.question].values[code] = label
            if box.is_write_in:
                questions[box.question].other = code
        elif name not in asked:
            label = plain_label(data.export.questions.get(position, ""))
            coded = (
                re.match(r"(\w+(?:\[\w+\])*)\. (.+)", name) if data.header.is_limesurvey else None
            )
            short = coded[1] if coded else _short(data, alias or column)
            yield Question(column, short, label=plain_label(coded[2]) if coded else label), position


def _is_platforms(data: DataFile, name: str) -> bool:
    if data.export.is_qualtrics and _QUALTRICS_COLUMN.fullmatch(loose(name)):
        return True
    if data.header.is_limesurvey and _LIMESURVEY_COLUMN.fullmatch(loose(name)):
        return True
    return bool(_PLATFORM_COLUMN.fullmatch(loose(name))) or is_form_status(name)


def _short(data: DataFile, column: str) -> str:
    """A column's name without its groups, where that still finds it."""
    short = re.split("[/.-]", column)[-1]
    return short if short and data.header.find(short) == data.header.find(column) != [] else column


def _boxes(data: DataFile) -> dict[int, Box]:
    """The columns that are boxes. The rows of a grid are named alike, but hold more than ticks."""
    found = {position: box for position in data.columns if (box := _box(data, position))}
    grids = set()
    for position, box in found.items():
        labels = data.labels(position)
        cells = {
            folded(labels.values.get(cell, cell))
            for cell in data.cells(position)
            if not labels.is_missing(cell) and not re.fullmatch(r"-[0-9]+|N/A", cell)
        }
        is_sure = (
            re.search(r"___|\(choice=", data.columns[position]) or data.header.is_survey_solutions
        )
        is_tick = cells <= {*TICKS, *NO_TICKS, folded(box.label or box.option)}
        if not (is_sure or is_tick or box.is_write_in or (box.label and _is_one_code(cells))):
            grids.add(box.question)
    ticked = {box.question for box in found.values() if not box.is_write_in} - grids
    return {position: box for position, box in found.items() if box.question in ticked}


def _is_one_code(cells: set[str]) -> bool:
    """SurveyMonkey's numeric export fills each box with its own number."""
    return len(cells) == 1 and min(cells).isdigit()


def _box(data: DataFile, position: int) -> Box | None:
    name = data.export.header[position].strip()
    if box := marked_box(name):
        is_comment = data.header.is_limesurvey and box.option.endswith("comment")
        # In a SurveyCTO form, `x__5` is the code -5, among boxes such as `x_1`.
        is_negative = data.header.is_form and name == f"{box.question}__{box.code}"
        return None if is_comment or is_negative else box
    mark = max(name.rfind("/"), name.rfind(".") if data.header.is_form else -1)
    is_box = mark > 0 and data.header.find(name[:mark])
    return Box(name[:mark], name[mark + 1 :]) if is_box else None


def describe(question: Question, cells: dict[str, int], labels: Labels, is_qualtrics: bool) -> None:
    """Give a question that has no type yet what the file's labels and entries suggest."""
    answers = _take_missing(question, cells, labels)
    valued = {code: text for code, text in labels.values.items() if code not in question.missing}
    if are_numbers(valued) and answers.keys() <= valued.keys():
        answers, labels = {valued[cell]: count for cell, count in answers.items()}, Labels()
        question.guess("its value labels are its values.")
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
    elif parts := _options(answers):
        question.type, question.values = "choices", dict.fromkeys(parts)
        if any(part.strip() not in ("", *parts) for cell in answers for part in cell.split(";")):
            question.other = next((each for each in parts if folded(each) == "other"), "other")
            question.values[question.other] = None
        question.guess("it is a select-all question. What only one person gave counts as written.")
    elif _mostly(_NUMBER, answers):
        _describe_numbers(question, answers)
    elif _mostly(_DATE, answers):
        question.type = "date"
    elif len(spellings := _spellings(answers)) <= min(
        _MOST_CATEGORIES, sum(answers.values()) / 2
    ) or names_institutions(question, answers):
        question.type, question.values = "category", dict.fromkeys(spellings)
        question.guess("the values are those in the file.")
    else:
        question.left_out = "free text, which may identify someone"


def _take_missing(question: Question, cells: dict[str, int], labels: Labels) -> dict[str, int]:
    """Declare the file's own missing values, and return the other entries."""
    declared = (code for code in labels.missing if not code.startswith("."))
    for code in sorted({*cells, *labels.values, *declared}, key=natural_order):
        # Stata writes `.d` into a text file too.
        if code and (labels.is_missing(code) or re.fullmatch(r"\.[a-z]", code)):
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


def _options(answers: dict[str, int]) -> list[str]:
    """The choices that Google's and Microsoft's forms join by semicolons, less written answers."""
    counts: Counter[str] = Counter()
    for cell, count in answers.items():
        counts.update(dict.fromkeys(filter(None, map(str.strip, cell.split(";"))), count))
    parts = sorted((part for part, count in counts.items() if count > 1), key=natural_order)
    is_usual = sum(map(counts.__getitem__, parts)) > 0.7 * counts.total()
    is_joined = any(len(set(map(str.strip, cell.split(";"))) & set(parts)) > 1 for cell in answers)
    return parts if is_usual and is_joined and len(parts) <= 2 * _MOST_CATEGORIES else []


def count_voided(question: Question, cells: dict[str, int], labels: Labels) -> int:
    """How many answers a question's type, range and values would make invalid."""
    if question.type in ("choices", "text"):
        return 0
    low, high = (float(each) if each else None for each in (question.min, question.max))
    codebook = Attribute.model_construct(type=question.type, min=low, max=high, values={})
    words = {folded(word) for each in question.values.items() for word in each if word}
    missing, is_encoded = set(map(folded, question.missing)), are_numbers(labels.values)

    def is_valid(cell: str) -> bool:
        label = labels.values.get(cell, cell)
        if {folded(as_code(cell)), folded(label)} & (words | missing) or labels.is_missing(cell):
            return True
        if words or question.type == "category":
            return not words or (folded(cell) in ("true", "false") and {"0", "1"} <= words)
        if question.type == "date":
            return bool(_DATE.fullmatch(label) or _NUMBER.fullmatch(cell))
        number = (label if is_encoded else cell).rstrip(" %")
        return any(codebook.admits(number.replace(",", mark)) for mark in (".", ""))

    return sum(count for cell, count in cells.items() if not is_valid(cell))


def _describe_numbers(question: Question, answers: dict[str, int]) -> None:
    numbers = [cell.rstrip(" %") for cell in answers if _NUMBER.fullmatch(cell)]
    question.type = "integer" if all(map(_INTEGER.fullmatch, numbers)) else "number"
    if any("," in cell or cell.count(".") > 1 for cell in numbers):
        return
    suspects = [cell for cell in numbers if _SENTINEL.fullmatch(as_code(cell))]
    usual = [float(cell) for cell in numbers if cell not in suspects]
    for cell in suspects:
        if usual and (float(cell) < 0 <= min(usual) or abs(float(cell)) > 2 * max(map(abs, usual))):
            question.missing[as_code(cell)] = as_reason(f"code {as_code(cell)}")
            question.guess(f"{cell} is a missing code. Name its reason.")
        else:
            usual.append(float(cell))
    question.span = f"{min(usual):g} to {max(usual):g}"
