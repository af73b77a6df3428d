"""Tests and intervals for linear combinations of a fit's coefficients."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from stats.arrays import Floats
from stats.results import NotEstimable


@dataclass(frozen=True)
class Test:
    """An estimate with its standard error. With no degrees of freedom the test is a z test."""

    estimate: float
    std_error: float
    df: float | None

    @property
    def p_value(self) -> float:
        """Two-sided."""
        below = -abs(self.estimate / self.std_error)
        return 2 * float(special.stdtr(self.df, below) if self.df else special.ndtr(below))

    def interval(self, alpha: float) -> tuple[float, float]:
        """The interval that covers 1 - alpha."""
        level = 1 - alpha / 2
        quantile = float(special.stdtrit(self.df, level) if self.df else special.ndtri(level))
        return self.estimate - quantile * self.std_error, self.estimate + quantile * self.std_error


@dataclass
class Coefficients:
    """A fitted model. A column that was left out as collinear has a coefficient of 0."""

    values: Floats
    covariance: Floats
    df: float | None
    kept: list[int]
    unidentified: Floats
    """Directions in which the coefficients could move without changing the fit."""
    n_clusters: int | None = None
    negligible: float = 0
    """A standard error this small is rounding error."""
    notes: list[str] = field(default_factory=list)

    def identifies(self, weights: Floats) -> bool:
        """Whether the data tell this combination of coefficients apart from the rest."""
        scale = np.abs(self.unidentified).max(axis=1, initial=0)
        return bool(np.all(np.abs(self.unidentified @ weights) <= 1e-7 * scale))

    def test(self, weights: Floats) -> Test:
        """Test that a combination of coefficients is zero."""
        if not self.identifies(weights):
            raise NotEstimable("No block holds both sides of this comparison.")
        std_error = max(float(weights @ self.covariance @ weights), 0) ** 0.5
        if not std_error > self.negligible:
            raise NotEstimable("The model leaves no variation from which to get a standard error.")
        return Test(float(weights @ self.values), std_error, self.df)
