"""Tests of change within participants, as SAS makes them."""

import math

import numpy as np
from scipy import special

from stats.arrays import Codes, Floats
from stats.inference.coefficients import Test, cluster_sums
from stats.methods.rank_sum import average_ranks
from stats.result_rows import Estimate, FitResult, NotEstimable, Quantile
from stats.sample import AnalyticSample, Baseline
from stats.task import Task

CHANGE = "change"
_EXACT_UP_TO = 20
_MOST_QUANTILES = 200
_NO_CHANGE = "Nobody changed, so there is no evidence of change."


def earlier_outcome(task: Task, sample: AnalyticSample) -> Baseline:
    """What the outcome changed from."""
    if task.fit.settings.outcome_is_change:
        return Baseline(np.zeros(sample.size), np.zeros(sample.size, bool))
    return sample.inputs[task.fit.inputs[0].column]


def estimate_paired(task: Task, sample: AnalyticSample) -> FitResult:
    """The one row of `paired_t`, `signed_rank` or `mcnemar`, and a QQ plot of the changes."""
    fit, row = task.fit, Estimate(term=CHANGE, n=sample.size)
    result = FitResult([row])
    if not sample.size:
        row.fail("no_data", "Nobody has the outcome at both waves.")
        return result
    earlier = earlier_outcome(task, sample).values
    # Decimals that are equal on paper must tie, and 0.3 - 0.1 - 0.2 must be no change.
    largest = float(np.abs([sample.outcome, earlier]).max()) or 1
    changes = np.round(sample.outcome - earlier, 12 - math.ceil(math.log10(largest)))
    if not fit.settings.outcome_is_change:
        row.adjusted_mean_treatment = float(sample.outcome.mean())
        row.adjusted_mean_control = float(earlier.mean())
    row.method = fit.method
    if fit.method != "mcnemar":
        result.others += _quantiles(changes)
        row.normality_p = _shapiro_p(changes)
        limit = fit.settings.normality_p
        if (
            fit.method == "paired_t"
            and limit
            and row.normality_p is not None
            and row.normality_p < limit
        ):
            row.method = "signed_rank"
            row.add_note(
                f"The changes' Shapiro-Wilk p is below {limit:g}, so the rank test is used."
            )
    if not changes.any():
        row.estimate, row.p_value = 0.0, 1.0
        row.p_exact = 1.0 if fit.method == "mcnemar" else None
        row.add_note("There are no discordant pairs." if fit.method == "mcnemar" else _NO_CHANGE)
        return result
    try:
        if row.method == "paired_t":
            _paired_t(
                row, changes, sample.cluster if fit.se == "cluster" else None, fit.settings.alpha
            )
        elif row.method == "signed_rank":
            _signed_rank(row, changes)
        else:
            _mcnemar(row, changes, fit.settings.alpha)
    except NotEstimable as reason:
        row.fail("not_estimable", reason)
    return result


def _paired_t(row: Estimate, changes: Floats, clusters: Codes | None, alpha: float) -> None:
    mean = float(changes.mean())
    if np.ptp(changes) == 0:
        raise NotEstimable(f"Every change is {mean:g}, so there is no spread for a t test.")
    deviations = (changes - mean)[:, None]
    if clusters is not None:
        deviations = cluster_sums(deviations, clusters)
        row.n_clusters = len(deviations)
    units = len(deviations)
    error = math.sqrt(float((deviations**2).sum()) * units / (units - 1)) / len(changes)
    if error < 1e-9 * np.ptp(changes) / len(changes):
        raise NotEstimable("Every cluster has the same mean change, so there is no standard error.")
    Test(mean, error, units - 1).fill(row, alpha)
    row.effect_size, row.effect_size_kind = mean / float(changes.std(ddof=1)), "change_over_its_sd"


def _signed_rank(row: Estimate, changes: Floats) -> None:
    nonzero = changes[changes != 0]
    ranks, count = average_ranks(np.abs(nonzero)), len(nonzero)
    centred = float(ranks[nonzero > 0].sum() - ranks.sum() / 2)
    row.estimate, row.statistic, row.test = float(np.median(changes)), centred, "signed_rank"
    row.add_note("The estimate is the median change.")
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
    row.add_note(f"{gained:,} went from 0 to 1, and {lost:,} from 1 to 0.")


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
