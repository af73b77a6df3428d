"""Maximises a likelihood in one or several linear predictors."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from stats.arrays import Floats
from stats.models.likelihood.families import Family, Logit
from stats.models.newton_raphson import newton_step
from stats.result_rows import NotEstimable

_ITERATIONS = 300
_DELTA = 1e-5
_NO_DISPERSION = -11


class NoDispersion(Exception):
    """A negative binomial has run into its Poisson boundary."""


def central_differences(
    function: Callable[[list[Floats]], Floats], predictors: list[Floats]
) -> list[Floats]:
    """A row-wise function's derivative in each predictor, by central differences."""

    def shifted(position: int, by: float) -> Floats:
        return function([each + by * (i == position) for i, each in enumerate(predictors)])

    return [
        (shifted(i, _DELTA) - shifted(i, -_DELTA)) / (2 * _DELTA) for i in range(len(predictors))
    ]


@dataclass
class Likelihood:
    """A family with a design (n, k) for each of its linear predictors, eta.

    Parameters follow the designs' order. Firth's (1993) penalty adds half the log determinant of
    the information, and so h·(½ - μ) to the score of a row with leverage h.
    """

    family: Family
    outcome: Floats
    designs: list[Floats]
    weights: Floats
    offset: Floats
    """It is added to the first predictor."""

    def predictors(self, parameters: Floats) -> list[Floats]:
        """Each design times its parameters, and the offset."""
        first, *rest = self._linear_parts(parameters)
        return [first + self.offset, *rest]

    def _linear_parts(self, parameters: Floats) -> list[Floats]:
        ends = list(accumulate(design.shape[1] for design in self.designs))
        return [
            design @ parameters[end - design.shape[1] : end]
            for design, end in zip(self.designs, ends, strict=True)
        ]

    def value(self, parameters: Floats) -> float:
        """The log likelihood, without any penalty."""
        rows, _ = self.family.log_likelihood(self.outcome, self.predictors(parameters))
        return float(self.weights @ rows)

    def eta_scores(self, parameters: Floats, information: Floats) -> list[Floats]:
        """Each row's weighted derivative in each predictor."""
        predictors = self.predictors(parameters)
        eta_scores = [
            self.weights * each for each in self.family.log_likelihood(self.outcome, predictors)[1]
        ]
        if self.family.is_penalised:
            mean = self.family.mean(predictors)
            eta_scores[0] = eta_scores[0] + self._leverage(mean, information) * (0.5 - mean)
        return eta_scores

    def eta_information(self, parameters: Floats) -> list[Floats]:
        """For each predictor, minus the derivatives of the rows' scores in it."""

        predictors = self.predictors(parameters)
        if len(predictors) == 1:
            mean = self.family.mean(predictors)
            variance = mean * expit(-predictors[0]) if isinstance(self.family, Logit) else mean
            return [(self.weights * variance)[None]]

        def row_scores(predictors: list[Floats]) -> Floats:
            return np.array(self.family.log_likelihood(self.outcome, predictors)[1])

        return [-self.weights * each for each in central_differences(row_scores, predictors)]

    def information(self, parameters: Floats) -> Floats:
        """Minus the Hessian."""
        weights = self.eta_information(parameters)
        blocks = [
            [left.T @ (right * weights[j][i][:, None]) for j, right in enumerate(self.designs)]
            for i, left in enumerate(self.designs)
        ]
        matrix = np.block(blocks)
        return (matrix + matrix.T) / 2

    def information_factors(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Of the information, without what two predictors have in common."""
        own = [np.maximum(each[i], 0) for i, each in enumerate(self.eta_information(parameters))]
        stacked = block_diag(*self.designs)
        return stacked, stacked * np.concatenate(own)[:, None]

    def maximise(self, start: Floats) -> Floats:
        """Newton's method with step halving. A parameter may run off towards infinity."""
        parameters, objective = start, self._objective(start)
        for _ in range(_ITERATIONS):
            information = self.information(parameters)
            eta_scores = self.eta_scores(parameters, information)
            score = np.concatenate([d.T @ s for d, s in zip(self.designs, eta_scores, strict=True)])
            if self.family.is_penalised:
                # The penalty acts as extra rows. Without their information, a row with a leverage
                # of one would make every step twice too long.
                mean, (design,) = self.family.mean(self.predictors(parameters)), self.designs
                extra = self._leverage(mean, information) * mean * (1 - mean)
                information = information + design.T @ (design * extra[:, None])
            step = newton_step(information, score)
            decrement = float(score @ step)
            changes = zip(self._linear_parts(step), self.predictors(parameters), strict=True)
            sizes = (np.abs(change) / np.maximum(5, np.abs(eta) / 2) for change, eta in changes)
            step /= max(1, *(float(each.max()) for each in sizes))
            for _ in range(30):
                value = self._objective(parameters + step)
                if value >= objective - 1e-11 * abs(objective):
                    break
                step /= 2
            is_flat = value - objective < 1e-10 and decrement < 1e-6 and len(self.designs) > 1
            parameters, objective = parameters + step, value
            if self.family.has_dispersion and parameters[-1] < _NO_DISPERSION:
                raise NoDispersion
            if decrement < (1e-15 if self.family.is_penalised else 1e-10) or is_flat:
                return parameters
        raise NotEstimable("not_converged")

    def _leverage(self, mean: Floats, information: Floats) -> Floats:
        (design,) = self.designs
        quadratic_form = (design @ np.linalg.pinv(information, hermitian=True) * design).sum(axis=1)
        return np.asarray(self.weights * mean * (1 - mean) * quadratic_form)

    def _objective(self, parameters: Floats) -> float:
        penalty = (
            np.linalg.slogdet(self.information(parameters))[1] / 2
            if self.family.is_penalised
            else 0
        )
        return self.value(parameters) + float(penalty)
