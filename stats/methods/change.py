"""Multivariable models of change within participants."""

from dataclasses import replace

import numpy as np

from stats.arrays import Floats, stack
from stats.inference.coefficients import Coefficients, LeaveOut
from stats.methods.paired import CHANGE, earlier_outcome
from stats.models.likelihood.fit import fit_likelihood
from stats.models.linear import fit_linear
from stats.result_rows import Estimate, FitResult, NotEstimable
from stats.sample import AnalyticSample, Baseline
from stats.task import Task
from trialhouse.text import counted


def estimate_change(task: Task, sample: AnalyticSample) -> FitResult:
    """A row for each covariate and predictor.

    A linear model is of the change. The others are of the later value, given the earlier one.
    """
    fit = task.fit
    earlier, is_change = earlier_outcome(task, sample), fit.settings.outcome_is_change
    variables = {name: sample.baseline[name] for name in fit.covariates}
    if fit.model == "ols":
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
            raise NotEstimable("The model has no covariate or predictor.")
        fitted = _fit(task, sample, stack([*named.values(), *flags], sample.size))
    except (NotEstimable, np.linalg.LinAlgError) as reason:
        for row in rows:
            row.fail("not_estimable" if sample.size else "no_data", reason)
        return FitResult(rows)
    for position, row in enumerate(rows):
        row.method, row.note = (
            f"change_{fitted.columns.get('method', 'ols')}",
            " ".join(fitted.notes) or None,
        )
        row.se, row.n_clusters = str(fitted.columns.get("se", fit.se)), fitted.n_clusters
        try:
            if position not in fitted.kept:
                raise NotEstimable("It is constant, or follows from the other variables.")
            weights = np.eye(len(named) + len(flags))[position]
            fitted.test(weights).fill(row, fit.settings.alpha, fitted.scale)
        except NotEstimable as reason:
            row.fail("not_estimable", reason)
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
        raise NotEstimable("The sample cannot carry this model: its outcome does not vary.")
    is_logit = fit.model == "logit"
    carriers = int(min(outcome.sum(), sample.size - outcome.sum())) if is_logit else sample.size
    parameters = int(np.count_nonzero(np.ptp(columns, axis=0)))
    if carriers < fit.settings.min_per_parameter * parameters:
        raise NotEstimable(
            f"The sample cannot carry this model: {counted(parameters, 'parameter')} need "
            f"{fit.settings.min_per_parameter * parameters:g} participants"
            f"{' with the rarer outcome' * is_logit}, and there are {carriers:,}."
        )
    if fit.model == "ols":
        return fit_linear(outcome, columns, se=fit.se, clusters=sample.cluster, essential=0)
    try:
        return fit_likelihood(
            fit.model, outcome, columns, se=fit.se, clusters=sample.cluster, essential=0
        )
    except LeaveOut:
        raise NotEstimable("The sample cannot carry this model: a group has only zeros.") from None
