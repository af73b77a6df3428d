"""Multivariable models of change within participants."""

from dataclasses import replace

import numpy as np

from stats.arrays import Floats, stack
from stats.inference.cautions import of_a_contrast
from stats.inference.coefficients import Coefficients, LeaveOut
from stats.inference.wald import Hypothesis
from stats.methods.paired import CHANGE, earlier_outcome
from stats.models.likelihood.families import Count, Logit
from stats.models.likelihood.fit import fit_likelihood
from stats.models.linear import fit_linear
from stats.result_rows import FAILURES, Estimate, FitResult, NotEstimable
from stats.sample import AnalyticSample, Baseline
from stats.task import Task
from trialhouse.plan.methods import Link


def estimate_change(task: Task, sample: AnalyticSample) -> FitResult:
    """A row for each covariate and predictor.

    A linear model is of the change. The others are of the later value, given the earlier one.
    """
    fit = task.fit
    earlier, is_change = earlier_outcome(task, sample), fit.settings.outcome_is_change
    variables = {name: sample.baseline[name] for name in fit.covariates}
    if fit.link is Link.IDENTITY:
        sample = replace(sample, outcome=sample.outcome - earlier.values)
    elif not is_change:
        variables[fit.outcome] = earlier
    variables |= {each.name: sample.inputs[each.column] for each in fit.inputs[not is_change :]}
    named = {
        label: column for name, each in variables.items() for label, column in _columns(name, each)
    }
    flags = [each.is_missing.astype(float) for each in variables.values() if each.is_missing.any()]
    rows = [Estimate(term=f"{CHANGE}: {label}", part=label, n=sample.size) for label in named]
    if not rows:
        rows = [Estimate(term=CHANGE, n=sample.size)]
    try:
        if not named:
            raise NotEstimable("no_predictors")
        fitted = _fit(task, sample, stack([*named.values(), *flags], sample.size))
    except FAILURES as failure:
        for row in rows:
            row.fail_for(failure)
        return FitResult(rows)
    for position, row in enumerate(rows):
        row.method = f"{fit.method}_{fitted.columns.get('method', fit.model)}"
        row.add_notes(*fitted.notes)
        row.se, row.n_clusters = str(fitted.columns.get("se", fit.se)), fitted.n_clusters
        try:
            if position not in fitted.kept:
                raise NotEstimable("collinear_predictor")
            weights = np.eye(len(named) + len(flags))[position]
            fitted.test(weights).fill(row, Hypothesis(fit.settings.alpha), fitted.scale)
            row.add_notes(*of_a_contrast(fit, fitted, weights, row.df))
        except NotEstimable as failure:
            row.fail_for(failure)
    return FitResult(rows, list(fitted.diagnostics))


def _columns(name: str, variable: Baseline) -> list[tuple[str, Floats]]:
    groups = list(variable.groups().items()) if variable.levels else []
    if len(groups) < 2:
        return [(name, variable.values * (variable.levels is None))]
    return [
        (f"{name} = {level} vs {groups[0][0]}", rows.astype(float)) for level, rows in groups[1:]
    ]


def _fit(task: Task, sample: AnalyticSample, columns: Floats) -> Coefficients:
    fit, outcome = task.fit, sample.outcome
    if not sample.size or np.ptp(outcome) == 0:
        raise NotEstimable("constant_model_outcome")
    is_logit = fit.link is Link.LOGIT
    carriers = int(min(outcome.sum(), sample.size - outcome.sum())) if is_logit else sample.size
    parameters = int(np.count_nonzero(np.ptp(columns, axis=0)))
    if carriers < fit.settings.min_per_parameter * parameters:
        raise NotEstimable(
            "too_few_events" if is_logit else "too_few_people",
            parameters=parameters,
            needed=fit.settings.min_per_parameter * parameters,
            people=carriers,
        )
    if fit.link is Link.IDENTITY:
        return fit_linear(outcome, columns, se=fit.se, clusters=sample.cluster, essential=0)
    family = Logit() if is_logit else Count(has_dispersion=False)
    try:
        return fit_likelihood(
            family, outcome, columns, se=fit.se, clusters=sample.cluster, essential=0
        )
    except LeaveOut:
        raise NotEstimable("group_of_zeros") from None
