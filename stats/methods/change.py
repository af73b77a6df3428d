"""Multivariable models of one sample: of change within participants, or of the outcome itself."""

from dataclasses import replace

import numpy as np

from stats.arrays import Floats, stack
from stats.inference.cautions import contrast_cautions, skewness_cautions
from stats.inference.coefficients import Coefficients, LeaveOut
from stats.inference.wald import Hypothesis, set_interval
from stats.methods.paired import earlier_outcome
from stats.models.likelihood.families import Count, Logit
from stats.models.likelihood.fit import fit_likelihood
from stats.models.linear import fit_linear
from stats.result_rows import FAILURES, Estimate, FitResult, FitRow, NotEstimable
from stats.sample import AnalyticSample, Baseline
from stats.task import Task
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods import Link


def estimate_change(task: Task, sample: AnalyticSample) -> FitResult:
    """A row for each covariate and predictor.

    A linear model is of the change. The others are of the later value, given the earlier one.
    """
    fit = task.fit
    earlier, given = earlier_outcome(task, sample), {}
    if fit.link is Link.IDENTITY:
        sample = replace(sample, outcome=sample.outcome - earlier.values)
    elif fit.has_earlier_outcome:
        given = {fit.outcome: earlier}
    variables = {name: sample.baseline[name] for name in fit.covariates} | given
    variables |= {e.name: sample.inputs[e.column] for e in fit.inputs[fit.has_earlier_outcome :]}
    if not variables:
        row = Estimate(term=fit.method, n=sample.size)
        row.fail_for(NotEstimable("no_predictors"))
        return FitResult([row])
    needed, people = _needed_and_available(task, sample, _design_matrix(variables, sample.size))
    if people >= needed or fit.settings.when_too_few == "refuse":
        return FitResult(*_model(task, sample, variables, {}, None))
    code = "firth_one_at_a_time" if fit.link is Link.LOGIT else "one_at_a_time"
    why = Note(code, needed=needed, people=people)
    alone = (_model(task, sample, {name: each}, given, why) for name, each in variables.items())
    return FitResult([row for rows, _ in alone for row in rows])


def _model(
    task: Task,
    sample: AnalyticSample,
    variables: dict[str, Baseline],
    given: dict[str, Baseline],
    why_alone: Note | None,
) -> tuple[list[Estimate], list[FitRow]]:
    """The rows of `variables`, from a model that also holds `given`."""
    fit, alpha = task.fit, task.fit.settings.alpha
    labels = [label for name, each in variables.items() for label, _ in _columns(name, each)]
    rows = [Estimate(term=f"{fit.method}: {label}", part=label, n=sample.size) for label in labels]
    columns = _design_matrix(variables | given, sample.size)
    is_firth = bool(why_alone) and fit.link is Link.LOGIT
    try:
        fitted = _fit(task, sample, columns, is_firth)
    except FAILURES as failure:
        for row in rows:
            row.fail_for(failure)
        return rows, []
    for position, row in enumerate(rows):
        row.method = f"{fit.method}_{fitted.columns.get('method', fit.model)}"
        row.add_notes(*[why_alone] if why_alone else [], *fitted.notes)
        row.se, row.n_clusters = str(fitted.columns.get("se", fit.se)), fitted.n_clusters
        try:
            if position not in fitted.kept:
                raise NotEstimable("collinear_predictor")
            weights = np.eye(columns.shape[1])[position]
            fitted.test(weights).fill(row, Hypothesis(alpha), fitted.scale)
            row.add_notes(*skewness_cautions(fit, fitted, weights))
            row.add_notes(*contrast_cautions(fit, fitted, weights, row.df))
            if is_firth and fitted.profile and not fitted.n_clusters:
                # With so few events the likelihood is far from the parabola that Wald assumes.
                low, high, row.p_value = fitted.profile(fitted.padded(weights), alpha)
                row.test = "profile_likelihood"
                set_interval(row, low, high, row.test)
        except FAILURES as failure:
            row.fail_for(failure)
    return rows, list(fitted.diagnostics)


def _design_matrix(variables: dict[str, Baseline], size: int) -> Floats:
    named = [column for name, each in variables.items() for _, column in _columns(name, each)]
    flags = [each.is_missing.astype(float) for each in variables.values() if each.is_missing.any()]
    return stack([*named, *flags], size)


def _columns(name: str, variable: Baseline) -> list[tuple[str, Floats]]:
    groups = list(variable.groups().items()) if variable.levels else []
    if len(groups) < 2:
        return [(name, variable.values * (variable.levels is None))]
    return [
        (f"{name} = {level} vs {groups[0][0]}", rows.astype(float)) for level, rows in groups[1:]
    ]


def _parameters(columns: Floats) -> int:
    return int(np.count_nonzero(np.ptp(columns, axis=0))) if len(columns) else 0


def _needed_and_available(task: Task, sample: AnalyticSample, columns: Floats) -> tuple[float, int]:
    """How many participants, or for a logit how many with the rarer outcome, it needs and has."""
    events = int(sample.outcome.sum()) if task.fit.link is Link.LOGIT else None
    people = sample.size if events is None else min(events, sample.size - events)
    return task.fit.settings.min_per_parameter * _parameters(columns), people


def _fit(task: Task, sample: AnalyticSample, columns: Floats, is_firth: bool) -> Coefficients:
    fit, outcome, is_logit = task.fit, sample.outcome, task.fit.link is Link.LOGIT
    if not sample.size or np.ptp(outcome) == 0:
        raise NotEstimable("constant_model_outcome")
    needed, people = _needed_and_available(task, sample, columns)
    if people < needed and not is_firth:
        code = "too_few_events" if is_logit else "too_few_people"
        raise NotEstimable(code, parameters=_parameters(columns), needed=needed, people=people)
    if fit.link is Link.IDENTITY:
        return fit_linear(outcome, columns, se=fit.se, clusters=sample.cluster, essential=0)
    family = Logit(is_penalised=is_firth) if is_logit else Count(has_dispersion=False)
    try:
        return fit_likelihood(
            family, outcome, columns, se=fit.se, clusters=sample.cluster, essential=0
        )
    except LeaveOut:
        raise NotEstimable("group_of_zeros") from None
