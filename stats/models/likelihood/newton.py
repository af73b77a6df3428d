"""Maximises a likelihood in one or several linear predictors."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from stats.arrays import Floats
from stats.models.likelihood.families import Family, Logit
from stats.models.newton_raphson import ascent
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
    offset: Floats
    """It is added to the first predictor."""

    def predictors(self, parameters: Floats) -> list[Floats]:
        """Each design times its parameters, and the offset."""
        first, *rest = self._moves(parameters)
        return [first + self.offset, *rest]

    def _moves(self, parameters: Floats) -> list[Floats]:
        ends = list(accumulate(design.shape[1] for design in self.designs))
        return [
            design @ parameters[end - design.shape[1] : end]
            for design, end in zip(self.designs, ends, strict=True)
        ]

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

        predictors = self.predictors(parameters)
        if len(predictors) == 1:
            mean = self.family.mean(predictors)
            variance = mean * expit(-predictors[0]) if isinstance(self.family, Logit) else mean
            return [(self.weights * variance)[None]]

        def slopes(predictors: list[Floats]) -> Floats:
            return np.array(self.family.log_likelihood(self.outcome, predictors)[1])

        return [-self.weights * each for each in nudged(slopes, predictors)]

    def information(self, parameters: Floats) -> Floats:
        """Minus the Hessian."""
        curvatures = self.curvatures(parameters)
        blocks = [
            [left.T @ (right * curvatures[j][i][:, None]) for j, right in enumerate(self.designs)]
            for i, left in enumerate(self.designs)
        ]
        matrix = np.block(blocks)
        return (matrix + matrix.T) / 2

    def halves(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Of the information, without what two predictors have in common."""
        own = [np.maximum(each[at], 0) for at, each in enumerate(self.curvatures(parameters))]
        stacked = block_diag(*self.designs)
        return stacked, stacked * np.concatenate(own)[:, None]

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
            step = ascent(information, gradient)
            gain = float(gradient @ step)
            moves = zip(self._moves(step), self.predictors(parameters), strict=True)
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
