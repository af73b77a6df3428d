"""The rows of the result tables. Each field's docstring is its column's comment."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["ok", "no_data", "not_estimable"]


class NotEstimable(Exception):
    """Why a fit cannot be made. It becomes a row's note."""


@dataclass(kw_only=True)
class FitRow:
    """What identifies a fit's row."""

    analysis: str = ""
    """The analysis's name in the plan."""
    variant: str = ""
    """`benchmark`, or the variant's name."""
    outcome: str = ""
    """The dependent variable."""
    wave: str = ""
    """The wave at which the outcome is taken."""
    term: str
    """An arm (that arm minus control), `B - A` or `pooled`."""


@dataclass(kw_only=True)
class Estimate(FitRow):
    """One row is one estimate. A fit that cannot be made has its rows too, with the reason."""

    subgroup: str | None = None
    """NULL for the whole sample, `sex = 1` for a group, or `sex: 2 - 1` for a difference."""
    estimate: float | None = None
    """The effect, in the outcome's units."""
    std_error: float | None = None
    """Its standard error, of the kind in `se`."""
    ci_low: float | None = None
    """The lower end of the interval, which covers 1 - alpha."""
    ci_high: float | None = None
    """The upper end of the interval."""
    p_value: float | None = None
    """Two-sided."""
    p_adjusted: float | None = None
    """Corrected for multiple tests. NULL when the analysis has no `adjust`."""
    n: int = 0
    """How many participants are in the fit, in all arms."""
    n_treatment: int | None = None
    """How many are on the first side of the term, within the subgroup."""
    n_control: int | None = None
    """How many are on the side that is subtracted."""
    n_clusters: int | None = None
    """How many clusters are in the fit, when errors are clustered."""
    df: float | None = None
    """The degrees of freedom of the t test. NULL for a z test."""
    method: str = ""
    """The estimator."""
    se: str = ""
    """The kind of standard error."""
    alpha: float = 0.05
    """The level of the test."""
    adjusted_mean_treatment: float | None = None
    """The mean prediction had everyone been on the first side of the term."""
    adjusted_mean_control: float | None = None
    """The mean prediction had everyone been on the other side."""
    effect_size: float | None = None
    """The estimate over the pooled SD, or for a binary outcome the Cox index."""
    effect_size_wwc: float | None = None
    """The effect size times 1 - 3 / (4N - 9), as the What Works Clearinghouse gives it."""
    effect_size_kind: str | None = None
    """`hedges_g` or `cox`."""
    status: Status = "ok"
    """`ok`, `no_data` or `not_estimable`."""
    note: str | None = None
    """Why there is no estimate, or what a reader should know about it."""
    is_simulated: bool = False
    """Whether the data is simulated."""

    def add_note(self, note: str) -> None:
        """Append a sentence to the note."""
        self.note = f"{self.note} {note}" if self.note else note


@dataclass(kw_only=True)
class Balance(FitRow):
    """One row is a baseline variable in one analytic sample, on those who have it observed."""

    variable: str
    """The baseline variable."""
    level: str | None = None
    """For a category, the level whose share is compared. Of two levels, only the second is."""
    n_treatment: int = 0
    """How many on the first side of the term have it observed."""
    n_control: int = 0
    """How many on the other side do."""
    mean_treatment: float | None = None
    """The unadjusted mean or share on the first side."""
    mean_control: float | None = None
    """The unadjusted mean or share on the other side."""
    sd_treatment: float | None = None
    """The standard deviation on the first side."""
    sd_control: float | None = None
    """The standard deviation on the other side."""
    difference: float | None = None
    """Adjusted for blocks when the analysis is."""
    std_error: float | None = None
    """Of the difference, of the same kind as the analysis's."""
    p_value: float | None = None
    """Two-sided."""
    effect_size: float | None = None
    """The difference over the pooled SD, or for a share the Cox index."""
    effect_size_wwc: float | None = None
    """The effect size times 1 - 3 / (4N - 9)."""
    effect_size_kind: str | None = None
    """`hedges_g` or `cox`."""
    is_adjusted_for: bool = False
    """Whether the fit has this variable as a covariate."""
    rating: str | None = None
    """By `effect_size_wwc`: `met`, `met_with_adjustment`, `needs_adjustment` or `not_met`."""
    note: str | None = None
    """Why a figure is missing."""
    is_simulated: bool = False
    """Whether the data is simulated."""
