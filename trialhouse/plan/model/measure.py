"""Variables that are constructed from others."""

from typing import Literal, Self

from pydantic import Field, model_validator

from trialhouse.plan.model.base import Section, Several, Text
from trialhouse.plan.model.variables import Direction, Outliers

MeasureType = Literal["continuous", "count", "binary", "category"]


class Measure(Section):
    """A constructed variable. Give one of `sql`, `sum` and `mean`."""

    label: Text | None = None
    """Its name in reports and column comments."""
    type: MeasureType | None = None
    """Left out: `binary` for a condition, `category` for text, or else `continuous`."""
    sql: Text | None = None
    """One SQL expression over attributes, items and other measures."""
    sum: Several[Text] = []
    """Variables to add up."""
    mean: Several[Text] = []
    """Variables to average."""
    reverse: Several[Text] = []
    """Those of the items that are scored `min + max - value`, by the codebook's range."""
    min_answered: int | None = Field(default=None, ge=1)
    """How many of the variables need a value. Left out: all."""
    prorate: bool = False
    """Scale a partly answered `sum` up to the full number of items."""
    waves: Several[Text] = []
    """The waves at which it is defined. Left out: wherever its inputs allow."""
    outliers: Outliers = "false"
    """Flag values beyond the outer fences. `nonzero` draws the fences from non-zero values."""
    favourable: Direction | None = None
    """Which way is good for participants. An outcome needs it to get a verdict."""

    @property
    def parts(self) -> list[str]:
        """The variables of a scale."""
        return self.sum or self.mean

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(map(bool, [self.sql, self.sum, self.mean])) != 1:
            raise ValueError("give one of `sql`, `sum` and `mean`.")
        if self.sql and (self.reverse or self.min_answered):
            raise ValueError("`reverse` and `min_answered` are for a scale, not for `sql`.")
        if self.prorate and not self.sum:
            raise ValueError("`prorate` is for a `sum`.")
        if self.parts and self.type == "category":
            raise ValueError("a scale is a number. Build the category from it with `sql`.")
        if self.min_answered and self.min_answered > len(self.parts):
            raise ValueError(
                f"`min_answered` is {self.min_answered}, but the scale has {len(self.parts)} items."
            )
        return self
