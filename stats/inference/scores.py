"""The standard errors of any model that solves estimating equations, from its units' scores."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stats.arrays import Codes, Floats, group_sums
from stats.inference.cr2 import inverse_root
from stats.inference.sandwich import cluster_codes

Joint = Callable[[Floats], tuple[float, float]]
"""From combinations, a row each, to the factor of their F and its degrees of freedom."""
Halves = Callable[[], tuple[Floats, Floats]]
"""Two arrays whose rows' outer products add up to about each unit's information. They may run
through the data several times. Only CR2 needs them."""


@dataclass(frozen=True)
class Spread:
    """The covariance of a model's parameters."""

    covariance: Floats
    df_of: Callable[[Floats], float] | None = None
    """For a combination of the parameters. None: a z test."""
    joint: Joint | None = None


def from_scores(
    se: str, inverse: Floats, scores: Floats, units: Codes | None, halves: Halves
) -> Spread:
    """`inverse` is that of the information, and `scores` has a row for each row of the data."""
    if se == "classical":
        return Spread(inverse)
    if units is not None:
        units = cluster_codes(units)
        scores = group_sums(scores, units)
    if se == "cr2":
        assert units is not None
        left, right = halves()
        return _corrected(inverse, scores, np.resize(units, len(left)), left, right)
    influence, count = scores @ inverse, len(scores)
    return Spread(
        influence.T @ influence * (1 if se in ("hc0", "sandwich") else count / (count - 1))
    )


def _corrected(
    inverse: Floats, scores: Floats, units: Codes, left: Floats, right: Floats
) -> Spread:
    """Bell and McCaffrey's correction, on the scale on which the information is the identity."""
    members = np.split(np.argsort(units, kind="stable"), np.cumsum(np.bincount(units))[:-1])
    shares = np.array([left[rows].T @ right[rows] for rows in members])
    values, vectors = np.linalg.eigh(shares.sum(axis=0))
    whiten = vectors * inverse_root(values, 1e-12 * values.max())
    back = inverse @ (vectors * np.sqrt(np.abs(values)))
    leverage, directions = np.linalg.eigh(whiten.T @ shares @ whiten)
    leverage = leverage.clip(0, 1)
    stretch = inverse_root(1 - leverage, 1e-8)
    along = np.einsum("gp,gpq->gq", scores @ whiten, directions)
    influence = np.einsum("gpq,gq->gp", directions, stretch * along) @ back.T

    def df_of(weights: Floats) -> float:
        own = stretch * ((weights @ back) @ directions)
        shared = np.einsum("gpq,gq->gp", directions, leverage * own)
        whole, diagonal = (leverage * own**2).sum(axis=1), (shared**2).sum(axis=1)
        squares = whole @ (whole - 2 * diagonal) + ((shared.T @ shared) ** 2).sum()
        return float((whole - diagonal).sum() ** 2 / squares)

    return Spread(influence.T @ influence, df_of)
