"""The logit and Poisson models with random intercepts.

Parameters are the coefficients, and then each level's standard deviation, from the innermost. Zero
is then an ordinary value, at which the likelihood is flat.
"""

import math

import numpy as np
from scipy.special import expit, log_expit, logsumexp

from stats.arrays import Floats
from stats.models.correlated.covariance import InverseCovariance, Level
from stats.models.newton_raphson import Evaluation, maximise
from stats.result_rows import NotEstimable

_SMALL_GROUP, _NODES_IF_SMALL, _NODES = 10, 41, 15
_STEP = 1e-5


def mean_and_variance(is_logit: bool, eta: Floats) -> tuple[Floats, Floats]:
    """The mean, and its derivative, which is also the variance."""
    mean = expit(eta) if is_logit else np.exp(np.minimum(eta, 60))
    return mean, np.maximum(mean * (1 - mean) if is_logit else mean, 1e-12)


class GeneralisedMixed:
    """One level is integrated by adaptive quadrature, and several by Laplace's method.

    Liu and Pierce (1994); Pinheiro and Bates (1995). The information under quadrature is that of
    Louis (1982). `columns` is (n, k), and `outcome` and `offset` are (n,).
    """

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

    def maximise(self, coefficients: Floats) -> Evaluation:
        """From the coefficients of the model without random intercepts."""
        start = np.append(coefficients, np.full(len(self.levels), 0.5))
        if len(self.levels) == 1:
            return maximise(self._by_quadrature, start, tolerance=1e-7)
        best = maximise(lambda each: self._by_laplace(each, self.width), start, tolerance=1e-9)
        return self._by_laplace(best.parameters, 0)

    def _log_densities(self, eta: Floats, outcome: Floats) -> Floats:
        if self.is_logit:
            return np.asarray(log_expit((2 * outcome - 1) * eta))
        return outcome * eta - np.exp(np.minimum(eta, 60))

    def mode(self, parameters: Floats) -> tuple[Floats, Floats, InverseCovariance]:
        """The fixed and the most likely random part of each predictor, and the inverse covariance
        of the linear model that holds there."""
        fixed = self.columns @ parameters[: self.width] + self.offset
        variances, random = parameters[self.width :] ** 2, self._random
        for _ in range(200):
            mean, weight = mean_and_variance(self.is_logit, fixed + random)
            inverse = InverseCovariance(weight[:, None].__mul__, len(fixed), self.levels, variances)
            working_response = random + (self.outcome - mean) / weight
            weighted_response = inverse(working_response[:, None])[:, 0]
            parts = zip(variances, self.levels, strict=True)
            step = (
                sum(variance * level.totals(weighted_response) for variance, level in parts)
                - random
            )
            if (largest := float(np.abs(step).max())) < 1e-9:
                self._random = random
                return fixed, random, inverse
            random = random + step / max(1.0, largest / 1.5)
        raise NotEstimable("not_converged")

    def _by_quadrature(self, parameters: Floats) -> Evaluation:
        (level,), sd, (nodes, weights) = self.levels, parameters[-1], self._nodes
        fixed, random, _ = self.mode(parameters)
        mean, weight = mean_and_variance(self.is_logit, fixed + random)
        width = (1 + sd**2 * (level.members @ weight)) ** -0.5
        points = (sd * (level.members @ (self.outcome - mean)))[:, None] + np.outer(width, nodes)
        own, outcome = points[level.codes], self.outcome[:, None]
        eta = fixed[:, None] + sd * own
        logs = level.members @ self._log_densities(eta, outcome) + (nodes**2 - points**2) / 2
        logs += np.log(weights) + np.log(width / math.sqrt(2 * math.pi))[:, None]
        totals = logsumexp(logs, axis=1, keepdims=True)
        posterior = np.exp(logs - totals)
        means, curvatures = mean_and_variance(self.is_logit, eta)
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
        for position in range(len(nodes)):
            complete = (
                np.column_stack([self.columns, own[:, position]]) * residuals[:, position, None]
            )
            deviations = level.members @ complete - expected
            information -= deviations.T @ (deviations * posterior[:, position, None])
        return Evaluation(parameters, float(totals.sum()), expected.sum(axis=0), information)

    def _laplace(self, parameters: Floats) -> tuple[float, Floats, InverseCovariance]:
        """The value and each row's scores. They allow for how the mode moves the determinant."""
        fixed, random, inverse = self.mode(parameters)
        mean, weight = mean_and_variance(self.is_logit, fixed + random)
        residuals = self.outcome - mean
        penalty = float(residuals @ random) + inverse.log_determinant
        value = float(self._log_densities(fixed + random, self.outcome).sum()) - penalty / 2
        posterior_variance = inverse.correction_at(slice(None), slice(None)) / weight**2
        determinant_score = inverse((posterior_variance * (1 - 2 * mean * self.is_logit))[:, None])[
            :, 0
        ]
        level_scores = [
            sd
            * (
                (residuals - determinant_score) * level.totals(residuals)
                - inverse.group_row_sums(position)
            )
            for position, (sd, level) in enumerate(
                zip(parameters[self.width :], self.levels, strict=True)
            )
        ]
        return (
            value,
            np.column_stack(
                [self.columns * (residuals - determinant_score / 2)[:, None], *level_scores]
            ),
            inverse,
        )

    def _by_laplace(self, parameters: Floats, exact_from: int) -> Evaluation:
        """Information by finite differences from `exact_from`. Before it, the linear model's."""
        size = len(parameters)
        shifted_scores = [
            self._laplace(parameters + step)[1].sum(axis=0)
            for step in _STEP * np.eye(size)[exact_from:]
        ]
        value, self.scores, inverse = self._laplace(parameters)
        score, information = self.scores.sum(axis=0), np.zeros((size, size))
        information[: self.width, : self.width] = self.columns.T @ inverse(self.columns)
        information[exact_from:] = (score - np.array(shifted_scores)) / _STEP
        information[:exact_from, exact_from:] = information[exact_from:, :exact_from].T
        return Evaluation(parameters, value, score, (information + information.T) / 2)
