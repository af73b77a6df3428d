"""Summary indices: Anderson's weights, and what is recorded of each part."""

from dataclasses import dataclass

import numpy as np

from stats.arrays import Floats

_SINGULAR = 1e-10


@dataclass(kw_only=True)
class IndexPart:
    """One row is a part of an `index` measure, at a wave."""

    measure: str
    """The index."""
    wave: str
    """The wave."""
    part: str
    """The variable."""
    control_mean: float | None
    """Its mean in the control arm, after `reverse` and `key`."""
    control_sd: float | None
    """Its standard deviation there. NULL when it does not vary."""
    weight: float | None
    """Its weight. A wave's weights add to 1, and are NULL when nobody could be scored."""
    note: str | None = None
    """Why there is no weight."""


def inverse_covariance_weights(parts: Floats) -> Floats | None:
    """Anderson (2008): the row sums of the inverse covariance, as shares. None if it has none.

    `parts` is (n, parts), of which the complete rows are used.
    """
    complete = parts[~np.isnan(parts).any(axis=1)]
    if len(complete) <= parts.shape[1]:
        return None
    covariance = np.atleast_2d(np.cov(complete, rowvar=False))
    eigenvalues = np.linalg.eigvalsh(covariance)
    if eigenvalues[0] <= _SINGULAR * eigenvalues[-1]:
        return None
    sums = np.linalg.solve(covariance, np.ones(len(covariance)))
    return np.asarray(sums / sums.sum())
