"""Heinze and Schemper's interval and test for Firth's logit.

Under separation the penalised likelihood is far from quadratic, and Wald's interval misses large
effects.
"""

import math

import numpy as np
from scipy.special import chdtrc, chdtri, expit

from stats.arrays import Floats
from stats.models.likelihood.newton import Likelihood
from stats.result_rows import NotEstimable

_ITERATIONS = 300
_LARGEST_MOVE = 2


def penalised_profile(
    likelihood: Likelihood, best: Floats, weights: Floats, alpha: float
) -> tuple[float | None, float | None, float]:
    """The interval's ends, None where none was found, and the p of one combination.

    Heinze and Schemper (2002), by the algorithm of Venzon and Moolgavkar (1988). `best` and
    `weights` are (p,).
    """
    (design,) = likelihood.designs

    def evaluate(parameters: Floats) -> tuple[float, Floats, Floats]:
        """The penalised value, its gradient, and the inverse of about its curvature."""
        mean = expit(design @ parameters)
        variance = likelihood.weights * mean * (1 - mean)
        information = design.T @ (design * variance[:, None])
        leverage = variance * (design @ np.linalg.inv(information) * design).sum(axis=1)
        slopes = likelihood.weights * (likelihood.outcome - mean) + leverage * (0.5 - mean)
        curvature = information + design.T @ (design * (leverage * mean * (1 - mean))[:, None])
        value = likelihood.value(parameters) + np.linalg.slogdet(information)[1] / 2
        return float(value), design.T @ slopes, np.linalg.inv(curvature)

    maximum = evaluate(best)[0]

    def solve(direction: int) -> tuple[float, float] | None:
        """Venzon and Moolgavkar's steps to one end, or with no direction, Newton's to zero."""
        parameters, target = best, maximum - float(chdtri(1, alpha)) / 2
        for _ in range(_ITERATIONS):
            value, score, inverse = evaluate(parameters)
            newton_step, constraint_step = inverse @ score, inverse @ weights
            if direction:
                excess = 2 * (value - target) + score @ newton_step
                multiplier = direction * math.sqrt(
                    max(float(excess), 0) / float(weights @ constraint_step)
                )
            else:
                multiplier = -float(
                    weights @ (parameters + newton_step) / (weights @ constraint_step)
                )
            step = newton_step + multiplier * constraint_step
            if (move := float(np.abs(design @ step).max())) < 1e-6:
                return float(weights @ parameters), value
            parameters = parameters + step / max(1.0, move / _LARGEST_MOVE)
        return None

    low, high, null = solve(-1), solve(1), solve(0)
    if not null:
        raise NotEstimable("not_converged")
    return low and low[0], high and high[0], float(chdtrc(1, max(2 * (maximum - null[1]), 0)))
