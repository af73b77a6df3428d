"""Fits a model to each of many completed samples, and pools them by Rubin's rules."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np
from scipy.special import fdtrc

from stats.arrays import Floats, dummies, group_codes, stack
from stats.design import covariate_columns
from stats.inference.resampling import batches
from stats.inference.wald import Hypothesis, Test, set_risks
from stats.models.imputation import Scale, impute
from stats.result_rows import (
    FAILURES,
    Estimate,
    FitResult,
    NotEstimable,
    VarianceComponent,
    reasons,
)
from stats.sample import AnalyticSample
from stats.task import Task
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods import Link

_FEW_VALUES = 10
_SPARE_RESPONDENTS = 5
_UNITS_FOR_A_DUMMY = 5
_MOST_FAILED = 0.05
_MEANS = (
    *("adjusted_mean_treatment", "adjusted_mean_control", "marginal_effect", "icc"),
    *("effect_size", "effect_size_wwc"),
)
_OF_ONE_DRAW = {"profile_likelihood", "widened_by_profile"}


def estimate_imputed(
    task: Task, sample: AnalyticSample, estimate: Callable[[Task, AnalyticSample], FitResult]
) -> FitResult:
    """The terms under missing at random, and again for each shift of the treated's imputations."""
    sample, settings = sample.take(sample.is_applicable), task.fit.settings.imputation
    is_missing, result = np.isnan(sample.outcome), FitResult()
    failure: list[Note] = []
    try:
        completed = _impute_outcomes(task, sample) if is_missing.any() else sample.outcome[None]
    except FAILURES as error:
        sample, failure = sample.respondents(), reasons(error)
        completed, is_missing = sample.outcome[None], np.zeros(sample.size, bool)
    for shift in (None, *settings.shifts):
        moved = (shift or 0) * (is_missing & (sample.arm > 0))
        fits = [estimate(task, replace(sample, outcome=each + moved)) for each in completed]
        for per_draw in zip(*(each.estimates for each in fits), strict=True):
            row = _pool(list(per_draw), int(is_missing.sum()))
            if failure and row.status != "no_data":
                row = _failed(row, *failure)
            if shift is not None:
                row.part, row.part_kind, row.part_value = f"shift {shift:g}", "shift", shift
                row.term += f": {row.part}"
            result.estimates.append(row)
        if shift is None:
            result.others += _mean_components(fits)
    return result


def _impute_outcomes(task: Task, sample: AnalyticSample) -> Floats:
    """The outcome, of shape (m, n) for m imputations. Each arm has a model of its own."""
    fit, seen = task.fit, sample.respondents().outcome
    if not len(seen):
        raise NotEstimable("empty_sample")
    is_discrete = fit.outcome_type != "continuous" or fit.link is not Link.IDENTITY
    is_discrete |= len(np.unique(seen)) <= _FEW_VALUES
    others = [
        np.where(each.is_missing, np.nan, each.values)
        for role, each in sample.extras.items()
        if role.startswith("at ") and not each.is_missing.all()
    ]
    variables = [(each, Scale.of(each, is_discrete)) for each in (*others, sample.outcome)]
    completed = np.tile(sample.outcome, (fit.settings.imputation.draws, 1))
    for position, arm in enumerate(sample.arms):
        own = sample.take(rows := sample.arm == position)
        if not np.isnan(own.outcome).any():
            continue
        fixed, groups = _predictors(task, own)
        needed = (
            np.linalg.matrix_rank(fixed) + _SPARE_RESPONDENTS if fixed.size else _SPARE_RESPONDENTS
        )
        if own.respondents().size < needed:
            raise NotEstimable("too_few_to_impute", arm=arm)
        # Another wave that few have would only add noise.
        kept = [
            (values[rows], scale)
            for values, scale in variables
            if values is sample.outcome or np.isfinite(values[rows]).sum() >= needed + len(others)
        ]
        random = task.random("imputation", arm)
        sizes = batches(len(completed), own.size * len(kept))
        completed[:, rows] = np.vstack(
            [impute(kept, fixed, groups, size, random) for size in sizes]
        )
    return completed


def _predictors(task: Task, arm: AnalyticSample) -> tuple[Floats, np.ndarray | None]:
    """All that the analysis has. Blocks too small for dummies get a random intercept.

    The fixed columns have shape (n, p), and the groups (n,).
    """
    fit = task.fit
    names = dict.fromkeys([*fit.covariates, *(each.name for each in fit.subgroups)])
    columns = [column for _, column in covariate_columns(arm, list(names))]
    if exposure := arm.extras.get("exposure"):
        columns.append(np.log(np.maximum(exposure.values, 1e-9)))
    groups = group_codes(arm.cluster) if fit.is_clustered else None
    if fit.sample.needs_block:
        blocks, units = dummies(arm.block), len(np.unique(arm.respondents().assigned_with))
        if units >= _UNITS_FOR_A_DUMMY * blocks.shape[1]:
            columns += list(blocks.T[1:])
        elif groups is None:
            groups = group_codes(arm.block)
    return stack(columns, arm.size), groups


