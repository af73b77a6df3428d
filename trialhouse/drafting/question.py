"""A question as a draft knows it, from a codebook or from its answers."""

import html
import re
import unicodedata
from dataclasses import dataclass, field

from trialhouse.intake.cell_formats.codes import as_reason
from trialhouse.intake.cell_formats.encoded import NO_ANSWER
from trialhouse.plan.variables import FIXED_COLUMNS

_OUT_OF_BAND = re.compile(r"-[0-9]+|(6{2,}|7{2,}|8{2,}|9+)[6-9]?")


@dataclass(eq=False)
class Question:
    """What will become an item, unless it is `left_out`."""

    column: str
    """Its name in the export."""
    name: str = ""
    type: str | None = None
    """None while nothing says what it is."""
    label: str | None = None
    min: str | None = None
    max: str | None = None
    values: dict[str, str | None] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    shown_when: list[str] = field(default_factory=list)
    """Its skip logic and that of its groups, in the form's own language."""
    form: str | None = None
    """Its REDCap form."""
    left_out: str | None = None
    """Why it is not in the plan."""
    remarks: list[str] = field(default_factory=list)
    waves: list[str] = field(default_factory=list)
    is_attribute: bool = False
    repeat: str | None = None
    """The XLSForm repeat that it is in."""
    log: str | None = None
    """The log that it is a field of."""
    skip: tuple[str, str] | None = None
    other: str | None = None
    after_baseline: bool = False
    stem: str | None = None
    """In a wide file, what its columns' names share."""
    wide_columns: dict[str, str] = field(default_factory=dict)
    """Its column at each wave of a wide file."""
    span: str | None = None
    """The lowest and the highest of its entries."""
    voided: int = 0
    """How many of its answers the draft would make invalid."""

    def guess(self, text: str) -> None:
        """Mark something that the team must confirm."""
        self.remarks.append(f"GUESS: {text}")

    def take_choices(self, choices: dict[str, str | None]) -> None:
        """Set its values. A code such as -99 for `Refused` is a missing code."""
        for code, label in choices.items():
            if label and is_missing_code(code, label):
                self.missing[code] = as_reason(label)
                self.guess(f"{code} ({label}) is a missing code.")
            else:
                self.values[code] = label
        answers = {code: (label or "").casefold() for code, label in self.values.items()}
        if self.type == "category" and answers == {"0": "no", "1": "yes"}:
            self.type = "integer"


def is_missing_code(code: str, label: str) -> bool:
    """Whether a labelled code looks like a reason for having no answer."""
    return bool(_OUT_OF_BAND.fullmatch(code) and NO_ANSWER.match(label))


def plain_label(text: str) -> str | None:
    """A label on one line, without markup."""
    bare = html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>", " ", text))
    return " ".join("".join(c if c.isprintable() else " " for c in bare).split()) or None


def plan_name(text: str, taken: set[str]) -> str:
    """A name that the plan allows and that is not in `taken`, to which it is added."""
    name = "_".join(re.findall(r"\w+", unicodedata.normalize("NFC", text))).strip("_")[:60] or "x"
    if name[0].isdigit():
        name = f"q{name}"
    if name.lower() in (*FIXED_COLUMNS, "null", "true", "false"):
        name = f"{name}_answer"
    candidates = (name if count == 1 else f"{name}_{count}" for count in range(1, len(taken) + 2))
    free = next(each for each in candidates if each.lower() not in taken)
    taken.add(free.lower())
    return free
