"""Each model's log likelihood and mean, row by row, as functions of its linear predictors.

The predictors come in this order, as far as a model has them: the count's log mean or the log odds,
the log odds of a zero, and the log of the dispersion.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import digamma, expit, gammaln, log_expit

from stats.arrays import Floats
from trialhouse.plan.methods.table import FIRTH, LOGIT, NEGBIN, POISSON

Terms = tuple[Floats, list[Floats]]
"""A log likelihood, and its derivative in each predictor."""


@dataclass(frozen=True)
class Logit:
    """A binary outcome."""

    is_penalised: bool = False
    """Firth's penalty."""
    has_zero_part = has_dispersion = False

    @property
    def method(self) -> str:
        """Its name in a plan."""
        return (FIRTH if self.is_penalised else LOGIT).name

    def log_likelihood(self, outcome: Floats, predictors: list[Floats]) -> Terms:
        """See Terms."""
        (index,) = predictors
        sign = 2 * outcome - 1
        return log_expit(sign * index), [sign * expit(-sign * index)]

    def mean(self, predictors: list[Floats]) -> Floats:
        """The expected outcome."""
        return np.asarray(expit(predictors[0]))


@dataclass(frozen=True)
class Count:
    """Poisson or negative binomial counts, alone, with extra zeros, or behind a hurdle."""

    has_dispersion: bool
    zeros: Literal["zero_inflated", "hurdle"] | None = None
    is_penalised = False

    @property
    def method(self) -> str:
        """Its name in a plan."""
        plain = (NEGBIN if self.has_dispersion else POISSON).name
        return f"{self.zeros}_{plain}" if self.zeros else plain

    @property
    def has_zero_part(self) -> bool:
        """Whether zeros have an equation of their own."""
        return self.zeros is not None

    def log_likelihood(self, outcome: Floats, predictors: list[Floats]) -> Terms:
        """See Terms."""
        value, slopes = self._plain(outcome, predictors)
        if not self.zeros:
            return value, slopes
        is_zero, odds = outcome == 0, predictors[1]
        if self.zeros == "zero_inflated":
            # The chance, given the data, that a row is one of the extra zeros.
            extra = np.where(is_zero, expit(odds - value), 0)
            value = np.where(is_zero, np.logaddexp(odds, value), value) + log_expit(-odds)
            slopes = [(1 - extra) * slope for slope in slopes]
        else:
            extra = is_zero.astype(float)
            at_zero, zero_slopes = self._plain(0 * outcome, predictors)
            positive = -np.expm1(at_zero)
            value = np.where(is_zero, log_expit(odds), log_expit(-odds) + value - np.log(positive))
            slopes = [
                (1 - extra) * (slope + zero_slope * (1 - positive) / positive)
                for slope, zero_slope in zip(slopes, zero_slopes, strict=True)
            ]
        return value, [slopes[0], extra - expit(odds), *slopes[1:]]

    def mean(self, predictors: list[Floats]) -> Floats:
        """The expected outcome."""
        mean = _rate(predictors)
        if self.zeros == "hurdle":
            mean = mean / -np.expm1(self._plain(0 * mean, predictors)[0])
        return mean * expit(-predictors[1]) if self.zeros else mean

    def _plain(self, outcome: Floats, predictors: list[Floats]) -> Terms:
        rate = _rate(predictors)
        if not self.has_dispersion:
            return outcome * np.log(rate) - rate - gammaln(outcome + 1), [outcome - rate]
        size = np.exp(-np.clip(predictors[-1], -20, 20))
        damping, share = np.log1p(rate / size), size / (size + rate)
        arrangements = gammaln(outcome + size) - gammaln(size) - gammaln(outcome + 1)
        value = arrangements - size * damping + outcome * (np.log(rate / size) - damping)
        slope = (outcome - rate) * share
        return value, [slope, slope - size * (digamma(outcome + size) - digamma(size) - damping)]


def _rate(predictors: list[Floats]) -> Floats:
    return np.exp(np.clip(predictors[0], -60, 60))


Family = Logit | Count
