"""Items and attributes, and the rules that clean them."""

import math
from datetime import date
from typing import Any, Literal, Self

from pydantic import model_validator

from trialhouse.plan.model.base import Code, ListOrMapping, Section, Several, Switch, Text

ItemType = Literal["integer", "number", "category", "choices", "date", "text"]
Direction = Literal["higher", "lower"]
Outliers = Switch[Literal["false", "true", "nonzero", "nonzero_if_no_spread"]]


class Skip(Section):
    """A logical edit: what an unanswered item must be, given other answers."""

    when: Text
    """A condition on cleaned items and attributes."""
    value: Code
    """The value that an unanswered cell takes when the condition holds."""


class Attribute(Section):
    """Something measured once per participant."""

    type: ItemType = "number"
    """Left out: `category` when there are `values`, or else `number`."""
    label: Text | None = None
    """Its name in reports and column comments."""
    min: float | None = None
    """The lowest valid number."""
    max: float | None = None
    """The highest valid number."""
    values: ListOrMapping[dict[Code, Text | None]] = {}
    """The valid codes: a list, or a map from code to label."""
    missing: dict[Code, Text] = {}
    """Maps a missing code to its reason, which becomes the cell's status."""
    other: Code | None = None
    """For `choices`: the code that written text takes. Left out: such an answer is invalid."""
    after_baseline: bool = False
    """For an attribute: it became known after randomisation. It is then no covariate, and a sample
    that depends on it is endogenous."""
    skip: Skip | None = None
    """A logical edit of unanswered cells."""
    outliers: Outliers = "false"
    """Flag values beyond the outer fences. `nonzero` draws the fences from non-zero values, and
    `nonzero_if_no_spread` does so only at a wave where both fourths are zero."""
    favourable: Direction | None = None
    """Which way is good for participants. An outcome needs it to get a verdict."""

    @model_validator(mode="before")
    @classmethod
    def _values_imply_a_category(cls, data: Any) -> Any:
        has_values = isinstance(data, dict) and data.get("values")
        return {"type": "category", **data} if has_values else data

    @property
    def is_numeric(self) -> bool:
        """Whether arithmetic applies."""
        return self.type in ("integer", "number")

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        """The codebook's range of a numeric variable."""
        if self.is_numeric and self.values:
            numbers = [float(code) for code in self.values]
            return min(numbers), max(numbers)
        return self.min, self.max

    @model_validator(mode="after")
    def _codebook_fits_type(self) -> Self:
        has_range = self.min is not None or self.max is not None
        if not self.is_numeric and (has_range or self.outliers != "false"):
            raise ValueError(f"`min`, `max` and `outliers` are for numbers, not a {self.type}.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"`min` ({self.min:g}) is above `max` ({self.max:g}).")
        if self.values and self.type in ("date", "text"):
            raise ValueError(f"a {self.type} has no `values`. Use `type: category`.")
        if self.type == "choices" and not self.values:
            raise ValueError("a select-all item needs its `values`.")
        if self.other and self.type != "choices":
            raise ValueError("`other` is for a select-all item, which has `type: choices`.")
        if self.other and self.other not in self.values:
            raise ValueError(f"`other` is `{self.other}`, which is not in `values`. Add it there.")
        if self.is_numeric and (wrong := [code for code in self.values if not self.admits(code)]):
            raise ValueError(f"the value `{wrong[0]}` is not a valid {self.type} here.")
        return self

    def admits(self, code: str) -> bool:
        """Whether a code written in the plan is inside this codebook."""
        if self.values and code not in self.values:
            return False
        try:
            if self.type == "date":
                date.fromisoformat(code)
            if not self.is_numeric:
                return True
            number = float(code)
        except ValueError:
            return False
        return (
            math.isfinite(number)
            and (self.type == "number" or number.is_integer())
            and (self.min is None or number >= self.min)
            and (self.max is None or number <= self.max)
        )


class Item(Attribute):
    """Something asked at waves."""

    waves: Several[Text] = []
    """The waves at which it is asked. Left out: all."""
    shown_when: Text | None = None
    """The condition under which the form shows it, as for an alternate version of a question.
    Where that is false, a blank that no edit has filled is `not_applicable`."""
    from_previous: dict[Code, Code] = {}
    """A logical edit of unanswered cells: maps an answer given to the item just above this one to
    the value that it implies."""
    inferred: dict[Code, Text] = {}
    """A logical edit from any answers that were given, later ones too: maps a value to the
    condition under which an unanswered cell takes it. It comes before the other edits."""
    reason_from: Several[Text] = []
    """The items whose answers would have made the form skip this one. A blank that no edit has
    filled takes the status of the first that a check withdrew."""


class Check(Section):
    """A named cleaning rule. Give one of `inconsistent`, `never_decreases` and `unreliable`."""

    label: Text | None = None
    """The rule's name in reports."""
    inconsistent: Text | None = None
    """A condition under which the answers in `items` contradict each other."""
    items: Several[Text] = []
    """The items that become `inconsistent`."""
    never_decreases: Several[Text] = []
    """Items that cannot fall from one wave to a later one."""
    may_become: dict[Code, Several[Code]] = {}
    """For `never_decreases` items whose codes have no order: maps a code to those that may follow
    it. Any other change is a fall."""
    unreliable: Text | None = None
    """A condition under which the whole questionnaire is flagged as unreliable."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(map(bool, [self.inconsistent, self.never_decreases, self.unreliable])) != 1:
            raise ValueError("give one of `inconsistent`, `never_decreases` and `unreliable`.")
        if bool(self.inconsistent) != bool(self.items):
            raise ValueError("`inconsistent` and `items` go together. Give both or neither.")
        if self.may_become and not self.never_decreases:
            raise ValueError("`may_become` is for `never_decreases`.")
        return self
