"""How questionnaires were collected and corrected, and how the programme was delivered."""

from typing import Self

from pydantic import Field, model_validator

from trialhouse.plan.model.base import Code, Section, Several, Text
from trialhouse.plan.model.key_columns import KeyColumns
from trialhouse.plan.model.logs import RecordFile

PATTERNS = {
    "none": "No pattern",
    "same": "The same option throughout",
    "alternating": "Two options in turn",
    "cycling": "Every option in order",
}


class Corrections(RecordFile):
    """A file with the columns `participant`, `wave`, `item`, `old`, `new`, `who` and `why`."""

    participant: KeyColumns = "participant"
    """The identifier's column or columns."""


class Modes(Section):
    """The ways in which a questionnaire can be taken, such as online, on paper or by phone."""

    item: Text
    """The category item that records the mode. Alone in a row, it makes no questionnaire."""
    short_forms: dict[Code, Several[Text]] = {}
    """Maps a mode to the only items that it asks. Its other blanks are `not_on_form`."""


class Pattern(Section):
    """A category variable for how options were picked: `same`, `alternating`, `cycling`, `none`."""

    label: Text | None = None
    """Its name in reports and column comments."""
    items: Several[Text] = Field(min_length=4)
    """The multiple-choice items, in the questionnaire's order."""
    min_answered: int = Field(default=10, ge=4)
    """With fewer answers than this, chance could make a pattern, so it is `none`."""


class Indicator(Section):
    """A measure of implementation: a mean over participants, or over the rows of a log."""

    label: Text | None = None
    """Its name in reports."""
    domain: Text | None = None
    """Its heading, such as `fidelity`, `dosage`, `crossover` or `contamination`."""
    log: Text | None = None
    """The log whose rows are averaged. Left out: randomised participants."""
    value: Text | None = None
    """A number, or a condition, whose mean is then a share. Missing values are left out."""
    ticked: Text | None = None
    """In place of `value`, a select-all item: each option's share of the questionnaires."""
    where: Text | None = None
    """A condition for being counted."""
    arms: Several[Code] = []
    """Left out: every arm, each in a row of its own."""
    waves: Several[Text] = []
    """Left out: each wave at which the value is measured, or none if it does not change."""
    by: Text | None = None
    """A category, each of whose values gets a row beside the overall one."""
    rating: bool = False
    """Also give the mean as a whole point of its scale: 1.5 to 2.4 is 2."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.value) == bool(self.ticked):
            raise ValueError("give one of `value` and `ticked`.")
        if self.ticked and (self.log or self.by):
            raise ValueError("`ticked` is for an item, and goes with neither `log` nor `by`.")
        if self.log and self.waves:
            raise ValueError("a log's rows are chosen with `where`, not `waves`.")
        return self
