"""Files with many rows per participant, and the screening log."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from trialhouse.plan.model.base import Code, Section, Several, Text
from trialhouse.plan.model.key_columns import KeyColumns
from trialhouse.plan.model.reading import FileOptions, FileOrModel
from trialhouse.plan.model.variables import Attribute, Direction

SCREENING = "screening"
"""The screening log's name among the logs."""

STATISTICS = ("count", "any", "distinct", "sum", "mean", "min", "max", "first", "last")


class RecordFile(FileOptions):
    """An export beside the sources."""

    participant: KeyColumns | None = None
    """The identifier's column or columns, where they differ from `design.participant`."""


class Score(Section):
    """A value worked out within one row of a log. Give one of `sql` and `mean`."""

    label: Text | None = None
    """Its name in reports."""
    sql: Text | None = None
    """One SQL expression over the row's columns and earlier scores."""
    mean: Several[Text] = []
    """Numeric columns or earlier scores to average."""
    reverse: Several[Text] = []
    """Those of the columns that are scored `min + max - value`."""
    min_answered: int | None = Field(default=None, ge=1)
    """How many of them need a value. Left out: all."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.sql) == bool(self.mean):
            raise ValueError("give one of `sql` and `mean`.")
        if self.sql and (self.reverse or self.min_answered):
            raise ValueError("`reverse` and `min_answered` are for a `mean`.")
        if (self.min_answered or 0) > len(self.mean):
            raise ValueError(f"`min_answered` is more than the {len(self.mean)} in `mean`.")
        return self


class Summary(Section):
    """A variable made from a participant's rows of a log. Give one statistic, `count` to `last`."""

    label: Text | None = None
    """Its name in reports and column comments."""
    count: Text | None = None
    """A condition: how many rows meet it. `true` counts them all."""
    any: Text | None = None
    """A condition: 1 when a row meets it, or else 0."""
    distinct: Text | None = None
    """An expression: how many different values it takes."""
    sum: Text | None = None
    """A number to add up. It is 0 with no rows, and missing when a row lacks the number."""
    mean: Text | None = None
    """A number to average, over the rows that have it."""
    min: Text | None = None
    """A number or date: the lowest."""
    max: Text | None = None
    """A number or date: the highest."""
    first: Text | None = None
    """An expression: its value in the earliest row that has one, by date and then by row."""
    last: Text | None = None
    """An expression: its value in the latest row that has one."""
    where: Text | None = None
    """A condition that a row must meet to be used."""
    span: Literal["study", "up_to_wave", "wave"] = "study"
    """Which rows count at a wave: all, those up to it, or only its own. A row's wave is that of
    `wave_column`, or else the first whose questionnaire was completed on or after the row's day."""
    favourable: Direction | None = None
    """Which way is good for participants. An outcome needs it to get a verdict."""

    @property
    def statistic(self) -> str:
        """The key that was given."""
        return next(key for key in STATISTICS if getattr(self, key))

    @model_validator(mode="after")
    def _one_statistic(self) -> Self:
        if len([key for key in STATISTICS if getattr(self, key)]) != 1:
            raise ValueError(f"give one of {', '.join(f'`{key}`' for key in STATISTICS)}.")
        return self


class Log(RecordFile, FileOrModel):
    """An export with any number of rows per participant, such as sessions or adverse events."""

    label: Text | None = None
    """Its name in reports."""
    per_participant: bool = True
    """False for a log of the project, whose rows name no participant."""
    date: Text | None = None
    """The column that holds the row's date. Expressions read it as `logged_on`."""
    wave_column: Text | None = None
    """The column that says which wave a row is about. It may be blank."""
    waves: dict[Code, Text] = {}
    """Maps the values of `wave_column` to waves. Left out: the values are the waves' names."""
    fields: dict[str, Attribute] = {}
    """What each row records, with a codebook as for an attribute."""
    columns: dict[str, Text] = {}
    """Maps a field to its column, where the names differ."""
    one_row_per: Several[Text] = []
    """The fields, or `participant_id`, `logged_on` or `wave`, that tell a participant's rows apart.
    A repeat is then dropped, and rows that differ stop the run. Left out: every row counts."""
    scores: dict[str, Score] = {}
    """Values worked out within each row."""
    summaries: dict[str, Summary] = {}
    """Variables made from each participant's rows."""


class Criterion(Section):
    """A rule of eligibility, as conditions on a row of the screening log."""

    label: Text | None = None
    """Why someone who fails it was excluded, as the flow diagram words it."""
    met: Text = "true"
    """The condition when screening began. Left out: everyone met it until it was amended."""
    amended: dict[date, Text] = {}
    """Maps a day to the condition for those screened on or after it."""
    tolerated: Text | None = None
    """A condition under which someone who failed, but was randomised, still counts as eligible."""
    counts_as: Literal["ineligible", "declined", "other"] = "ineligible"
    """The heading under which its exclusions are counted."""


class Screening(Log):
    """A log of everyone who was screened. The identifier may be blank for those not enrolled."""

    criteria: dict[Text, Criterion] = {}
    """The rules, in order. An exclusion is counted under the first that fails."""
