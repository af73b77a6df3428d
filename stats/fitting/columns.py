"""Completes the rows of a fit with the columns that are the same for every estimator."""

import math
from collections.abc import Iterator
from itertools import permutations
from statistics import NormalDist

import numpy as np

from stats.arrays import Floats
from stats.result_rows import ArmSummary, Estimate, FitResult, SurvivalStep
from stats.sample import AnalyticSample
from stats.terms import comparisons
from trialhouse.plan.fits import Fit

_MEDIATION = {"indirect": "indirect via", "direct": "direct beside", "total": "total with"}


def complete_columns(result: FitResult, fit: Fit, sample: AnalyticSample) -> None:
    """Say in columns what each row's `term` and `part` name, and add what follows from the rest."""
    contrasts = {
        term.name: term.columns(merged.arms)
        for merged, terms in comparisons(sample, fit.settings.contrasts, fit.factors)
        for term in terms
        if fit.record.compares != "waves"
    }
    parts = _parts(fit, sample)
    for row in result.estimates:
        row.contrast = row.term.removesuffix(f": {row.part}") if row.part else row.term
        if not row.contrast_kind:
            vars(row).update(contrasts.get(row.contrast, {}))
        if row.part and not row.part_kind:
            vars(row).update(parts.get(row.part, {}))
        if row.n_treatment is not None and row.n_control is not None:
            row.n_compared = row.n_treatment + row.n_control
        _set_intervals(row)
    events: dict[str, int] = {}
    for step in result.others:
        if isinstance(step, SurvivalStep):
            step.cumulative_events = events[step.arm] = events.get(step.arm, 0) + step.events


def _parts(fit: Fit, sample: AnalyticSample) -> dict[str, dict[str, object]]:
    """The columns of each suffix that a fit's estimator can give."""
    if fit.record.gives_bounds:
        return {end: {"part_kind": f"{end}_bound"} for end in ("lower", "upper")}
    if fit.record.takes("mediators"):
        return {
            f"{words} {each.name}": {"part_kind": kind, "part_variable": each.name}
            for kind, words in _MEDIATION.items()
            for each in fit.inputs
        }
    if fit.record.takes("received"):
        dose = {"part_kind": "dose", "part_variable": fit.settings.received}
        return {dose_part(fit, at): {**dose, "part_value": at} for at in fit.settings.thresholds}
    if not fit.record.takes("predictors"):
        return {part: {"part_kind": part.replace(" ", "_")} for part in fit.record.parts}
    parts: dict[str, dict[str, object]] = {}
    inputs = {each.name: sample.inputs[each.column] for each in fit.inputs}
    for name, variable in (sample.baseline | inputs).items():
        parts[name] = {"part_kind": "predictor", "part_variable": name}
        for level, first in permutations(variable.groups() if variable.levels else (), 2):
            levels = {"part_level": level, "part_reference": first}
            parts[f"{name} = {level} vs {first}"] = {**parts[name], **levels}
    return parts


def dose_part(fit: Fit, threshold: float) -> str:
    """The suffix of the effect among those who would receive at least a dose."""
    return f"{fit.settings.received} >= {threshold:g}"


def _set_intervals(row: Estimate) -> None:
    """Those of the marginal effect and the effect size, to agree with the estimate's own."""
    size, error = row.effect_size, row.effect_size_se
    critical = NormalDist().inv_cdf(1 - row.alpha / 2)
    if row.ci_low is not None and row.ci_high is not None:
        if row.std_error:
            critical = (row.ci_high - row.ci_low) / 2 / row.std_error
        if size is not None and row.scale != "difference":
            if half_width := critical * (error or 0):
                row.effect_size_low, row.effect_size_high = size - half_width, size + half_width
        elif size is not None:
            top, bottom = (error, row.std_error) if error else (size, row.estimate)
            if top and bottom:
                row.effect_size_low = row.ci_low * (top / bottom)
                row.effect_size_high = row.ci_high * (top / bottom)
    if row.marginal_effect is not None and row.marginal_effect_se:
        row.marginal_effect_low = row.marginal_effect - critical * row.marginal_effect_se
        row.marginal_effect_high = row.marginal_effect + critical * row.marginal_effect_se
    if row.ratio and row.remedy_ci_low is not None and row.remedy_ci_high is not None:
        row.remedy_ratio_low = math.exp(min(row.remedy_ci_low, 50))
        row.remedy_ratio_high = math.exp(min(row.remedy_ci_high, 50))


def arm_summaries(fit: Fit, respondents: AnalyticSample) -> Iterator[ArmSummary]:
    """Of each arm, and of each side of a contrast that is not between two single arms."""
    event = respondents.extras.get("event")
    values = event.values if event else respondents.outcome
    is_binary = bool(event) or respondents.is_binary
    for position, arm in enumerate(respondents.arms):
        yield _summary(ArmSummary(arm=arm), values[respondents.arm == position], is_binary)
    if fit.record.compares == "waves":
        return
    for merged, terms in comparisons(respondents, fit.settings.contrasts, fit.factors):
        for term in terms:
            if term.kind in ("pooled", "factorial") and not term.is_interaction:
                for side, arms in zip(("treatment", "control"), term.sides, strict=True):
                    row = ArmSummary(contrast=term.name, side=side)
                    yield _summary(row, values[np.isin(merged.arm, arms)], is_binary)


def _summary(row: ArmSummary, values: Floats, is_binary: bool) -> ArmSummary:
    row.n = len(values)
    row.mean = math.fsum(values.tolist()) / row.n if row.n else None
    row.sd = float((values - values[0]).std(ddof=1)) if row.n > 1 else None
    row.events = round(values.sum()) if is_binary else None
    return row
