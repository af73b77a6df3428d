"""Variables that are constructed from others."""

from typing import Literal, Self

from pydantic import Field, model_validator

from trialhouse.plan.model.base import Code, ListOrMapping, Section, Several, Text
from trialhouse.plan.model.variables import Direction, Outliers

MeasureType = Literal["continuous", "count", "binary", "category", "date"]


class Measure(Section):
    """A constructed variable. Give one of `sql`, `sum` and `mean`."""

    label: Text | None = None
    """Its name in reports and column comments."""
    type: MeasureType | None = None
    """Left out: `binary` for a condition, `category` for text or with `values`, `date` for a date,
    or else `continuous`."""
    values: ListOrMapping[dict[Code, Text | None]] = {}
    """The codes of a category or a binary: a list, or a map from code to label."""
    sql: Text | None = None
    """One SQL expression over attributes, items and other measures."""
    sum: Several[Text] = []
    """Variables to add up."""
    mean: Several[Text] = []
    """Variables to average."""
    reverse: Several[Text] = []
    """Those of the items that are scored `min + max - value`, by the codebook's range."""
    key: dict[str, Several[Code]] = {}
    """Maps an item of the scale to its right answer, or answers. It then scores 1 or 0. A
    select-all item is right when exactly these are ticked."""
    counts_as_wrong: Several[Text] = []
    """Missing statuses, such as `nonresponse`, for which an item in `key` scores 0."""
    min_answered: int | None = Field(default=None, ge=1)
    """How many of the variables need a value. Left out: all."""
    prorate: bool = False
    """Scale a partly answered `sum` up to the full number of items."""
    applies: Text | None = None
    """A condition for those whom the measure is about. Where it is false, the measure is
    `not_applicable`. Where it is unknown, the measure is missing."""
    missing_when: dict[Text, Text] = {}
    """Maps a reason to a condition. The first that holds makes the measure missing, with that
    reason as its status."""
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
        if self.sql and (self.reverse or self.min_answered or self.key):
            raise ValueError("`reverse`, `key` and `min_answered` are for a scale, not for `sql`.")
        if self.counts_as_wrong and not self.key:
            raise ValueError("`counts_as_wrong` is for a scale with a `key`.")
        if self.values and (self.parts or self.type not in (None, "category", "binary")):
            raise ValueError("`values` is for a category or a binary that is built with `sql`.")
        if self.values and self.type == "binary" and set(self.values) != {"0", "1"}:
            raise ValueError("the `values` of a binary are 0 and 1.")
        if self.prorate and not self.sum:
            raise ValueError("`prorate` is for a `sum`.")
        if self.parts and self.type in ("category", "date"):
            raise ValueError(f"a scale is a number. Build the {self.type} from it with `sql`.")
        if self.min_answered and self.min_answered > len(self.parts):
            raise ValueError(
                f"`min_answered` is {self.min_answered}, but the scale has {len(self.parts)} items."
            )
        return self
