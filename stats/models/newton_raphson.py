"""Newton's method, for a likelihood that gives its own derivatives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from stats.arrays import Floats
from stats.result_rows import NotEstimable

_ITERATIONS = 200
_LARGEST_STEP = 3


@dataclass(frozen=True)
class Point:
    """A log likelihood at some parameters."""

    parameters: Floats
    value: float
    gradient: Floats
    information: Floats


def maximise(at: Callable[[Floats], Point], start: Floats, slack: float = 1e-11) -> Point:
    """With step halving. A parameter may run off towards infinity, and gets a vast variance.

    `slack` is the share by which the value may be inexact.
    """
    point = at(start)
    for _ in range(_ITERATIONS):
        step = ascent(point.information, point.gradient)
        gain = float(point.gradient @ step)
        step /= max(1, np.abs(step).max(initial=0) / _LARGEST_STEP)
        for _ in range(30):
            with np.errstate(all="ignore"):
                tried = at(point.parameters + step)
            is_finite = np.isfinite(tried.value + tried.information.sum())
            if is_finite and tried.value >= point.value - slack * (1 + abs(point.value)):
                break
            step /= 2
        else:
            break
        point = tried
        if gain < 1e-10:
            return point
    raise NotEstimable("not_converged")


def ascent(information: Floats, gradient: Floats) -> Floats:
    """Newton's step, bent uphill where the likelihood is not concave."""
    try:
        return np.asarray(
            cho_solve(cho_factor(information + 1e-13 * np.eye(len(gradient))), gradient)
        )
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(information)
        return np.asarray(vectors @ (vectors.T @ gradient / np.maximum(np.abs(values), 1e-8)))
