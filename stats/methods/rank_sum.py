"""Wilcoxon's (1945) rank-sum test, or within blocks van Elteren's (1960)."""

import math

import numpy as np
from scipy.special import ndtr

from stats.arrays import Codes, Floats, group_codes
from stats.result_rows import Estimate, FitResult
from stats.sample import AnalyticSample
from stats.task import Task
from stats.terms import comparisons
from trialhouse.estimate_notes import Note


def estimate_rank_sum(task: Task, sample: AnalyticSample) -> FitResult:
    """A row for each term, on its two arms."""
    result = FitResult()
    for merged, terms in comparisons(sample, task.fit.settings.contrasts):
        for term in terms:
            pair, row = term.alone(merged), term.row(merged)
            row.n, row.test, row.scale = pair.size, "rank_sum", "superiority"
            if row.n_treatment and row.n_control:
                row.median_treatment, row.median_control = (
                    float(np.median(pair.outcome[pair.arm == arm])) for arm in (1, 0)
                )
                blocks = pair.block if task.fit.has_block_effects else np.zeros(pair.size, np.intp)
                _test(row, pair, group_codes(blocks))
            else:
                row.fail("no_data", Note("empty_side"))
            result.estimates.append(row)
    return result


def average_ranks(values: Floats) -> Floats:
    """Ranks from 1, with ties sharing theirs."""
    _, positions, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(ties) - (ties - 1) / 2)[positions])


def _test(row: Estimate, pair: AnalyticSample, blocks: Codes) -> None:
    sizes, treated = np.bincount(blocks), np.bincount(blocks, pair.arm)
    keys = blocks * pair.size + group_codes(pair.outcome)
    ranks = average_ranks(keys.astype(float)) - (np.cumsum(sizes) - sizes)[blocks]
    scores, pairs = ranks / (sizes + 1)[blocks] - 0.5, treated * (sizes - treated)
    variance = float(pairs / np.maximum(sizes * (sizes - 1), 1) @ np.bincount(blocks, scores**2))
    if variance < 1e-14:
        row.fail("not_estimable", Note("no_block_has_ranks"))
        return
    total = float(scores @ pair.arm)
    row.estimate, row.statistic = (
        total / float((pairs / (sizes + 1)).sum()),
        total / math.sqrt(variance),
    )
    row.p_value = 2 * float(ndtr(-abs(row.statistic)))
