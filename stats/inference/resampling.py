"""Bootstrap draws in batches, and intervals from tests."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from stats.arrays import Codes, Floats, group_codes
from stats.result_rows import NotEstimable
from stats.sample import AnalyticSample

_CELLS_AT_ONCE = 1_000_000
MOST_FAILED = 0.5


def batches(replications: int, width: int) -> Iterator[int]:
    """Batch sizes that keep a draws-by-width array small."""
    size = max(1, _CELLS_AT_ONCE // max(width, 1))
    for done in range(0, replications, size):
        yield min(size, replications - done)


def draw_counts(strata: Codes, draws: int, random: Generator) -> Floats:
    """How often each unit is drawn, with replacement within its stratum. A row per draw."""
    codes = group_codes(strata)
    order, sizes = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts, units = np.cumsum(sizes) - sizes, len(codes)
    picked = order[starts[codes] + (random.random((draws, units)) * sizes[codes]).astype(np.intp)]
    flat = (picked + units * np.arange(draws)[:, None]).ravel()
    return np.bincount(flat, minlength=draws * units).reshape(draws, units).astype(float)


def bootstrap_weights(
    sample: AnalyticSample, is_clustered: bool, replications: int, random: Generator
) -> Iterator[Floats]:
    """Batches of row weights, from resampling people or whole clusters within arms.

    Groups that hold several arms are drawn from all.
    """
    units = group_codes(sample.cluster) if is_clustered else np.arange(sample.size)
    arms = np.zeros(units.max() + 1, np.intp)
    arms[units] = sample.arm
    if (arms[units] != sample.arm).any():
        arms[:] = 0
    for size in batches(replications, sample.size):
        yield draw_counts(arms, size, random)[:, units]


def finite_draws(draws: Floats) -> tuple[Floats, int]:
    """The draws, a row each, in which every value is finite, and how many others there were."""
    is_good = np.isfinite(draws).all(axis=1)
    failed = int(np.count_nonzero(~is_good))
    if failed > MOST_FAILED * len(draws):
        raise NotEstimable("draws_failed", failed=failed, draws=len(draws))
    good = draws[is_good]
    if good.size and np.ptp(good, axis=0).max() <= 1e-6 * np.abs(good).max():
        raise NotEstimable("draws_agree")
    return good, failed


def invert_test(
    p_value: Callable[[float], float], estimate: float, step: float, alpha: float
) -> tuple[float | None, float | None]:
    """The values that a test does not reject. An end that is None is unbounded.

    `p_value` takes the estimate less the null value, and `step` is about a standard error.
    """

    def end(direction: int) -> float | None:
        # Zero itself is tried, so that interval and test agree even where p does not fall steadily.
        inside, outside = 0.0, direction * step
        if estimate * direction > 0:
            is_kept = p_value(estimate) >= alpha
            inside, outside = (estimate, estimate + outside) if is_kept else (0.0, estimate)
        while p_value(outside) >= alpha:
            inside, outside = outside, 2 * outside
            if abs(outside) > 1e4 * (step + abs(estimate)):
                return None
        for _ in range(30):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if p_value(middle) >= alpha else (inside, middle)
        return estimate - inside

    return end(1), end(-1)
