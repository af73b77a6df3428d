"""What follows from a plan's logs, windows and measures of implementation, once they are vetted."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from trialhouse.plan.expressions.parser import Expression

ROW_COLUMNS = {
    "participant_id": "VARCHAR",
    "arm": "VARCHAR",
    "design_block": "VARCHAR",
    "design_cluster": "VARCHAR",
    "design_enrolled": "DATE",
    "wave": "VARCHAR",
    "logged_on": "DATE",
}
"""What an expression can read in a row of any log, beside its fields and scores."""


@dataclass
class VettedCriterion:
    """A rule of eligibility."""

    met: Expression
    amended: dict[date, Expression]
    tolerated: Expression | None

    @property
    def sql(self) -> str:
        """The condition that was in force on `logged_on`. Undated, an amended rule is unknown."""
        if not self.amended:
            return f"({self.met.sql})"
        branches = "".join(
            f" when logged_on >= date '{day}' then ({condition.sql})"
            for day, condition in sorted(self.amended.items(), reverse=True)
        )
        return f"case{branches} when logged_on is not null then ({self.met.sql}) end"


@dataclass
class VettedSummary:
    """What a summary reads in each row."""

    log: str
    value: Expression
    where: Expression | None


@dataclass
class VettedIndicator:
    """A measure of implementation."""

    value: Expression
    where: Expression | None
    waves: list[str]
    """Empty when it belongs to no wave."""
    is_share: bool
    groups: dict[str, str | None]
    """The codes of `by` or `ticked`, with their labels."""


@dataclass(frozen=True)
class Anchor:
    """The event from which a window is counted."""

    kind: Literal["wave", "cell", "summary"]
    name: str | None = None
    wave: str | None = None


@dataclass
class Fieldwork:
    """The part of the resolved plan that concerns fieldwork."""

    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each log, the SQL type of each field and score in `marts.log_rows`."""
    scores: dict[tuple[str, str], Expression] = field(default_factory=dict)
    """Each `sql` score, by log and name."""
    criteria: dict[str, VettedCriterion] = field(default_factory=dict)
    summaries: dict[str, VettedSummary] = field(default_factory=dict)
    indicators: dict[str, VettedIndicator] = field(default_factory=dict)
    anchors: dict[str, Anchor] = field(default_factory=dict)
    """By wave, where the window is not counted from enrolment."""
    shown: dict[str, Expression] = field(default_factory=dict)
    """Each item's `shown_when`."""
    previous: dict[str, str] = field(default_factory=dict)
    """For each item with `from_previous`, the item before it."""
