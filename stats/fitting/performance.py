"""What many simulated trials say of one estimate. Each figure has its Monte Carlo error."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import ndtri

from stats.result_rows import Estimate
from trialhouse.plan.methods import method_of


@dataclass
class Performance:
    """One row is an estimate of the plan, over all simulated trials."""

    analysis: str
    variant: str
    outcome: str
    wave: str
    term: str
    subgroup: str | None
    scale: str
    trials: int
    estimated: int
    """The trials in which the fit could be made, and its gate was open."""
    mean_n: float
    true_effect: float | None
    power: float
    power_mc_error: float
    true_effect_sd: float | None = None
    detectable: float | None = None
    detectable_mc_error: float | None = None
    detectable_sd: float | None = None
    detectable_sd_mc_error: float | None = None
    bias: float | None = None
    bias_mc_error: float | None = None
    coverage: float | None = None
    coverage_mc_error: float | None = None


def performance(
    truth: Estimate, rows: Sequence[Estimate], trials: int, target: float, units: int, sd: float
) -> Performance:
    """`rows` has one estimate from each trial that gave one.

    `truth` is the same estimate in the population, which has `units` independent units and in
    whose control arm the outcome has the standard deviation `sd`. `target` is the power at which
    an effect counts as detectable.
    """
    significant = sum(row.verdict not in (None, "not_significant") for row in rows)
    result = Performance(
        *(truth.analysis, truth.variant, truth.outcome, truth.wave, truth.term, truth.subgroup),
        scale=truth.scale,
        trials=trials,
        estimated=sum(row.status == "ok" for row in rows),
        mean_n=sum(row.n for row in rows) / max(len(rows), 1),
        true_effect=truth.estimate,
        power=significant / trials,
        power_mc_error=_share_error(significant, trials),
    )
    # Where a rule has switched to ranks, the trial estimates a median, not the true mean.
    alike = [
        (row.estimate, row.ci_low, row.ci_high)
        for row in rows
        if row.scale == truth.scale
        and method_of(row.method).is_median == method_of(truth.method).is_median
    ]
    figures = np.array(alike, float).reshape(-1, 3)
    estimate, low, high = figures[np.isfinite(figures).all(axis=1)].T
    if truth.estimate is None or (count := len(estimate)) < 2:
        return result
    covered = int(((low <= truth.estimate) & (truth.estimate <= high)).sum())
    result.coverage, result.coverage_mc_error = covered / count, _share_error(covered, count)
    result.bias = float(estimate.mean() - truth.estimate)
    result.bias_mc_error = float(estimate.std(ddof=1)) / sqrt(count)
    # An effect is found when the estimate exceeds its interval's half-width, and both vary.
    half = (high - low) / 2
    margin = float(ndtri(target)) * sqrt(estimate.var(ddof=1) + half.var(ddof=1))
    result.detectable = float(half.mean()) + margin
    result.detectable_mc_error = sqrt(
        half.var(ddof=1) / count
        + margin**2 / (2 * (count - 1))
        + result.detectable**2 / (2 * units)
    )
    if truth.scale == "difference" and sd > 0:
        result.true_effect_sd = truth.estimate / sd
        result.detectable_sd = result.detectable / sd
        result.detectable_sd_mc_error = result.detectable_mc_error / sd
    return result


def _share_error(count: int, total: int) -> float:
    """Half a trial is added to each side, so that none out of ten does not look certain."""
    share = (count + 0.5) / (total + 1)
    return sqrt(share * (1 - share) / total)
