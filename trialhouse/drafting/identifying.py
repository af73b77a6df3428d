"""Which columns look as if they identify someone."""

import re
from collections.abc import Mapping

from trialhouse.drafting.question import Question

# Words that mean it whatever the column holds, and words that do only where it holds text or
# long numbers: `phone` may be a number to ring, or whether someone has one.
_SURE = {
    "a name": r"(first|last|full|middle|family|given|sur|nick|maiden|user|f|l) ?name|initials"
    r"|signature",
    "contact details": r"ip ?addr(ess)?|(device|sim|subscriber) ?id|devicephonenum|imei",
    "an address": r"zip ?(code)?|post(al)? ?code",
    "a position": r"gps\w*|geo ?(point|trace|shape|location)|\w*(latitude|longitude|altitude)"
    r"|lat|lon|lng|location ?accuracy",
    "a date of birth": r"dob|birth ?(date|day)|date ?of ?birth",
    "a personal number": r"ssn|mrn|passport|national ?id|nhs ?(number|no)|aadhaa?r",
}
_IN_TEXT = {
    "a name": r"\w*names?|nombre|nom",
    "contact details": r"e ?mail\w*|\w*phone\w*|mobile|tel|cell|fax|whatsapp|contact|ip",
    "an address": r"\w*address\w*|addr|street|city|town|village|landmark",
    "a position": r"coord\w*|position",
}
_STAFF = r"enum|enumerator|interviewer"
_INSTITUTION = (
    r"hospital|hosp|clinic|cent(re|er)|site|facility|institution|practice|school|college"
    r"|university|academy|infirmary|district|region|county|province|state|country"
)
_MOST_INSTITUTIONS = 500
_ENTRIES = {
    "contact details": r".*\w@[\w-]+\.\w.*|\+[0-9][0-9 ()-]{8,}"
    r"|\(?[0-9]{3}\)?[ -][0-9]{3}[ -][0-9]{4}"
    r"|0[0-9 ]{9,12}|([0-9]{1,3}\.){3}[0-9]{1,3}",
    "a position": r"-?[0-9]{1,2}\.[0-9]{4,}[ ,]+-?[0-9]{1,3}\.[0-9]{4,}.*",
}


def names_institutions(question: Question, cells: Mapping[str, int]) -> bool:
    """Whether a column names hospitals, schools or the like, each of which has several rows."""
    if not cells or len(cells) > min(_MOST_INSTITUTIONS, sum(cells.values()) / 2):
        return False
    named = sum(bool(re.search(rf"\b({_INSTITUTION})\b", cell.lower())) for cell in cells)
    # Written answers mention a school too, but few are given twice, or in capitals.
    are_names = all(cell[0].isupper() for cell in cells) and min(cells.values()) > 1
    return _is_institution(question) or (are_names and named * 2 > len(cells))


def _is_institution(question: Question) -> bool:
    pattern = rf"(name of (the )?)?(\w+ )?({_INSTITUTION}) ?(name|id|code)?"
    names = _words(question), (question.label or "").lower()
    return any(re.fullmatch(pattern, each) for each in names)


def _words(question: Question) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", question.name or question.column)
    return " ".join(re.findall(r"[^\W\d_]+", spaced)).lower()


def why_identifying(question: Question, cells: Mapping[str, int]) -> str | None:
    """The kind of identifying detail, by a question's name, label or entries."""
    name = _words(question)
    label = (question.label or "").lower()
    has_short_numbers = bool(cells) and all(re.fullmatch(r"-?[0-9.,]{1,5}", c) for c in cells)
    is_text = not question.values and not question.max and not has_short_numbers
    # Labels that were made from the entries, as Stata's `encode` does, are the entries.
    is_named = bool(re.search(r"\bname$", name))
    # A member of staff may be known by a code, which names nobody.
    is_coded = has_short_numbers and not any(question.values.values())
    if not is_coded and re.search(rf"\b({_STAFF})\b", f"{name} | {label}" if is_text else name):
        return "a name"
    for kind, pattern in _SURE.items():
        if re.search(rf"\b({pattern})\b", f"{name} | {label}" if is_text else name):
            return kind
    is_institution = _is_institution(question) and names_institutions(question, cells)
    for kind, pattern in _IN_TEXT.items():
        if kind == "a name" and is_institution:
            continue
        words = f"{name} | {label}" if question.type in (None, "text") else name
        if (is_text or is_named) and re.search(rf"\b({pattern})\b", words):
            return kind
    for kind, pattern in _ENTRIES.items():
        if any(re.fullmatch(pattern, cell[:200], re.DOTALL) for cell in cells):
            return kind
    return None
