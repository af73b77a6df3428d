"""Tests and intervals for linear combinations of a fit's coefficients."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from stats.arrays import Codes, Floats, Mask, dummies, group_codes, group_sums
from stats.result_rows import Estimate, FitRow, NotEstimable
from trialhouse.estimate_notes import Note


class LeaveOut(Exception):
    """Some rows tell a model nothing, so it asks to be fitted again without them."""

    def __init__(self, rows: Mask, why: str) -> None:
        super().__init__(why)
        self.rows, self.note = rows, Note(why, people=int(rows.sum()))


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

    def fill(self, row: Estimate, alpha: float, scale: str = "difference") -> None:
        """Write the test into a row of the results."""
        row.estimate, row.std_error, row.df = self.estimate, self.std_error, self.df
        row.ci_low, row.ci_high = low, high = self.interval(alpha)
        row.p_value, row.statistic, row.scale = self.p_value, self.estimate / self.std_error, scale
        if scale.startswith("log_") and high < 700:
            row.ratio, row.ratio_low, row.ratio_high = map(math.exp, (self.estimate, low, high))


@dataclass(frozen=True)
class Working:
    """A fit as the weighted linear regression that it is, or that it ended on."""

    columns: Floats
    """The kept columns."""
    weights: Floats
    scores: Floats
    """Each row's weighted residual."""
    blocks: Codes

    def whitened(self) -> tuple[Floats, Floats, Floats]:
        """An orthonormal basis of the weighted design with its block dummies, the residuals on
        that scale, and the matrix that takes the basis's coefficients to the kept columns'."""
        root = np.sqrt(self.weights)
        centred = self.columns - self.columns.mean(axis=0)
        basis, triangle = np.linalg.qr(
            np.column_stack([centred, dummies(self.blocks)]) * root[:, None]
        )
        return basis, self.scores / root, np.linalg.inv(triangle)[: self.columns.shape[1]]


Margin = Callable[[Floats, Mask], tuple[float, Floats]]
"""The mean prediction for some rows with other columns, and its gradient in the parameters."""


@dataclass
class Coefficients:
    """A fitted model. Its parameters start with the design's columns, and may go on after them.

    A column that was left out as collinear has a coefficient of 0.
    """

    values: Floats
    covariance: Floats
    df: float | None
    kept: list[int]
    unidentified: Floats
    """Directions in which the coefficients could move without changing the fit."""
    why_unidentified: str = "no_block_has_both"
    """A note's code."""
    n_clusters: int | None = None
    negligible: float = 0
    """A standard error this small is rounding error."""
    notes: list[Note] = field(default_factory=list)
    df_of: Callable[[Floats], float] | None = None
    """Degrees of freedom that differ by combination."""
    working: Working | None = None
    scale: str = "difference"
    margin: Margin | None = None
    """None for a linear model."""
    zero_part: int | None = None
    """In a two-part model, where the coefficients of the chance of a zero start."""
    model_covariance: Floats | None = None
    """The inverse information. It is vast for a parameter that ran off to infinity."""
    least_covariance: Floats | None = None
    """No standard error is smaller than this gives."""
    columns: dict[str, object] = field(default_factory=dict)
    """Values of `results.estimates` that all of the fit's rows share."""
    first_stage_f: list[float | None] = field(default_factory=list)
    """For each group."""
    diagnostics: list[FitRow] = field(default_factory=list)

    def identifies(self, weights: Floats) -> bool:
        """Whether the data tell this combination of coefficients apart from the rest."""
        scale = np.abs(self.unidentified).max(axis=1, initial=0)
        leading = weights[: self.unidentified.shape[1]]
        return bool(np.all(np.abs(self.unidentified @ leading) <= 1e-7 * scale))

    def padded(self, weights: Floats, start: int = 0) -> Floats:
        """Weights on the design's columns, as weights on all parameters."""
        padded = np.zeros(len(self.values))
        padded[start : start + len(weights)] = weights
        return padded

    def std_error(self, weights: Floats) -> float:
        """Of a combination of all parameters."""
        return math.sqrt(max(0, *(float(weights @ each @ weights) for each in self._covariances())))

    def _covariances(self) -> list[Floats]:
        return [each for each in (self.covariance, self.least_covariance) if each is not None]

    def usable_error(self, weights: Floats) -> float:
        """The standard error of a combination of all parameters, if a test can rest on it."""
        modelled = 0 if self.model_covariance is None else weights @ self.model_covariance @ weights
        if modelled > 1e4:
            raise NotEstimable("infinite")
        std_error = self.std_error(weights)
        # A likelihood that fits every row leaves a sandwich of nothing but its own tolerance.
        if not std_error > self.negligible or std_error**2 < 1e-7 * modelled:
            raise NotEstimable("no_variation")
        return std_error

    def test(self, weights: Floats, start: int = 0) -> Test:
        """Test that a combination of the design's coefficients is zero."""
        if not self.identifies(weights):
            raise NotEstimable(self.why_unidentified)
        padded = self.padded(weights, start)
        std_error = self.usable_error(padded)
        df = self.df_of(weights) if self.df_of else self.df
        return Test(float(padded @ self.values), std_error, df)

    def joint_test(self, contrasts: list[Floats]) -> tuple[float, float, float | None]:
        """Wald's test that several combinations are zero: F or chi-squared, p, and the df."""
        tests = [self.test(weights) for weights in contrasts]
        matrix = np.array([self.padded(weights) for weights in contrasts])
        covariances = [matrix @ each @ matrix.T for each in self._covariances()]
        if np.linalg.matrix_rank(covariances[0]) < len(tests):
            raise NotEstimable("too_few_for_joint_test")
        estimates = matrix @ self.values
        wald = min(float(estimates @ np.linalg.solve(each, estimates)) for each in covariances)
        if self.df is None:
            return wald, float(special.chdtrc(len(tests), wald)), None
        df = min(test.df or self.df for test in tests)
        return wald / len(tests), float(special.fdtrc(len(tests), df, wald / len(tests))), df


def cluster_sums(scores: Floats, clusters: Codes) -> Floats:
    """Each cluster's total score."""
    sums = group_sums(scores, group_codes(clusters))
    if len(sums) < 2:
        raise NotEstimable("single_cluster")
    return sums