def _pool(per_draw: list[Estimate], imputed: int) -> Estimate:
    made = [row for row in per_draw if row.status == "ok"]
    failed = len(per_draw) - len(made)
    if len(per_draw) == 1 or not made:
        return replace(per_draw[0], n_imputed=imputed)
    if failed > _MOST_FAILED * len(per_draw):
        why = next(row for row in per_draw if row.status != "ok").notes
        return _failed(
            made[0], Note("imputations_failed", failed=failed, draws=len(per_draw)), *why
        )
    row = replace(made[0], replications=len(per_draw), failed_draws=failed, n_imputed=imputed)
    row.fail("ok", *(note for note in row.notes if note.code not in _OF_ONE_DRAW))
    row.add_note("imputed", draws=len(per_draw), people=imputed)
    if row.estimate is None:
        _pool_joint(row, made)
        return row
    hypothesis = Hypothesis(row.alpha, row.alternative, row.margin)
    estimates, errors = _column(made, "estimate"), _column(made, "std_error")
    complete_df = float(_column(made, "df").mean()) if row.df else None
    test, row.missing_information = rubin(estimates, errors, complete_df)
    test.fill(row, hypothesis, row.scale)
    row.test, row.monte_carlo_error = "wald", float(estimates.std(ddof=1)) / math.sqrt(len(made))
    if row.monte_carlo_error > test.std_error / 10:
        row.add_note("few_imputations")
    _pool_figures(row, made, hypothesis)
    return row


def rubin(estimates: Floats, errors: Floats, complete_df: float | None) -> tuple[Test, float]:
    """With Barnard and Rubin's degrees of freedom, and the fraction of missing information.

    Rubin (1987, section 3.1); Barnard and Rubin (1999). Both arrays have shape (m,), for m draws.
    """
    draws = len(estimates)
    between = (1 + 1 / draws) * float(estimates.var(ddof=1))
    total = float((errors**2).mean()) + between
    share = between / total
    observed = complete_df and (complete_df + 1) / (complete_df + 3) * complete_df * (1 - share)
    df = 1 / max(share**2 / (draws - 1) + (1 / observed if observed else 0), 1e-9)
    return Test(float(estimates.mean()), math.sqrt(total), df), share + (1 - share) * 2 / (df + 3)


def _pool_figures(row: Estimate, made: list[Estimate], hypothesis: Hypothesis) -> None:
    for name in (*_MEANS, "events_treatment", "events_control"):
        mean = float(_column(made, name).mean())
        setattr(row, name, None if math.isnan(mean) else mean if name in _MEANS else round(mean))
    for name in ("marginal_effect", "effect_size"):
        error = rubin(_column(made, name), _column(made, f"{name}_se"), None)[0].std_error
        setattr(row, f"{name}_se", None if math.isnan(error) else error)
    if row.number_needed_to_treat or row.risk_ratio:
        logs, lows = (np.log(_column(made, name)) for name in ("risk_ratio", "risk_ratio_low"))
        critical = [Test(0, 1, each.df).interval(hypothesis.uncovered)[1] for each in made]
        error = rubin(logs, (logs - lows) / critical, None)[0].std_error
        row.risk_ratio = row.risk_ratio_low = row.risk_ratio_high = None
        set_risks(row, None if math.isnan(error) else error, hypothesis.uncovered)


def _pool_joint(row: Estimate, made: list[Estimate]) -> None:
    """The D2 rule for test statistics, of Li, Meng, Raghunathan and Rubin (1991)."""
    assert row.n_contrasts
    count, draws = row.n_contrasts, len(made)
    walds = _column(made, "statistic") * (count if row.df else 1)
    excess = max((1 + 1 / draws) * float(np.sqrt(walds).var(ddof=1)), 1e-9)
    statistic = (float(walds.mean()) / count - (draws + 1) / (draws - 1) * excess) / (1 + excess)
    df = count ** (-3 / draws) * (draws - 1) * (1 + 1 / excess) ** 2
    row.statistic, row.df = max(statistic, 0), min(df, row.df or 1e9)
    row.p_value = float(fdtrc(count, row.df, row.statistic))


def _column(rows: list[Estimate], name: str) -> Floats:
    return np.array([getattr(row, name) for row in rows], float)


def _failed(row: Estimate, *why: Note) -> Estimate:
    names = ("term", "contrast", "arm_", "part", "subgroup")
    sizes = ("n", "n_treatment", "n_control", "is_interaction")
    empty = Estimate(**{k: v for k, v in vars(row).items() if k in sizes or k.startswith(names)})
    empty.fail("not_estimable", *why)
    return empty


def _mean_components(fits: list[FitResult]) -> Iterator[VarianceComponent]:
    found = [row for each in fits for row in each.others if isinstance(row, VarianceComponent)]
    for level in dict.fromkeys(row.level for row in found):
        pooled = VarianceComponent(level=level)
        for name in ("variance", "share", "correlation"):
            values = [getattr(row, name) for row in found if row.level == level]
            setattr(pooled, name, None if None in values else fmean(values))
        yield pooled
