"""Questions from a REDCap data dictionary."""

import re

from trialhouse.drafting.question import Question, plain_label
from trialhouse.drafting.tables import records
from trialhouse.intake.readers.export import Export, loose

# The dictionary as it is downloaded, and as the API gives it.
_FIELDS = {
    "name": ("variablefieldname", "fieldname"),
    "choices": ("choicescalculationsorsliderlabels", "selectchoicesorcalculations"),
    "validation": ("textvalidationtypeorshowslidernumber",),
    "logic": ("branchinglogicshowfieldonlyif", "branchinglogic"),
}
_FIXED_CHOICES = {"yesno": "0, No | 1, Yes", "truefalse": "0, False | 1, True"}
_NOT_ANSWERS = {"file": "an upload", "notes": "free text, which may identify someone"}


def is_dictionary(export: Export) -> bool:
    """Whether a table is a REDCap data dictionary."""
    return {"form_name", "field_type", "field_label"} <= set(map(loose, export.header))


def dictionary_questions(export: Export) -> list[Question]:
    """Every field. The first identifies the record."""
    rows = [
        row | {key: next((row[n] for n in names if n in row), "") for key, names in _FIELDS.items()}
        for row in records(export)
    ]
    return [_question(row) for row in rows if row["name"] and row["fieldtype"] != "descriptive"]


def _question(row: dict[str, str]) -> Question:
    question = Question(row["name"], label=plain_label(row["fieldlabel"]), form=row["formname"])
    question.shown_when = [row["logic"]] if row["logic"] else []
    kind, validation = row["fieldtype"].lower(), row["validation"].lower()
    low, high = row.get("textvalidationmin"), row.get("textvalidationmax")
    if kind in ("radio", "dropdown", "checkbox", *_FIXED_CHOICES):
        question.type = "choices" if kind == "checkbox" else "category"
        pairs = (
            each.partition(",") for each in _FIXED_CHOICES.get(kind, row["choices"]).split("|")
        )
        question.take_choices({c.strip(): plain_label(label) for c, _, label in pairs if c.strip()})
    elif kind == "slider":
        question.type, question.min, question.max = "integer", low or "0", high or "100"
    elif kind == "calc":
        question.type = "number"
        question.remarks.append(f"REDCap calculates it as: {row['choices']}")
    elif validation.startswith(("integer", "number", "float")):
        question.type = "integer" if validation == "integer" else "number"
        question.min, question.max = _limit(question, low), _limit(question, high)
    elif validation.startswith("date"):
        question.type = "date"
    question.left_out = _NOT_ANSWERS.get(kind)
    if re.match("email|phone|zipcode|postalcode|ssn|mrn", validation):
        question.left_out = "identifying: contact details or a personal number"
    if row.get("identifier", "").lower() in ("y", "yes", "1"):
        question.left_out = "identifying: flagged in the dictionary"
    return question


def _limit(question: Question, text: str | None) -> str | None:
    if not text or re.fullmatch(r"-?[0-9]*[.,]?[0-9]+", text):
        return text.replace(",", ".") if text else None
    question.remarks.append(f"NOT TRANSLATED: the limit {text}")
    return None
