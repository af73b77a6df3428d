"""Turns standard normal scores into values of a codebook. A higher score is a higher value."""

from datetime import date

import numpy as np
from numpy.random import Generator
from scipy import special

from trialhouse.intake.readers.export import cell_text
from trialhouse.plan.model.simulation import Distribution
from trialhouse.plan.model.variables import Attribute
from trialhouse.simulation.roster import Array

_UNLISTED_CATEGORIES = ["a", "b", "c"]


def values_for(
    codebook: Attribute, spread: Distribution, scores: Array, random: Generator, enrolled: Array
) -> Array:
    """Floats for a number, and otherwise objects: text, dates or lists of ticked codes."""
    quantiles = np.clip(special.ndtr(scores), 1e-12, 1 - 1e-12)
    if codebook.type == "choices":
        return _ticks(codebook, spread, scores.shape, random)
    if codebook.type == "date" and spread.days_from_enrolment:
        low, high = sorted(spread.days_from_enrolment)
        return np.asarray(enrolled + low + (quantiles * (high - low + 1)).astype(int)).astype(
            object
        )
    if codebook.type == "date":
        first = np.datetime64(spread.earliest or date(2000, 1, 1))
        span = (np.datetime64(spread.latest or date(2009, 12, 31)) - first).astype(int) + 1
        return np.asarray(first + (quantiles * span).astype(int)).astype(object)
    if shares := _shares(codebook, spread):
        edges = np.cumsum(list(shares.values()))
        codes = np.array(list(shares), float if codebook.is_numeric else object)
        return np.asarray(codes[np.searchsorted(edges / edges[-1], quantiles)])
    return _numbers(codebook, spread, scores, quantiles)


def part_of(whole: Array, share: float, scores: Array) -> Array:
    """A count out of another. As with habits, most people are near none or near all."""
    return np.asarray(np.round(whole * _beta(share, 0.8, special.ndtr(scores))))


def evenly_between(codebook: Attribute, low: Array, high: Array, scores: Array) -> Array:
    """Numbers from `low` to `high`, both included, and within the codebook's range."""
    is_whole = codebook.type == "integer"
    values = low + np.minimum(special.ndtr(scores), 1 - 1e-12) * np.maximum(
        high - low + is_whole, 0
    )
    return np.asarray(np.clip(np.floor(values) if is_whole else values.round(3), *codebook.bounds))


def counts_up_to(most: int, mean: float, quantiles: Array) -> Array:
    """Counts from 1 to `most`."""
    if most == 1 or mean >= most or mean <= 1:
        return np.full(quantiles.shape, min(round(mean), most))
    if most == 2:
        return np.asarray(1 + (quantiles > 2 - mean))
    shares = _beta((mean - 1) / (most - 1), 2, quantiles)
    return np.asarray(1 + np.round((most - 1) * shares).astype(int))


def _beta(mean: float, concentration: float, quantiles: Array) -> Array:
    return np.asarray(
        special.betaincinv(mean * concentration, (1 - mean) * concentration, quantiles)
    )


def as_text(values: Array) -> Array:
    """Values as an export holds them."""
    if values.dtype == object:
        texts = [
            ",".join(cell) if isinstance(cell, list) else cell_text(cell) for cell in values.ravel()
        ]
        return np.array(texts, object).reshape(values.shape)
    distinct, positions = np.unique(values, return_inverse=True)
    texts = [cell_text(cell) for cell in distinct.tolist()]
    return np.array(texts, object)[positions].reshape(values.shape)


def _shares(codebook: Attribute, spread: Distribution) -> dict[str, float]:
    if spread.shares:
        return spread.shares
    if codebook.type == "integer" and codebook.bounds == (0, 1):
        ones = 0.5 if spread.mean is None else min(max(spread.mean, 0), 1)
        return {"0": 1 - ones, "1": ones}
    if codebook.is_numeric:
        return dict.fromkeys(sorted(codebook.values, key=float), 1)
    if codebook.type == "text":
        return {"simulated text": 1}
    return dict.fromkeys(codebook.values or _UNLISTED_CATEGORIES, 1)


def _numbers(codebook: Attribute, spread: Distribution, scores: Array, quantiles: Array) -> Array:
    low, high = codebook.min, codebook.max
    if codebook.type == "integer" and low is not None and high is None:
        return low + _counts(3 if spread.mean is None else spread.mean - low, spread.sd, quantiles)
    if low is not None and high is not None:
        mean, sd = (low + high) / 2, (high - low) / 5
    else:
        mean, sd = (low + 40 if low is not None else high - 40 if high is not None else 50), 10
    values = (mean if spread.mean is None else spread.mean) + (spread.sd or sd) * scores
    if codebook.type == "integer":
        low, high = (None if b is None else f(b) for f, b in ((np.ceil, low), (np.floor, high)))
    decimals = 0 if codebook.type == "integer" else 3 - int(np.log10(spread.sd or sd or 1))
    return np.asarray(np.clip(np.round(values, decimals), low, high))


def _counts(mean: float, sd: float | None, quantiles: Array) -> Array:
    """Negative binomial counts, which have the long tail of self-reports."""
    mean = max(mean, 1e-6)
    variance = max(sd**2 if sd else mean + mean**2 / 2, mean * 1.001)
    counts = np.arange(int(mean + 40 * variance**0.5) + 2)
    below = special.betainc(mean**2 / (variance - mean), counts + 1, mean / variance)
    return np.asarray(np.searchsorted(below, quantiles), float)


def _ticks(
    codebook: Attribute, spread: Distribution, shape: tuple[int, ...], random: Generator
) -> Array:
    chances = spread.shares or dict.fromkeys(codebook.values, 0.3)
    draws = random.random((int(np.prod(shape)), len(chances))) / np.maximum(
        list(chances.values()), 1e-12
    )
    # Everyone ticks at least their likeliest choice, or the answer would be a blank.
    ticked = draws <= np.maximum(draws.min(axis=1, keepdims=True), 1)
    lists = np.empty(len(ticked), object)
    for row, ticks in enumerate(ticked):
        lists[row] = [code for code, is_ticked in zip(chances, ticks, strict=True) if is_ticked]
    return lists.reshape(shape)
