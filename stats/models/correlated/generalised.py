"""The logit and Poisson models with random intercepts.

Parameters are the coefficients, and then each level's standard deviation, from the innermost. Zero
is then an ordinary value, at which the likelihood is flat.
"""

import math

import numpy as np
from scipy.special import expit, log_expit, logsumexp

from stats.arrays import Floats
from stats.models.correlated.covariance import Inverse, Level
from stats.models.newton_raphson import Point, maximise
from stats.result_rows import NotEstimable

_SMALL_GROUP, _NODES_IF_SMALL, _NODES = 10, 41, 15
_STEP = 1e-5


def response(is_logit: bool, index: Floats) -> tuple[Floats, Floats]:
    """The mean, and its derivative, which is also the variance."""
    mean = expit(index) if is_logit else np.exp(np.minimum(index, 60))
    return mean, np.maximum(mean * (1 - mean) if is_logit else mean, 1e-12)


class GeneralisedMixed:
    """One level is integrated by adaptive quadrature, and several by Laplace's method."""

    def __init__(
        self, is_logit: bool, outcome: Floats, columns: Floats, offset: Floats, levels: list[Level]
    ) -> None:
        self.is_logit, self.outcome, self.columns = is_logit, outcome, columns
        self.offset, self.levels, self.width = offset, levels, columns.shape[1]
        is_small = len(outcome) < _SMALL_GROUP * levels[0].members.shape[0]
        self._nodes = np.polynomial.hermite_e.hermegauss(_NODES_IF_SMALL if is_small else _NODES)
        self._random = np.zeros(len(outcome))
        self.scores = np.zeros((len(outcome), self.width + len(levels)))
        """Each row's part of the gradient, at the last point."""

    def maximise(self, coefficients: Floats) -> Point:
        """From the coefficients of the model without random intercepts."""
        start = np.append(coefficients, np.full(len(self.levels), 0.5))
        if len(self.levels) == 1:
            return maximise(self._by_quadrature, start, slack=1e-7)
        best = maximise(lambda each: self._by_laplace(each, self.width), start, slack=1e-9)
        return self._by_laplace(best.parameters, 0)

    def _rows(self, index: Floats, outcome: Floats) -> Floats:
        if self.is_logit:
            return np.asarray(log_expit((2 * outcome - 1) * index))
        return outcome * index - np.exp(np.minimum(index, 60))

    def mode(self, parameters: Floats) -> tuple[Floats, Floats, Inverse]:
        """The fixed and the most likely random part of each predictor, and the inverse covariance
        of the linear model that holds there."""
        fixed = self.columns @ parameters[: self.width] + self.offset
        variances, random = parameters[self.width :] ** 2, self._random
        for _ in range(200):
            mean, weight = response(self.is_logit, fixed + random)
            inverse = Inverse(weight[:, None].__mul__, len(fixed), self.levels, variances)
            working = random + (self.outcome - mean) / weight
            pulled = inverse(working[:, None])[:, 0]
            parts = zip(variances, self.levels, strict=True)
            step = sum(variance * level.totals(pulled) for variance, level in parts) - random
            if (largest := float(np.abs(step).max())) < 1e-9:
                self._random = random
                return fixed, random, inverse
            random = random + step / max(1.0, largest / 1.5)
        raise NotEstimable("not_converged")

    def _by_quadrature(self, parameters: Floats) -> Point:
        (level,), sd, (nodes, weights) = self.levels, parameters[-1], self._nodes
        fixed, random, _ = self.mode(parameters)
        mean, weight = response(self.is_logit, fixed + random)
        width = (1 + sd**2 * (level.members @ weight)) ** -0.5
        points = (sd * (level.members @ (self.outcome - mean)))[:, None] + np.outer(width, nodes)
        own, outcome = points[level.codes], self.outcome[:, None]
        index = fixed[:, None] + sd * own
        logs = level.members @ self._rows(index, outcome) + (nodes**2 - points**2) / 2
        logs += np.log(weights) + np.log(width / math.sqrt(2 * math.pi))[:, None]
        totals = logsumexp(logs, axis=1, keepdims=True)
        posterior = np.exp(logs - totals)
        means, curvatures = response(self.is_logit, index)
        residuals, shares = outcome - means, posterior[level.codes]
        slopes, curvatures = residuals * shares, curvatures * shares
        self.scores = np.column_stack(
            [self.columns * slopes.sum(axis=1)[:, None], (slopes * own).sum(axis=1)]
        )
        # Louis's identity: the complete data's information, less the variance of its score.
        crossed = self.columns.T @ (curvatures * own).sum(axis=1)
        information = np.block(
            [
                [
                    self.columns.T @ (self.columns * curvatures.sum(axis=1)[:, None]),
                    crossed[:, None],
                ],
                [crossed[None], np.array([[(curvatures * own**2).sum()]])],
            ]
        )
        expected = level.members @ self.scores
        for at in range(len(nodes)):
            complete = np.column_stack([self.columns, own[:, at]]) * residuals[:, at, None]
            apart = level.members @ complete - expected
            information -= apart.T @ (apart * posterior[:, at, None])
        return Point(parameters, float(totals.sum()), expected.sum(axis=0), information)

    def _laplace(self, parameters: Floats) -> tuple[float, Floats, Inverse]:
        """The value and each row's scores. They allow for how the mode moves the determinant."""
        fixed, random, inverse = self.mode(parameters)
        mean, weight = response(self.is_logit, fixed + random)
        residuals = self.outcome - mean
        penalty = float(residuals @ random) + inverse.log_determinant
        value = float(self._rows(fixed + random, self.outcome).sum()) - penalty / 2
        uncertain = inverse.taken(slice(None), slice(None)) / weight**2
        tilt = inverse((uncertain * (1 - 2 * mean * self.is_logit))[:, None])[:, 0]
        of_levels = [
            sd * ((residuals - tilt) * level.totals(residuals) - inverse.within(at))
            for at, (sd, level) in enumerate(
                zip(parameters[self.width :], self.levels, strict=True)
            )
        ]
        return (
            value,
            np.column_stack([self.columns * (residuals - tilt / 2)[:, None], *of_levels]),
            inverse,
        )

    def _by_laplace(self, parameters: Floats, exact_from: int) -> Point:
        """The information of the first parameters is the linear model's, which will do to climb."""
        size = len(parameters)
        nudged = [
            self._laplace(parameters + step)[1].sum(axis=0)
            for step in _STEP * np.eye(size)[exact_from:]
        ]
        value, self.scores, inverse = self._laplace(parameters)
        gradient, information = self.scores.sum(axis=0), np.zeros((size, size))
        information[: self.width, : self.width] = self.columns.T @ inverse(self.columns)
        information[exact_from:] = (gradient - np.array(nudged)) / _STEP
        information[:exact_from, exact_from:] = information[exact_from:, :exact_from].T
        return Point(parameters, value, gradient, (information + information.T) / 2)
