"""Bounds on an effect, when some have no outcome."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from stats.arrays import Floats, block_totals
from stats.inference.allocation import in_one_arm_blocks, treatment_weights
from stats.inference.cautions import contrast_cautions, skewness_cautions
from stats.inference.clusters import require_replication
from stats.inference.resampling import bootstrap_weights, finite_draws
from stats.inference.wald import Test, set_interval
from stats.models.linear import fit_linear
from stats.result_rows import Estimate, FitResult, NotEstimable
from stats.sample import AnalyticSample
from stats.task import Task
from stats.terms import Term, comparisons
from trialhouse.estimate_notes import Note

Bound = Callable[[Task, AnalyticSample, Floats, list[Estimate]], None]
"""Fills the lower and the upper row, from two arms and their weights."""


def lee_bounds(task: Task, sample: AnalyticSample) -> FitResult:
    """Lee (2009): on the effect among those who would respond in either arm."""
    return _each_pair(task, sample, _lee)


def extreme_bounds(task: Task, sample: AnalyticSample) -> FitResult:
    """Horowitz and Manski (2000): had those with no outcome been at the ends of its range."""
    return _each_pair(task, sample.take(sample.is_applicable), _worst_case)


def _each_pair(task: Task, sample: AnalyticSample, bound: Bound) -> FitResult:
    """A lower and an upper row for each term. Both carry the interval for the effect itself."""
    result = FitResult()
    for merged, terms in comparisons(sample, task.fit.settings.contrasts):
        for term in terms:
            pair, weights, notes = _weighted_pair(task, term.alone(merged))
            seen = pair.respondents()
            rows = [Term(term.name, 1).row(seen, part) for part in ("lower", "upper")]
            try:
                if not rows[0].n_treatment or not rows[0].n_control:
                    raise NotEstimable("empty_side")
                for arm in (0, 1):
                    require_replication(pair, pair.arm == arm, task.fit.is_clustered)
                bound(task, pair, weights, rows)
            except NotEstimable as failure:
                for row in rows:
                    row.fail_for(failure)
                    row.status = "not_estimable" if notes else row.status
            for row in rows:
                row.add_notes(*notes)
            result.estimates += rows
    return result


def _weighted_pair(task: Task, pair: AnalyticSample) -> tuple[AnalyticSample, Floats, list[Note]]:
    """Two arms, the inverse of each participant's chance of their own, and what to say of it."""
    if not task.fit.sample.needs_block or not pair.size:
        return pair, np.ones(pair.size), []
    alone = in_one_arm_blocks(pair)
    notes = [Note("blocks_lack_an_arm", people=int(alone.sum()))] if alone.any() else []
    weights = treatment_weights(pair := pair.take(~alone), of_units=True)
    is_unequal = pair.size and any(np.ptp(weights[pair.arm == arm]) > 1e-9 for arm in (0, 1))
    return pair, weights, notes + ([Note("weighted_by_chance")] if is_unequal else [])


def _lee(task: Task, pair: AnalyticSample, weights: Floats, rows: list[Estimate]) -> None:
    settings = task.fit.settings
    (point,) = bounds(pair, weights[None])
    random = task.random("bootstrap", rows[0].term)
    batches = bootstrap_weights(pair, task.fit.is_clustered, settings.replications, random)
    draws, failed = finite_draws(np.concatenate([bounds(pair, each * weights) for each in batches]))
    _set_bounds(rows, point, draws.std(axis=0, ddof=1), settings.alpha, None)
    responded = np.bincount(pair.arm, weights * ~np.isnan(pair.outcome))
    rates = sorted((responded / np.bincount(pair.arm, weights)).tolist())
    # The interval is normal about the bounds, so skewness harms it as it does a plain difference.
    seen, skewed = ~np.isnan(pair.outcome), []
    if seen.sum() > 2 and np.ptp(pair.outcome[seen]):
        side = pair.arm[seen, None].astype(float)
        plain = fit_linear(pair.outcome[seen], side, se="hc0", weights=weights[seen])
        skewed = list(skewness_cautions(task.fit, plain, np.ones(1)))
    for row in rows:
        row.replications, row.failed_draws = settings.replications, failed
        row.add_notes(Note("trimmed", share=1 - rates[0] / rates[1]), *skewed)


