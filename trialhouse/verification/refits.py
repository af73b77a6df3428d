"""What an independent fit gives, and how near Trialhouse's figures must be to it."""

from collections.abc import Callable
from dataclasses import dataclass

from trialhouse.study.warehouse import Row

TOLERANCE = 1e-5
"""As a share of the standard error. Of the figure itself for a p-value, or with no error."""
LOOSE_TOLERANCE = 2e-3
"""The same, where statsmodels differentiates numerically or stops its search early."""
ROUNDING = 1e-12
"""Two figures this near are equal, whatever their size."""


class NotChecked(Exception):
    """Why there is no independent fit. It is printed, so it never holds data."""


@dataclass(frozen=True)
class Refit:
    """One estimate, made again. What is None has no independent value."""

    checked_by: str
    estimate: float
    std_error: float | None = None
    p_value: float | None = None
    tolerance: float = TOLERANCE


Reader = Callable[[Row], Refit]
"""Reads off a fitted model what a row of `results.estimates` should hold."""
