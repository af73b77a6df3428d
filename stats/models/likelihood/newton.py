"""Maximises a likelihood in one or several linear predictors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from stats.arrays import Floats
from stats.models.likelihood.families import Family
from stats.result_rows import NotEstimable

_ITERATIONS = 300
_DELTA = 1e-5
_NO_DISPERSION = -11


class NoDispersion(Exception):
    """A negative binomial has run into its Poisson boundary."""


def nudged(function: Callable[[list[Floats]], Floats], predictors: list[Floats]) -> list[Floats]:
    """A row-wise function's derivative in each predictor, by central differences."""

    def moved(position: int, by: float) -> Floats:
        return function([each + by * (at == position) for at, each in enumerate(predictors)])

    return [
        (moved(at, _DELTA) - moved(at, -_DELTA)) / (2 * _DELTA) for at in range(len(predictors))
    ]


@dataclass
class Likelihood:
    """A family with a design for each of its predictors. Parameters follow the designs' order."""

    family: Family
    outcome: Floats
    designs: list[Floats]
    weights: Floats

    def predictors(self, parameters: Floats, designs: list[Floats] | None = None) -> list[Floats]:
        """Each design times its parameters."""
        designs = designs or self.designs
        parts = np.split(parameters, np.cumsum([design.shape[1] for design in designs])[:-1])
        return [design @ part for design, part in zip(designs, parts, strict=True)]

    def value(self, parameters: Floats) -> float:
        """The log likelihood, without any penalty."""
        rows, _ = self.family.log_likelihood(self.outcome, self.predictors(parameters))
        return float(self.weights @ rows)

    def slopes(self, parameters: Floats, information: Floats) -> list[Floats]:
        """Each row's weighted derivative in each predictor."""
        predictors = self.predictors(parameters)
        slopes = [
            self.weights * each for each in self.family.log_likelihood(self.outcome, predictors)[1]
        ]
        if self.family.is_penalised:
            mean = self.family.mean(predictors)
            slopes[0] = slopes[0] + self._leverage(mean, information) * (0.5 - mean)
        return slopes

    def curvatures(self, parameters: Floats) -> list[Floats]:
        """For each predictor, minus the derivatives of the rows' slopes in it."""

        def slopes(predictors: list[Floats]) -> Floats:
            return np.array(self.family.log_likelihood(self.outcome, predictors)[1])

        return [-self.weights * each for each in nudged(slopes, self.predictors(parameters))]

    def information(self, parameters: Floats) -> Floats:
        """Minus the Hessian."""
        curvatures = self.curvatures(parameters)
        blocks = [
            [left.T @ (right * curvatures[j][i][:, None]) for j, right in enumerate(self.designs)]
            for i, left in enumerate(self.designs)
        ]
        matrix = np.block(blocks)
        return (matrix + matrix.T) / 2

    def maximise(self, start: Floats) -> Floats:
        """Newton's method with step halving. A parameter may run off towards infinity."""
        parameters, reached = start, self._objective(start)
        for _ in range(_ITERATIONS):
            information = self.information(parameters)
            slopes = self.slopes(parameters, information)
            gradient = np.concatenate([d.T @ s for d, s in zip(self.designs, slopes, strict=True)])
            if self.family.is_penalised:
                # The penalty acts as extra rows. Without their information, a row with a leverage
                # of one would make every step twice too long.
                mean, (design,) = self.family.mean(self.predictors(parameters)), self.designs
                extra = self._leverage(mean, information) * mean * (1 - mean)
                information = information + design.T @ (design * extra[:, None])
            step = _ascent(information, gradient)
            gain = float(gradient @ step)
            moves = zip(self.predictors(step), self.predictors(parameters), strict=True)
            step /= max(
                1, *(float((np.abs(by) / np.maximum(5, np.abs(at) / 2)).max()) for by, at in moves)
            )
            for _ in range(30):
                if (value := self._objective(parameters + step)) >= reached - 1e-11 * abs(reached):
                    break
                step /= 2
            is_flat = value - reached < 1e-10 and gain < 1e-6 and len(self.designs) > 1
            parameters, reached = parameters + step, value
            if self.family.has_dispersion and parameters[-1] < _NO_DISPERSION:
                raise NoDispersion
            if gain < (1e-15 if self.family.is_penalised else 1e-10) or is_flat:
                return parameters
        raise NotEstimable("not_converged")

    def _leverage(self, mean: Floats, information: Floats) -> Floats:
        (design,) = self.designs
        spread = (design @ np.linalg.pinv(information, hermitian=True) * design).sum(axis=1)
        return np.asarray(self.weights * mean * (1 - mean) * spread)

    def _objective(self, parameters: Floats) -> float:
        penalty = (
            np.linalg.slogdet(self.information(parameters))[1] / 2
            if self.family.is_penalised
            else 0
        )
        return self.value(parameters) + float(penalty)


def _ascent(information: Floats, gradient: Floats) -> Floats:
    """Newton's step, bent uphill where the likelihood is not concave."""
    try:
        return np.asarray(
            cho_solve(cho_factor(information + 1e-13 * np.eye(len(gradient))), gradient)
        )
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(information)
        return np.asarray(vectors @ (vectors.T @ gradient / np.maximum(np.abs(values), 1e-8)))
