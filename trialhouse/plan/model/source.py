"""Where the answers are."""

from typing import Literal, Self

from pydantic import model_validator

from trialhouse.plan.model.base import Code, Several, Text
from trialhouse.plan.model.reading import FileOptions


class Source(FileOptions):
    """An export, or a set of exports with the same columns."""

    participant: Text | None = None
    """The identifier's column, where it differs from `design.participant`."""
    wave: Text | None = None
    """The wave that the whole file belongs to."""
    wave_column: Text | None = None
    """The column that says which wave a row belongs to."""
    waves: dict[Code, Text] = {}
    """Maps the values of `wave_column` to waves. Left out: the values are the waves' names."""
    columns: dict[str, Text] = {}
    """Maps an item or attribute to its column, where the names differ."""
    prefix: Text | None = None
    """What this form puts before each name that `columns` does not map, such as `BSL_`."""
    holds: Several[Text] = []
    """The attributes and items on this form, beside those in `columns`. Left out: all it has."""
    date: Text | None = None
    """The column that holds the completion date."""
    duplicates: Literal["refuse", "first", "last"] = "refuse"
    """What to do when rows for one participant and wave differ. Order is by file name, then row."""

    def column(self, name: str) -> str:
        """The column of an attribute or item."""
        return self.columns.get(name, (self.prefix or "") + name)

    def names(self, name: str) -> bool:
        """Whether the plan says that this source has an attribute or item."""
        return name in self.columns or name in self.holds

    @model_validator(mode="after")
    def _one_way_to_the_wave(self) -> Self:
        if self.wave and self.wave_column:
            raise ValueError("give `wave` or `wave_column`, not both.")
        if self.waves and not self.wave_column:
            raise ValueError("`waves` maps the values of a column. Name it with `wave_column`.")
        return self
