"""Questions from an XLSForm, as ODK, Kobo and SurveyCTO use."""

import re

from trialhouse.drafting.question import Question, is_missing_code, plain_label
from trialhouse.drafting.tables import records
from trialhouse.intake.cell_formats.codes import as_reason
from trialhouse.intake.readers.export import Export, folded

Choices = dict[str, dict[str, str | None]]

_TYPES = {"integer": "integer", "decimal": "number", "range": "number", "date": "date"}
_TYPES |= {"datetime": "date", "today": "date", "select_one": "category"}
_TYPES |= {"select_multiple": "choices", "select_one_from_file": "category"}
_UNTYPED = ("text", "calculate", "hidden", "acknowledge", "time")
_IDENTIFYING = re.compile(
    "geo|.*geopoint|deviceid|subscriberid|simserial|phonenumber|username|email"
)
_NUMBER = r"(-?[0-9]+(?:\.[0-9]+)?)"


def survey_sheet(sheets: list[Export]) -> Export | None:
    """The sheet that makes a workbook an XLSForm."""
    survey = _sheet(sheets, "survey")
    return survey if survey and {"type", "name"} <= set(map(folded, survey.header)) else None


def form_questions(survey: Export, sheets: list[Export]) -> list[Question]:
    """Every question, with the relevance of the groups around it."""
    choices: Choices = {}
    for row in records(sheet) if (sheet := _sheet(sheets, "choices")) else []:
        if code := row.get("name") or row.get("value"):
            choices.setdefault(row.get("listname", ""), {}).setdefault(code, _label(row))
    questions = []
    groups: list[tuple[str, dict[str, str]]] = []
    for row in records(survey):
        spelt = re.sub(r"^(begin|end|select) ", r"\1_", " ".join(row["type"].split()))
        kind, _, argument = spelt.partition(" ")
        kind = kind.lower()
        if row.get("disabled", "").lower() == "yes":
            continue
        if kind.startswith("begin_"):
            groups.append((kind, row))
        elif kind.startswith("end_"):
            groups = groups[:-1]
        elif row["name"] and kind not in ("", "note"):
            question = _question(row, kind, argument, choices)
            conditions = [_relevance(each) for each in (*(group for _, group in groups), row)]
            question.shown_when = list(filter(None, conditions))
            if repeats := [group["name"] for each, group in groups if each == "begin_repeat"]:
                question.repeat = repeats[-1]
            questions.append(question)
    return questions


def _sheet(sheets: list[Export], name: str) -> Export | None:
    return next((each for each in sheets if folded(each.sheet or "") == name), None)


def _label(row: dict[str, str]) -> str | None:
    """The label in the form's first language."""
    labels = (text for key, text in row.items() if key.startswith("label") and text)
    return plain_label(next(labels, ""))


def _relevance(row: dict[str, str]) -> str:
    return row.get("relevant") or row.get("relevance", "")


def _question(row: dict[str, str], kind: str, argument: str, choices: Choices) -> Question:
    question = Question(row["name"], type=_TYPES.get(kind), label=_label(row))
    if _IDENTIFYING.match(kind):
        question.left_out = "identifying: a position, a device or an account"
    elif (kind not in _TYPES and kind not in _UNTYPED) or (kind == "text" and argument):
        question.left_out = "not an answer"
    elif kind.startswith("select"):
        list_name, _, other = argument.partition(" ")
        if "search(" in row.get("appearance", "") or list_name not in choices:
            question.type = "category" if question.type == "category" else "text"
            question.remarks.append("NOT TRANSLATED: its choices come from another file.")
        else:
            question.take_choices(choices[list_name] | ({"other": "Other"} if other else {}))
    if kind == "range":
        parameters = dict(re.findall(rf"(start|end)\s*=\s*{_NUMBER}", row.get("parameters", "")))
        ends = sorted([parameters.get("start", "1"), parameters.get("end", "10")], key=float)
        question.min, question.max = ends
    constraint = row.get("constraint")
    if constraint and not _take_constraint(question, constraint, choices):
        question.remarks.append(f"NOT TRANSLATED: the constraint {constraint}")
    return question


def _take_constraint(question: Question, constraint: str, choices: Choices) -> bool:
    """Take the range and the missing codes from `(. >= 0 and . <= 9) or . = -99`, if all fits."""
    if question.type not in ("integer", "number"):
        return False
    branches = re.split(r"\bor\b", re.sub(r"(?<!\w)\(|\)", " ", constraint))
    lone = [
        match for each in branches if (match := re.fullmatch(rf"\s*\.\s*=\s*{_NUMBER}\s*", each))
    ]
    ranges = [each for each in branches if each not in (match[0] for match in lone)]
    if len(ranges) != 1:
        return False
    is_whole = True
    for part in re.split(r"\band\b", ranges[0]):
        if not (bound := re.fullmatch(rf"\s*\.\s*([<>])(=?)\s*{_NUMBER}\s*", part)):
            is_whole = False
            continue
        sign, is_inclusive, number = bound.groups()
        if not is_inclusive and question.type == "integer" and "." not in number:
            number = str(int(number) + (1 if sign == ">" else -1))
        elif not is_inclusive:
            is_whole = False
        setattr(question, "min" if sign == ">" else "max", number)
    for code in (match[1] for match in lone):
        if re.fullmatch("-[0-9]+|[6-9]{2,}", code):
            labels = (each.get(code) or "" for each in choices.values())
            label = next((each for each in labels if is_missing_code(code, each)), None)
            question.missing[code] = as_reason(label or f"code {code}")
            question.guess(f"{code}, which the constraint allows, is a missing code.")
        else:
            question.min = question.max = None
            is_whole = False
    return is_whole
