"""Generalised estimating equations, with geepack's estimates of the working correlation."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit

from stats.arrays import Floats
from stats.models.correlated.covariance import InverseCovariance, Level, Visits
from stats.result_rows import NotEstimable
from trialhouse.plan.methods import Link

_ITERATIONS = 200


def mean_and_slope(link: Link, index: Floats) -> tuple[Floats, Floats]:
    """The mean, and its derivative in the linear predictor."""
    if link is Link.IDENTITY:
        return index, np.ones(len(index))
    mean = expit(index) if link is Link.LOGIT else np.exp(np.minimum(index, 60))
    return mean, mean * (1 - mean) if link is Link.LOGIT else mean


@dataclass
class EstimatingEquations:
    """Solves Σ D'V⁻¹(y - μ) = 0, as in Liang and Zeger (1986).

    `columns` is (n, k). After `solve`, `slopes` is D and `weighted` V⁻¹D, both (n, k), on the scale
    on which each outcome has a variance of 1.
    """

    link: Link
    is_binary: bool
    outcome: Floats
    columns: Floats
    offset: Floats
    structure: str
    groups: Level
    visits: Visits | None
    """Needed for any structure but `exchangeable`."""
    correlation: float | None = None
    is_bounded: bool = False
    """Whether the correlation was held at the lowest that the largest group allows."""

    def solve(self, start: Floats) -> Floats:
        """Fisher's scoring, at first without any correlation."""
        parameters, is_independent = start, True
        for _ in range(_ITERATIONS):
            mean, slope = mean_and_slope(self.link, self.columns @ parameters + self.offset)
            variance = mean * (1 - mean) if self.is_binary else slope
            sd = np.sqrt(np.maximum(variance, 1e-300))
            sd *= np.sqrt(np.mean(((self.outcome - mean) / sd) ** 2))
            self.residuals = (self.outcome - mean) / sd
            self.slopes = self.columns * (slope / sd)[:, None]
            self.weighted = (
                self.slopes if is_independent else self._inverse_correlation()(self.slopes)
            )
            score = self.weighted.T @ self.residuals
            step = np.asarray(np.linalg.solve(self.slopes.T @ self.weighted, score))
            if not is_independent and score @ step < 1e-16:
                return parameters
            is_independent &= bool(score @ step > 1e-6)
            parameters = parameters + self._feasible_step(parameters, step)
        raise NotEstimable("equations_not_solved")

    def _feasible_step(self, parameters: Floats, step: Floats) -> Floats:
        """A risk must stay between 0 and 1, and a rate above 0."""
        if self.link is not Link.IDENTITY:
            step = step / max(1.0, float(np.abs(self.columns @ step).max()) / 3)
        for _ in range(12):
            mean, _ = mean_and_slope(self.link, self.columns @ (parameters + step) + self.offset)
            lowest = 1e-10 if self.is_binary or self.link is Link.LOG else -np.inf
            if mean.min() > lowest and (not self.is_binary or mean.max() < 1 - 1e-10):
                return step
            step = step / 2
        raise NotEstimable("risk_out_of_range" if self.is_binary else "infinite")

    def _inverse_correlation(self) -> InverseCovariance:
        residuals, visits = self.residuals, self.visits
        if self.structure == "exchangeable":
            sizes, totals = np.bincount(self.groups.codes), self.groups.members @ residuals
            moment_estimate = float(totals @ totals - len(residuals)) / max(
                int(sizes @ (sizes - 1)), 1
            )
            # Nearer than this to the limit, the largest group would take all the weight.
            lowest = -0.5 / (sizes.max() - 1) if sizes.max() > 2 else -0.99
            self.correlation = shared = float(np.clip(moment_estimate, lowest, 0.99))
            self.is_bounded = shared != moment_estimate
            return InverseCovariance(
                lambda each: each / (1 - shared), len(residuals), [self.groups], np.array([shared])
            )
        assert visits
        counts = visits.by_cell(np.ones(len(visits.cell)))
        means = visits.by_cell(residuals[visits.first] * residuals[visits.second])
        means /= np.maximum(counts, 1)
        np.fill_diagonal(means, 1)
        if self.structure == "ar1":
            lags = np.abs(np.subtract.outer(range(visits.waves), range(visits.waves)))
            best = minimize_scalar(
                lambda each: (counts * (means - each**lags) ** 2).sum(),
                bounds=(-0.99, 0.99),
                options={"xatol": 1e-10},
            )
            # Rounding lets the iterations settle, as the search is not exact.
            self.correlation = round(float(best.x), 7)
            means = self.correlation**lags
        try:
            base = visits.matrix(visits.inverse(means)[0])
        except np.linalg.LinAlgError:
            raise NotEstimable("no_correlation_matrix") from None
        return InverseCovariance(lambda each: base @ each, len(residuals), [], np.zeros(0))
