"""How survey platforms name the columns of a select-all question."""

import re
from dataclasses import dataclass

from trialhouse.intake.readers.export import folded, squeezed
from trialhouse.plan.model.variables import Attribute

LABELLED_BOX = re.compile(r"(.*?)\s*\(choice='?(.*?)'?\)", re.DOTALL)
"""A box in REDCap's export with labels."""

_LIME_WITH_TEXT = re.compile(r"(\w+)\[(\w+)\]\. .*?(?:\[([^\[\]]+)\])?", re.DOTALL)
_CODED = (
    re.compile(r"(.+?)___(\w+)"),  # REDCap
    re.compile(r"(.+?)__(n?[0-9]+)"),  # Survey Solutions
    re.compile(r"(\w+)\[(\w+)\]"),  # LimeSurvey
    re.compile(r"(\w+)\.(\w+)\."),  # The same, once R has read it
)
_LABELLED = (
    LABELLED_BOX,
    re.compile(r"(.+?)\s*\[([^\[\]]+)\]", re.DOTALL),  # LimeSurvey, SurveyMonkey
    re.compile(r"(\w+)#(.+)"),  # Castor
)
_WRITE_IN = re.compile(r"others?(text|.*specify.*)?")


@dataclass(frozen=True)
class Box:
    """What a column's name says of it."""

    question: str
    code: str | None = None
    label: str | None = None

    @property
    def option(self) -> str:
        """The name of the choice."""
        return self.code or self.label or ""

    @property
    def is_write_in(self) -> bool:
        """Whether it may hold the text that was written under "Other"."""
        return any(_WRITE_IN.fullmatch(squeezed(each or "")) for each in (self.code, self.label))

    def choice(self, codebook: Attribute) -> str | None:
        """The plan's code for it. A label goes first, since it may be another choice's code."""
        codes = [*codebook.missing, *codebook.values]
        labels = {label: code for code, label in codebook.values.items() if label}
        by_code = list(zip(codes, codes, strict=True))[::-1]
        # -99 is written `_99`, or `n99`. 1 is SQ001 to LimeSurvey, and 0001 to SurveyMonkey.
        numbered = re.sub(
            "^(sq)?0*(?=[0-9])", "", re.sub("^n(?=[0-9]+$)", "-", folded(self.option))
        )
        for word, known in (
            (self.code, [*by_code, *labels.items()]),
            (self.label, [*labels.items(), *by_code]),
            (None if self.label else numbered, by_code),
        ):
            for spelling in (_spelt, _lettered):
                for text, code in known if word and spelling(word) else []:
                    if spelling(text) == spelling(word or ""):
                        return code
        if self.is_write_in:
            named = (code for label, code in labels.items() if Box("", label).is_write_in)
            return codebook.other or next(named, None)
        return None


def marked_box(name: str) -> Box | None:
    """The box that a name stands for, in the layouts that set the choice apart."""
    name = name.strip()
    if match := _LIME_WITH_TEXT.fullmatch(name):
        return Box(*match.groups())
    for pattern in (LABELLED_BOX, *_CODED, *_LABELLED):
        if match := pattern.fullmatch(name):
            return Box(match[1], match[2]) if pattern in _CODED else Box(match[1], label=match[2])
    return None


def _spelt(code: str) -> str:
    return re.sub(r"\W", "_", folded(code))


def _lettered(label: str) -> str:
    """Words without their punctuation. Figures need theirs: `1-2` is not `12`."""
    return (
        "" if re.search("[0-9]", label) and not re.search(r"[^\W\d_]", label) else squeezed(label)
    )
