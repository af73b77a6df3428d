"""Internal consistency and dimensionality of a scale, on those who answered all of it."""

import math
from dataclasses import dataclass, field

import numpy as np

from stats.arrays import Floats

_ONE_SIDED_5_PERCENT = 1.645


@dataclass(kw_only=True)
class ScaleAtWave:
    """The keys of the reliability tables."""

    scale: str = ""
    """The measure."""
    wave: str | None = None
    """The wave."""


@dataclass(kw_only=True)
class Reliability(ScaleAtWave):
    """One row is a scale at a wave, over all arms, among those who answered each of its items."""

    n: int
    """The questionnaires with every item answered."""
    items: int
    """The items in the score that anyone answered at this wave."""
    alpha: float | None = None
    """Cronbach's alpha."""
    standardised_alpha: float | None = None
    """Alpha of the standardised items that vary."""
    mean_correlation: float | None = None
    """The mean correlation between two items."""
    dimensions: int | None = None
    """How many eigenvalues of the correlation matrix are above 1."""
    note: str | None = None
    """Why a figure is missing."""


@dataclass(kw_only=True)
class ItemReliability(ScaleAtWave):
    """One row is an item of a scale at a wave, scored as the plan says."""

    item: str
    """The item."""
    item_rest: float | None = None
    """Its correlation with the sum of the other items."""
    alpha_without: float | None = None
    """Alpha of the other items."""
    looks_reversed: bool = False
    """Whether `item_rest` is below zero by more than chance, at 5% on one side."""


@dataclass(kw_only=True)
class Eigenvalue(ScaleAtWave):
    """One row is an eigenvalue of a scale's items."""

    matrix: str = "correlation"
    """`correlation`, at a wave; or `reduced`, with no wave, which set a model's factors."""
    position: int
    """Its rank. The largest is 1."""
    eigenvalue: float
    """The eigenvalue."""


@dataclass
class Consistency:
    """All that is known of one scale at one wave."""

    scale: Reliability
    items: list[ItemReliability] = field(default_factory=list)
    eigenvalues: list[Eigenvalue] = field(default_factory=list)


def consistency(answers: Floats, names: list[str]) -> Consistency:
    """Judge a scale from a column of scores per item, NaN where unanswered."""
    asked = np.asarray(~np.isnan(answers).all(axis=0))
    names = [name for name, is_asked in zip(names, asked, strict=True) if is_asked]
    complete = answers[~np.isnan(answers[:, asked]).any(axis=1)][:, asked]
    n = len(complete) if names else 0
    found = Consistency(Reliability(n=n, items=len(names)))
    if n < 3 or (varies := np.ptp(complete, axis=0) > 0).sum() < 2:
        found.scale.note = "It takes three complete questionnaires, and two items that vary."
        return found
    covariance = np.cov(complete, rowvar=False)
    correlations = np.asarray(np.corrcoef(complete[:, varies], rowvar=False))
    eigenvalues = np.linalg.eigvalsh(correlations)[::-1]
    found.scale.alpha, found.scale.standardised_alpha = _alpha(covariance), _alpha(correlations)
    found.scale.mean_correlation = correlations[np.triu_indices_from(correlations, 1)].mean()
    found.scale.dimensions = int((eigenvalues > 1 + 1e-12).sum())
    found.eigenvalues = [
        Eigenvalue(position=rank, eigenvalue=e) for rank, e in enumerate(eigenvalues, 1)
    ]
    for number, name in enumerate(names):
        others = np.arange(len(names)) != number
        rest = covariance[np.ix_(others, others)]
        row = ItemReliability(item=name, alpha_without=_alpha(rest))
        if varies[number] and rest.sum() > 1e-12 * np.trace(rest):
            sd_product = math.sqrt(covariance[number, number] * rest.sum())
            row.item_rest = r = float(covariance[number, others].sum() / sd_product)
            row.looks_reversed = r * math.sqrt(n - 1) < -_ONE_SIDED_5_PERCENT
        found.items.append(row)
    return found


def _alpha(covariance: Floats) -> float | None:
    """Cronbach (1951): k / (k - 1) · (1 - trace / total), of a (k, k) covariance."""
    items, total, own = len(covariance), covariance.sum(), np.trace(covariance)
    return (
        float(items / (items - 1) * (1 - own / total))
        if items > 1 and total > 1e-12 * own
        else None
    )
