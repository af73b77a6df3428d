"""One sample's mean, and tests of change within participants as SAS makes them."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special
from statsmodels.stats.proportion import proportion_confint

from stats.arrays import Floats
from stats.inference.cautions import variance_cautions
from stats.inference.resampling import invert_test
from stats.inference.sandwich import Sandwich
from stats.inference.wald import Hypothesis, Test, set_interval
from stats.inference.weighted_fit import WeightedFit
from stats.methods.rank_sum import average_ranks
from stats.result_rows import Estimate, FitResult, NotEstimable, Quantile
from stats.sample import AnalyticSample, Baseline
from stats.task import Task
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods import method_of
from trialhouse.plan.methods.table import SIGNED_RANK

CHANGE = "change"
_EXACT_UP_TO = 20
_MOST_QUANTILES = 200


def earlier_outcome(task: Task, sample: AnalyticSample) -> Baseline:
    """What the outcome changed from."""
    if not task.fit.has_earlier_outcome:
        return Baseline(np.zeros(sample.size), np.zeros(sample.size, bool))
    return sample.inputs[task.fit.inputs[0].column]


def paired_t(task: Task, sample: AnalyticSample) -> FitResult:
    """The mean change, unless the plan's rule switches to ranks."""
    limit = task.fit.settings.normality_p

    def test(row: Estimate, changes: Floats) -> None:
        if limit and row.normality_p is not None and row.normality_p < limit:
            row.method = SIGNED_RANK.name
            row.add_note("switched_to_ranks", limit=limit)
            _signed_rank(task, sample, row, changes)
        else:
            _paired_t(task, sample, row, changes)

    return _estimate(task, sample, test)


def signed_rank(task: Task, sample: AnalyticSample) -> FitResult:
    """The median change, with the test of Wilcoxon (1945)."""
    return _estimate(task, sample, partial(_signed_rank, task, sample))


def mcnemar(task: Task, sample: AnalyticSample) -> FitResult:
    """The change in a share, with the test of McNemar (1947)."""
    alpha = task.fit.settings.alpha
    return _estimate(task, sample, lambda row, changes: _mcnemar(row, changes, alpha), True)


def sample_mean(task: Task, sample: AnalyticSample) -> FitResult:
    """The mean with a t interval. A share of independent people gets Wilson's (1927)."""
    row, values, alpha = (
        Estimate(term="mean", n=sample.size),
        sample.outcome,
        task.fit.settings.alpha,
    )
    if not sample.size:
        row.fail("no_data", Note("empty_sample"))
    elif sample.is_binary and not task.fit.is_clustered:
        row.estimate, row.std_error = float(values.mean()), float(values.std()) / sample.size**0.5
        low, high = proportion_confint(values.sum(), sample.size, alpha, "wilson")
        set_interval(row, float(low), float(high), "wilson")
    elif not np.ptp(values):
        row.estimate = float(values[0])
        row.add_note("constant_mean")
    else:
        try:
            test = _mean(task, sample, row, values)
            row.estimate, row.std_error, row.df = test.estimate, test.std_error, test.df
            set_interval(row, *test.interval(alpha), "wald")
        except NotEstimable as failure:
            row.fail_for(failure)
    return FitResult([row])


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
    try:
        if changes.any():
            test(row, changes)
    except NotEstimable as failure:
        row.fail_for(failure)
    if method_of(row.method or task.fit.method).is_of_ranks and task.fit.has_earlier_outcome:
        row.median_treatment = float(np.median(sample.outcome))
        row.median_control = float(np.median(earlier))
    return result


def _mean(task: Task, sample: AnalyticSample, row: Estimate, values: Floats) -> Test:
    """The t test of a mean, with the plan's errors."""
    n, mean = len(values), float(values.mean())
    if np.ptp(values) == 0:
        raise NotEstimable("constant_change", change=mean)
    wls = WeightedFit.of(np.empty((n, 0)), np.ones(n), np.zeros(n, np.intp), values - mean)
    sandwich, influence = Sandwich.of(wls, task.fit.se, sample.cluster, n - 1), np.full(n, 1 / n)
    error = math.sqrt(sandwich.covariance(influence[:, None])[0, 0])
    if error < 1e-9 * np.ptp(values) / n:
        raise NotEstimable("constant_cluster_change")
    row.n_clusters = sandwich.n_clusters
    df = sandwich.satterthwaite(influence) if task.fit.se == "cr2" else (row.n_clusters or n) - 1
    row.add_notes(*variance_cautions(task.fit, sandwich, influence, df))
    return Test(mean, error, df)


def _paired_t(task: Task, sample: AnalyticSample, row: Estimate, changes: Floats) -> None:
    test = _mean(task, sample, row, changes)
    test.fill(row, Hypothesis.of(task.fit))
    row.effect_size = test.estimate / float(changes.std(ddof=1))
    row.effect_size_kind = "change_over_its_sd"


def _signed_rank(task: Task, sample: AnalyticSample, row: Estimate, changes: Floats) -> None:
    nonzero = changes[changes != 0]
    ranks, count = average_ranks(np.abs(nonzero)), len(nonzero)
    centred = float(ranks[nonzero > 0].sum() - ranks.sum() / 2)
    if task.fit.is_clustered:
        if np.ptp(nonzero) == 0:
            raise NotEstimable("constant_cluster_change")
        # SAS's t is that of the mean signed rank, so the clustered t of that mean extends it.
        test = _mean(task, sample.take(changes != 0), row, ranks * np.sign(nonzero))
        row.p_value, row.df = test.p_value, test.df
    row.estimate, row.statistic, row.test = float(np.median(changes)), centred, "signed_rank"
    row.add_note("median_change")
    if task.fit.is_clustered:
        return
    residual_squares = count * float((ranks**2).sum()) / 4 - centred**2
    if count > _EXACT_UP_TO and residual_squares > 1e-9:
        row.df = count - 1
        row.p_value = Test(centred, math.sqrt(residual_squares / (count - 1)), row.df).p_value
        return
    # Doubled, tied ranks are whole numbers, so their sums can be counted.
    probabilities = np.ones(1)
    for rank in np.rint(2 * ranks).astype(int):
        probabilities = (np.pad(probabilities, (0, rank)) + np.pad(probabilities, (rank, 0))) / 2
    sums = np.arange(len(probabilities)) / 2 - ranks.sum() / 2
    row.p_value = min(1.0, float(probabilities[np.abs(sums) >= abs(centred) - 1e-9].sum()))


def _mcnemar(row: Estimate, changes: Floats, alpha: float) -> None:
    gained, lost = int((changes > 0).sum()), int((changes < 0).sum())
    row.estimate = float(changes.mean())
    n, estimate = len(changes), (gained - lost) / len(changes)

    def p_value(gap: float) -> float:
        """Tango's (1998) score test, which at no change is McNemar's."""
        if abs(null := estimate - gap) >= 1:
            return 0
        linear = (2 * n - gained + lost) * null - gained - lost
        root = math.sqrt(max(linear**2 + 8 * n * lost * null * (1 - null), 0))
        variance = n * ((root - linear) / (2 * n) + null * (1 - null))
        return float(special.chdtrc(1, (n * gap) ** 2 / max(variance, 1e-300)))

    row.std_error = float(changes.std()) / math.sqrt(n) or None
    set_interval(row, *invert_test(p_value, estimate, 1 / n, alpha), "mcnemar")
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