def _worst_case(task: Task, pair: AnalyticSample, weights: Floats, rows: list[Estimate]) -> None:
    fit, is_missing, tests = task.fit, np.isnan(pair.outcome), []
    assert fit.extremes
    for row, ends in zip(rows, (fit.extremes[::-1], fit.extremes), strict=True):
        outcome = np.where(is_missing, np.array(ends)[pair.arm], pair.outcome)
        fitted = fit_linear(
            outcome,
            pair.arm[:, None].astype(float),
            se=fit.se,
            clusters=pair.cluster,
            weights=weights,
        )
        tests.append(test := fitted.test(np.ones(1)))
        vars(row).update(vars(Term(row.term, 1).row(replace(pair, outcome=outcome))), part=row.part)
        row.n_imputed, row.n_clusters = int(is_missing.sum()), fitted.n_clusters
        row.add_notes(
            *skewness_cautions(fit, fitted, np.ones(1)),
            *contrast_cautions(fit, fitted, np.ones(1), test.df),
        )
        row.add_note("filled_with_extremes", people=row.n_imputed, low=min(ends), high=max(ends))
    point, errors = np.array([(test.estimate, test.std_error) for test in tests]).T
    _set_bounds(rows, point, errors, fit.settings.alpha, min(test.df or 0 for test in tests))


def _set_bounds(
    rows: list[Estimate], point: Floats, errors: Floats, alpha: float, df: float | None
) -> None:
    quantile = imbens_manski((point[1] - point[0]) / max(errors.max(), 1e-300), alpha, df)
    low, high = (point + quantile * errors * [-1, 1]).tolist()
    for row, estimate, error in zip(rows, point.tolist(), errors.tolist(), strict=True):
        row.estimate, row.std_error, row.df, row.test = estimate, error, df, "imbens_manski"
        set_interval(row, low, high, row.test)


def bounds(pair: AnalyticSample, counts: Floats) -> Floats:
    """The lower and the upper bound (draws, 2), under each row of weights (draws, n)."""
    with np.errstate(invalid="ignore", divide="ignore"):
        sides = []
        for arm in (0, 1):
            rows = np.flatnonzero((pair.arm == arm) & ~np.isnan(pair.outcome))
            values, ranks = np.unique(pair.outcome[rows], return_inverse=True)
            at_value = block_totals(np.ones((len(rows), 1)), ranks)(counts[:, rows])
            cumulative = np.cumsum(at_value[..., 0], axis=1).T
            sides.append((values, cumulative / (counts @ (pair.arm == arm).astype(float))))
        kept = np.minimum(*(cumulative[-1] for _, cumulative in sides))
        lowest, highest = zip(*(_trimmed_means(*side, kept) for side in sides), strict=True)
    return np.column_stack([lowest[1] - highest[0], highest[1] - lowest[0]])


def _trimmed_means(values: Floats, cumulative: Floats, kept: Floats) -> tuple[Floats, Floats]:
    """The means of the lowest and of the highest `kept` share. The value at a cut counts in part.

    `cumulative` has the share at or below each value, (values, draws). A mean is an end of the
    range, moved by each gap between values times the share that lies beyond that gap.
    """
    gaps, below = np.diff(values), cumulative[:-1]
    return (
        values[-1] - gaps @ np.minimum(below, kept) / kept,
        values[0] + gaps @ np.minimum(cumulative[-1] - below, kept) / kept,
    )


def imbens_manski(width: float, alpha: float, df: float | None) -> float:
    """How many standard errors, c, to go beyond bounds that lie `width` standard errors apart.

    It solves F(c + width) - F(-c) = 1 - alpha, as in Imbens and Manski (2004).
    """
    below = Test(0, 1, df).below
    return float(brentq(lambda c: below(c + width) - below(-c) - (1 - alpha), -10, 1e5))
