"""Tests of change within participants, as SAS makes them."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from stats.arrays import Codes, Floats
from stats.inference.coefficients import Test, cluster_sums
from stats.methods.rank_sum import average_ranks
from stats.result_rows import Estimate, FitResult, NotEstimable, Quantile
from stats.sample import AnalyticSample, Baseline
from stats.task import Task
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods.table import SIGNED_RANK

CHANGE = "change"
_EXACT_UP_TO = 20
_MOST_QUANTILES = 200


def earlier_outcome(task: Task, sample: AnalyticSample) -> Baseline:
    """What the outcome changed from."""
    if task.fit.settings.outcome_is_change:
        return Baseline(np.zeros(sample.size), np.zeros(sample.size, bool))
    return sample.inputs[task.fit.inputs[0].column]


def paired_t(task: Task, sample: AnalyticSample) -> FitResult:
    """The mean change, unless the plan's rule switches to ranks."""
    fit, limit = task.fit, task.fit.settings.normality_p

    def test(row: Estimate, changes: Floats) -> None:
        if limit and row.normality_p is not None and row.normality_p < limit:
            row.method = SIGNED_RANK.name
            row.add_note("switched_to_ranks", limit=limit)
            _signed_rank(row, changes)
        else:
            clusters = sample.cluster if fit.se == "cluster" else None
            _paired_t(row, changes, clusters, fit.settings.alpha)

    return _estimate(task, sample, test)


def signed_rank(task: Task, sample: AnalyticSample) -> FitResult:
    """The median change."""
    return _estimate(task, sample, _signed_rank)


def mcnemar(task: Task, sample: AnalyticSample) -> FitResult:
    """The change in a share."""
    alpha = task.fit.settings.alpha
    return _estimate(task, sample, lambda row, changes: _mcnemar(row, changes, alpha), True)


def _estimate(
    task: Task,
    sample: AnalyticSample,
    test: Callable[[Estimate, Floats], None],
    is_share: bool = False,
) -> FitResult:
    """One row, and a QQ plot of the changes."""
    row = Estimate(term=CHANGE, n=sample.size)
    result = FitResult([row])
    if not sample.size:
        row.fail("no_data", Note("no_pairs"))
        return result
    earlier = earlier_outcome(task, sample).values
    # Decimals that are equal on paper must tie, and 0.3 - 0.1 - 0.2 must be no change.
    largest = float(np.abs([sample.outcome, earlier]).max()) or 1
    changes = np.round(sample.outcome - earlier, 12 - math.ceil(math.log10(largest)))
    if not task.fit.settings.outcome_is_change:
        row.adjusted_mean_treatment = float(sample.outcome.mean())
        row.adjusted_mean_control = float(earlier.mean())
    if not is_share:
        result.others += _quantiles(changes)
        row.normality_p = _shapiro_p(changes)
    if not changes.any():
        row.estimate, row.p_value, row.p_exact = 0.0, 1.0, 1.0 if is_share else None
        row.add_note("no_discordant_pairs" if is_share else "no_change")
        return result
    try:
        test(row, changes)
    except NotEstimable as failure:
        row.fail_for(failure)
    return result


def _paired_t(row: Estimate, changes: Floats, clusters: Codes | None, alpha: float) -> None:
    mean = float(changes.mean())
    if np.ptp(changes) == 0:
        raise NotEstimable("constant_change", change=mean)
    deviations = (changes - mean)[:, None]
    if clusters is not None:
        deviations = cluster_sums(deviations, clusters)
        row.n_clusters = len(deviations)
    units = len(deviations)
    error = math.sqrt(float((deviations**2).sum()) * units / (units - 1)) / len(changes)
    if error < 1e-9 * np.ptp(changes) / len(changes):
        raise NotEstimable("constant_cluster_change")
    Test(mean, error, units - 1).fill(row, alpha)
    row.effect_size, row.effect_size_kind = mean / float(changes.std(ddof=1)), "change_over_its_sd"


def _signed_rank(row: Estimate, changes: Floats) -> None:
    nonzero = changes[changes != 0]
    ranks, count = average_ranks(np.abs(nonzero)), len(nonzero)
    centred = float(ranks[nonzero > 0].sum() - ranks.sum() / 2)
    row.estimate, row.statistic, row.test = float(np.median(changes)), centred, "signed_rank"
    row.add_note("median_change")
    spare = count * float((ranks**2).sum()) / 4 - centred**2
    if count > _EXACT_UP_TO and spare > 1e-9:
        row.df = count - 1
        row.p_value = Test(centred, math.sqrt(spare / (count - 1)), row.df).p_value
        return
    # Doubled, tied ranks are whole numbers, so their sums can be counted.
    chances = np.ones(1)
    for rank in np.rint(2 * ranks).astype(int):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    sums = np.arange(len(chances)) / 2 - ranks.sum() / 2
    row.p_value = min(1.0, float(chances[np.abs(sums) >= abs(centred) - 1e-9].sum()))


def _mcnemar(row: Estimate, changes: Floats, alpha: float) -> None:
    gained, lost = int((changes > 0).sum()), int((changes < 0).sum())
    row.estimate = float(changes.mean())
    if error := float(changes.std()) / math.sqrt(len(changes)):
        Test(row.estimate, error, None).fill(row, alpha)
    row.test, row.statistic = "mcnemar", (gained - lost) ** 2 / (gained + lost)
    row.p_value = float(special.chdtrc(1, row.statistic))
    row.p_exact = min(1.0, 2 * float(special.bdtr(min(gained, lost), gained + lost, 0.5)))
    row.add_note("discordant_pairs", gained=gained, lost=lost)


def _shapiro_p(changes: Floats) -> float | None:
    from scipy.stats import shapiro

    is_testable = 3 <= len(changes) <= 5000 and np.ptp(changes) > 0
    return float(shapiro(changes).pvalue) if is_testable else None


def _quantiles(changes: Floats) -> list[Quantile]:
    """Blom's positions, thinned in a large sample."""
    count = len(changes)
    positions = np.unique(
        np.linspace(0, count - 1, min(count, _MOST_QUANTILES)).round().astype(int)
    )
    theoretical = special.ndtri((positions + 5 / 8) / (count + 1 / 4))
    points = zip(theoretical.tolist(), np.sort(changes)[positions].tolist(), strict=True)
    return [Quantile(theoretical=expected, observed=found) for expected, found in points]
