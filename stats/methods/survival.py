"""Time to an event: Cox's model, with Kaplan and Meier's tables and the log-rank test."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.linalg import LinAlgError
from scipy.special import ndtri
from statsmodels.duration.survfunc import SurvfuncRight, survdiff

from stats.arrays import Codes, Floats, Mask, group_codes
from stats.design import Design
from stats.inference.coefficients import Coefficients
from stats.inference.wald import Hypothesis, Test
from stats.models.hazards import PartialLikelihood
from stats.models.model_matrix import ModelMatrix, invert_information
from stats.models.newton_raphson import maximise
from stats.result_rows import Estimate, FitResult, NotEstimable, SurvivalStep, SurvivalSummary
from stats.sample import AnalyticSample
from stats.task import Task
from stats.terms import Term, comparisons

_NOT_PROPORTIONAL = 0.01


def cox(task: Task, design: Design) -> Coefficients:
    """Cox (1972). Each block is a stratum, with a baseline hazard of its own."""
    fit, sample = task.fit, design.sample
    time, is_event = sample.outcome, sample.extras["event"].values > 0
    if time.min() < 0:
        raise NotEstimable("negative_times")
    if not is_event.any():
        raise NotEstimable("no_events")
    fixed = ModelMatrix(
        is_event.astype(float), design.columns, task.blocks(sample), design.essential
    )
    if not fixed.kept:
        raise NotEstimable("no_block_has_both")
    is_efron = fit.settings.ties == "efron"
    model = PartialLikelihood(time, is_event, fixed.slopes, fixed.blocks, is_efron)
    best = maximise(model.evaluate, np.zeros(len(fixed.kept)))
    clusters, bread = (
        sample.cluster if fit.is_clustered else None,
        invert_information(best.information),
    )
    scores = model.scores()
    if fit.se == "cr2" and clusters is not None:
        scores *= _cr2_strata_factor(clusters, fixed.blocks)[:, None]
    fitted = fixed.with_sandwich(
        fit.se, best.parameters, bread, scores, clusters, model.information_factors
    )

    def add_statistics(row: Estimate, term: Term, weights: Floats) -> None:
        overall = SurvfuncRight(time, is_event)
        time_scale = np.append(1, overall.surv_prob)[np.searchsorted(overall.surv_times, time)]
        row.proportional_hazards_p = p = model.trend_p(
            weights[fixed.kept] * fixed.scale, time_scale
        )
        if p is not None and p < _NOT_PROPORTIONAL:
            row.add_note("hazards_not_proportional", p=p)

    assert fitted.sandwich
    return replace(
        fitted,
        scale="log_hazard_ratio",
        has_means=False,
        n_clusters=fitted.sandwich.n_clusters,
        add_statistics=add_statistics,
    )


def describe_survival(task: Task, sample: AnalyticSample, result: FitResult) -> None:
    """Add the curves and the log-rank tests, which hold even where no hazard ratio does."""
    fit = task.fit
    if not sample.size or sample.outcome.min() < 0:
        return
    is_event, blocks = sample.extras["event"].values > 0, task.blocks(sample)
    strata = np.zeros(sample.size, np.intp) if blocks is None else blocks
    rows = {(row.contrast_kind, row.term): row for row in result.estimates if not row.subgroup}
    models = comparisons(sample, fit.settings.contrasts, fit.factors)
    for merged, terms in models:
        for term in (each for each in terms if not each.second):
            p_value = _log_rank_p(merged, is_event, term, strata, fit.is_clustered)
            rows[term.kind, term.name].log_rank_p = p_value
    uncovered = None if fit.is_clustered else Hypothesis.of(fit).uncovered
    arms, _ = models[0]
    for position in np.unique(arms.arm):
        arm, own = arms.arms[position], arms.arm == position
        steps = list(_kaplan_meier(arm, sample.outcome[own], is_event[own], uncovered))
        reverse = list(_kaplan_meier(arm, sample.outcome[own], ~is_event[own], uncovered))
        result.others += [*steps, _median("median", steps), _median("median_follow_up", reverse)]


def _cr2_strata_factor(clusters: Codes, strata: Codes) -> Floats:
    """CR2's factor for the baseline hazards, which absorb a cluster's share of its stratum."""
    cells = group_codes(clusters * len(strata) + strata)
    share = np.bincount(cells)[cells] / np.bincount(strata)[strata]
    return np.asarray(np.where(share < 1, 1 - share, 1) ** -0.5)


def _log_rank_p(
    sample: AnalyticSample, is_event: Mask, term: Term, blocks: Codes, is_clustered: bool
) -> float | None:
    rows = (sample.arm == term.treatment) | (sample.arm == term.control)
    time, events, strata = sample.outcome[rows], is_event[rows], group_codes(blocks[rows])
    is_treated = 1.0 * (sample.arm[rows] == term.treatment)
    units = sample.cluster[rows] if is_clustered else sample.person[rows]
    fewest = min(len(np.unique(units[is_treated == side])) for side in (0, 1))
    if not events.any() or fewest < (2 if is_clustered else 1):
        return None
    if not is_clustered:
        try:
            with np.errstate(all="ignore"):
                p_value = float(survdiff(time, events, is_treated, strata=strata)[1])
        except LinAlgError:
            return None
        return p_value if np.isfinite(p_value) else None
    # The log-rank test is Cox's score test, whose variance can be taken over clusters.
    model = PartialLikelihood(time, events, is_treated[:, None], strata, is_efron=False)
    model.evaluate(np.zeros(1))
    scores = np.bincount(group_codes(sample.cluster[rows]), model.scores()[:, 0])
    return Test(scores.sum(), float(np.linalg.norm(scores)), None).p_value if scores.any() else None


def _kaplan_meier(
    arm: str, outcome: Floats, is_event: Mask, uncovered: float | None
) -> Iterator[SurvivalStep]:
    """Kaplan and Meier (1958), with Greenwood's variance on the log-log scale."""
    times, positions, leaving = np.unique(outcome, return_inverse=True, return_counts=True)
    events, at_risk = np.bincount(positions, is_event), np.cumsum(leaving[::-1])[::-1]
    survival = np.cumprod(1 - events / at_risk)
    with np.errstate(all="ignore"):
        log_log_error = np.sqrt(np.cumsum(events / at_risk / (at_risk - events))) / np.log(survival)
        limits = survival ** np.exp(np.outer([1, -1], ndtri((uncovered or 1) / 2) * log_log_error))
    for step, time in enumerate(times.tolist()):
        has_limits = uncovered and 0 < survival[step] < 1
        yield SurvivalStep(
            arm=arm,
            time=time,
            at_risk=int(at_risk[step]),
            events=int(events[step]),
            censored=int(leaving[step] - events[step]),
            survival=float(survival[step]),
            ci_low=float(limits[0, step]) if has_limits else None,
            ci_high=float(limits[1, step]) if has_limits else None,
        )


def _median(statistic: str, steps: list[SurvivalStep]) -> SurvivalSummary:
    """Brookmeyer and Crowley's (1982) interval: where the curve's own limits cross a half."""

    def crossing(column: str) -> float | None:
        curve = [(each.time, getattr(each, column)) for each in steps if each.events]
        reached = [(t, share) for t, share in curve if share is not None and share < 0.5 + 1e-9]
        if not reached:
            return None
        # A curve that rests at exactly a half has its median in the middle of that stretch.
        (first, share), *later = reached
        end = later[0][0] if later else steps[-1].time
        return (first + end) / 2 if share > 0.5 - 1e-9 else first

    return SurvivalSummary(
        arm=steps[0].arm,
        statistic=statistic,
        estimate=crossing("survival"),
        ci_low=crossing("ci_low"),
        ci_high=crossing("ci_high"),
    )
