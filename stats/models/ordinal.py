"""The proportional-odds model.

statsmodels' OrderedModel differentiates numerically, which is slow and too rough for a sandwich.
"""

import numpy as np
from scipy.special import expit, logit

from stats.arrays import Floats
from stats.models.newton_raphson import Evaluation


class OrderedLogit:
    """logit P(Y > level j) = xβ - cut j, as in McCullagh (1980).

    `outcome` is (n,) and `columns` (n, k). The parameters are β (k,) and then the cuts.
    """

    def __init__(self, outcome: Floats, columns: Floats) -> None:
        self.values, level = np.unique(outcome, return_inverse=True)
        self.width, cuts = columns.shape[1], np.eye(len(self.values) + 1)[:, 1:-1]
        self._upper, self._lower = (np.hstack([-columns, cuts[level + step]]) for step in (1, 0))
        self._is_top, self._is_bottom = level == level.max(), level == 0
        shares = np.cumsum(np.bincount(level))[:-1] / len(level)
        self.start = np.append(np.zeros(self.width), logit(shares))

    def evaluate(self, parameters: Floats) -> Evaluation:
        """The log likelihood and its derivatives. It keeps each row's scores."""
        high = np.where(self._is_top, np.inf, self._upper @ parameters)
        low = np.where(self._is_bottom, -np.inf, self._lower @ parameters)
        probability = -expit(high) * expit(-low) * np.expm1(low - high)
        above, below = (expit(each) * expit(-each) / probability for each in (high, low))
        self.scores = self._upper * above[:, None] - self._lower * below[:, None]
        information = (
            self.scores.T @ self.scores
            - self._upper.T @ (self._upper * (above * (1 - 2 * expit(high)))[:, None])
            + self._lower.T @ (self._lower * (below * (1 - 2 * expit(low)))[:, None])
        )
        return Evaluation(
            parameters, float(np.log(probability).sum()), self.scores.sum(axis=0), information
        )

    def information_factors(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Of the information, as if each row told only of its place between its two cuts."""
        upper, lower = self._upper @ parameters, self._lower @ parameters
        above = expit(upper) * expit(-upper) * ~self._is_top
        below = expit(lower) * expit(-lower) * ~self._is_bottom
        stacked = np.vstack([self._upper, self._lower])
        return stacked, stacked * np.append(above, below)[:, None]

    def mean(self, parameters: Floats, columns: Floats) -> tuple[float, Floats]:
        """The mean expected value of some rows, and its gradient."""
        beyond = expit((columns @ parameters[: self.width])[:, None] - parameters[self.width :])
        steps = np.diff(self.values)
        slopes = beyond * (1 - beyond) * steps / len(columns)
        gradient = np.append(slopes.sum(axis=1) @ columns, -slopes.sum(axis=0))
        return float(self.values[0] + beyond.mean(axis=0) @ steps), gradient
