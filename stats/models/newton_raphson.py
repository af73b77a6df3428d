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
class Evaluation:
    """A log likelihood at `parameters` (p,), with its score (p,) and minus its Hessian (p, p)."""

    parameters: Floats
    log_likelihood: float
    score: Floats
    information: Floats


def maximise(
    evaluate: Callable[[Floats], Evaluation], start: Floats, tolerance: float = 1e-11
) -> Evaluation:
    """With step halving. A parameter may run off towards infinity, and gets a vast variance.

    `tolerance` is the share by which the log likelihood may be inexact.
    """
    current = evaluate(start)
    for _ in range(_ITERATIONS):
        step = newton_step(current.information, current.score)
        decrement = float(current.score @ step)
        step /= max(1, np.abs(step).max(initial=0) / _LARGEST_STEP)
        for _ in range(30):
            with np.errstate(all="ignore"):
                candidate = evaluate(current.parameters + step)
            is_finite = np.isfinite(candidate.log_likelihood + candidate.information.sum())
            if is_finite and candidate.log_likelihood >= current.log_likelihood - tolerance * (
                1 + abs(current.log_likelihood)
            ):
                break
            step /= 2
        else:
            break
        current = candidate
        if decrement < 1e-10:
            return current
    raise NotEstimable("not_converged")


def newton_step(information: Floats, score: Floats) -> Floats:
    """Newton's step, bent uphill where the likelihood is not concave."""
    try:
        return np.asarray(cho_solve(cho_factor(information + 1e-13 * np.eye(len(score))), score))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(information)
        return np.asarray(vectors @ (vectors.T @ score / np.maximum(np.abs(values), 1e-8)))
