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

LogLikelihood = tuple[Floats, list[Floats]]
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

    def log_likelihood(self, outcome: Floats, predictors: list[Floats]) -> LogLikelihood:
        """Of each row (n,), with its derivative (n,) in each predictor."""
        (eta,) = predictors
        sign = 2 * outcome - 1
        return log_expit(sign * eta), [sign * expit(-sign * eta)]

    def mean(self, predictors: list[Floats]) -> Floats:
        """The expected outcome."""
        return np.asarray(expit(predictors[0]))


@dataclass(frozen=True)
class Count:
    """Poisson or negative binomial counts, alone, with extra zeros, or behind a hurdle.

    The negative binomial is NB2, with variance μ + κμ² (Cameron and Trivedi 1986). Zero inflation
    is Lambert (1992), and the hurdle Mullahy (1986).
    """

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

    def log_likelihood(self, outcome: Floats, predictors: list[Floats]) -> LogLikelihood:
        """Of each row (n,), with its derivative (n,) in each predictor."""
        value, scores = self._count_part(outcome, predictors)
        if not self.zeros:
            return value, scores
        is_zero, odds = outcome == 0, predictors[1]
        if self.zeros == "zero_inflated":
            # The chance, given the data, that a row is one of the extra zeros.
            extra = np.where(is_zero, expit(odds - value), 0)
            value = np.where(is_zero, np.logaddexp(odds, value), value) + log_expit(-odds)
            scores = [(1 - extra) * score for score in scores]
        else:
            extra = is_zero.astype(float)
            at_zero, zero_scores = self._count_part(0 * outcome, predictors)
            positive = -np.expm1(at_zero)
            value = np.where(is_zero, log_expit(odds), log_expit(-odds) + value - np.log(positive))
            scores = [
                (1 - extra) * (score + zero_score * (1 - positive) / positive)
                for score, zero_score in zip(scores, zero_scores, strict=True)
            ]
        return value, [scores[0], extra - expit(odds), *scores[1:]]

    def mean(self, predictors: list[Floats]) -> Floats:
        """The expected outcome."""
        mean = _rate(predictors)
        if self.zeros == "hurdle":
            mean = mean / -np.expm1(self._count_part(0 * mean, predictors)[0])
        return mean * expit(-predictors[1]) if self.zeros else mean

    def _count_part(self, outcome: Floats, predictors: list[Floats]) -> LogLikelihood:
        rate = _rate(predictors)
        if not self.has_dispersion:
            return outcome * np.log(rate) - rate - gammaln(outcome + 1), [outcome - rate]
        size = np.exp(-np.clip(predictors[-1], -20, 20))
        damping, share = np.log1p(rate / size), size / (size + rate)
        log_binomial = gammaln(outcome + size) - gammaln(size) - gammaln(outcome + 1)
        value = log_binomial - size * damping + outcome * (np.log(rate / size) - damping)
        score = (outcome - rate) * share
        return value, [score, score - size * (digamma(outcome + size) - digamma(size) - damping)]


def _rate(predictors: list[Floats]) -> Floats:
    return np.exp(np.clip(predictors[0], -60, 60))


Family = Logit | Count
