"""The standard errors of any model that solves estimating equations, from its units' scores."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stats.arrays import Codes, Floats, group_sums
from stats.inference.cr2 import inverse_root
from stats.inference.sandwich import cluster_codes

Joint = Callable[[Floats], tuple[float, float]]
"""From combinations, a row each, to the factor of their F and its degrees of freedom."""
InformationFactors = Callable[[], tuple[Floats, Floats]]
"""Two arrays whose rows' outer products add up to about each unit's information. They may run
through the data several times. Only CR2 needs them."""


@dataclass(frozen=True)
class Vcov:
    """The covariance of a model's parameters."""

    covariance: Floats
    df_of: Callable[[Floats], float] | None = None
    """For a combination of the parameters. None: a z test."""
    joint: Joint | None = None


def sandwich_vcov(
    se: str,
    bread: Floats,
    scores: Floats,
    units: Codes | None,
    information_factors: InformationFactors,
) -> Vcov:
    """bread @ meat @ bread, where the meat sums the outer products of the units' scores.

    Huber (1967); with clusters, Liang and Zeger (1986). `bread` (p, p) is the inverse information,
    `scores` is (n, p) and `units` (n,). The factor G / (G - 1) is Stata's.
    """
    if se == "classical":
        return Vcov(bread)
    if units is not None:
        units = cluster_codes(units)
        scores = group_sums(scores, units)
    if se == "cr2":
        assert units is not None
        left, right = information_factors()
        return _cr2_vcov(bread, scores, np.resize(units, len(left)), left, right)
    influence, count = scores @ bread, len(scores)
    return Vcov(influence.T @ influence * (1 if se in ("hc0", "sandwich") else count / (count - 1)))


def _cr2_vcov(bread: Floats, scores: Floats, units: Codes, left: Floats, right: Floats) -> Vcov:
    """Bell and McCaffrey (2002), on the scale on which the information is the identity.

    `scores` is (G, p). `left` and `right` are the information's factors, (rows, p).
    """
    members = np.split(np.argsort(units, kind="stable"), np.cumsum(np.bincount(units))[:-1])
    informations = np.array([left[rows].T @ right[rows] for rows in members])
    values, vectors = np.linalg.eigh(informations.sum(axis=0))
    whiten = vectors * inverse_root(values, 1e-12 * values.max())
    unwhiten = bread @ (vectors * np.sqrt(np.abs(values)))
    leverage, directions = np.linalg.eigh(whiten.T @ informations @ whiten)
    leverage = leverage.clip(0, 1)
    adjustment = inverse_root(1 - leverage, 1e-8)
    rotated_scores = np.einsum("gp,gpq->gq", scores @ whiten, directions)
    influence = np.einsum("gpq,gq->gp", directions, adjustment * rotated_scores) @ unwhiten.T

    def df_of(weights: Floats) -> float:
        adjusted = adjustment * ((weights @ unwhiten) @ directions)
        shared = np.einsum("gpq,gq->gp", directions, leverage * adjusted)
        totals, diagonal = (leverage * adjusted**2).sum(axis=1), (shared**2).sum(axis=1)
        squares = totals @ (totals - 2 * diagonal) + ((shared.T @ shared) ** 2).sum()
        return float((totals - diagonal).sum() ** 2 / squares)

    return Vcov(influence.T @ influence, df_of)
