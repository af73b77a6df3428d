"""Baseline equivalence of an analytic sample."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stats.arrays import Floats
from stats.design import Design
from stats.effect_sizes import UNDEFINED, standardised
from stats.inference import Coefficients
from stats.linear import fit_linear
from stats.results import Balance, NotEstimable
from stats.sample import AnalyticSample, Baseline
from stats.terms import JOINT, Term, comparisons
from trialhouse.plan.fits import Fit
from trialhouse.plan.methods import LINEAR

MET = 0.05
MET_IF_ADJUSTED = 0.25


def rating(effect_size: float, is_adjusted_for: bool) -> str:
    """The What Works Clearinghouse's verdict on a baseline difference."""
    size = round(abs(effect_size), 12)
    if size <= MET:
        return "met"
    if size <= MET_IF_ADJUSTED:
        return "met_with_adjustment" if is_adjusted_for else "needs_adjustment"
    return "not_met"


class BalanceOfSample:
    """Compares arms at baseline, once for all the fits that share a sample."""

    def __init__(self, sample: AnalyticSample) -> None:
        self.sample = sample.respondents()
        self.compared: dict[tuple[object, ...], list[Balance]] = {}

    def rows(self, fit: Fit) -> Iterator[Balance]:
        """A row for each of a fit's baseline variables and terms."""
        for name in fit.balance:
            is_filled = fit.settings.balance_filled
            key = (name, _se(fit), fit.sample.needs_block, is_filled, *fit.settings.contrasts)
            if key not in self.compared:
                self.compared[key] = list(_compare(fit, self.sample, name))
            is_adjusted_for = name in fit.covariates
            for row in self.compared[key]:
                size = row.effect_size_wwc
                verdict = None if size is None else rating(size, is_adjusted_for)
                yield replace(row, is_adjusted_for=is_adjusted_for, rating=verdict)


def _se(fit: Fit) -> str:
    """The analysis's kind of standard error, or its linear counterpart."""
    if fit.method in LINEAR:
        return fit.se
    return "cluster" if fit.sample.needs_cluster else "hc1"


def _compare(fit: Fit, sample: AnalyticSample, name: str) -> Iterator[Balance]:
    variable = sample.baseline[name]
    if fit.settings.balance_filled and not variable.is_missing.all():
        variable = replace(variable, is_missing=np.zeros(sample.size, bool))
    observed = replace(sample, baseline={name: variable}, inputs={}).take(~variable.is_missing)
    contrasts = [each for each in fit.settings.contrasts if each != JOINT]
    is_share = variable.is_binary or variable.levels is not None
    for level, values in _columns(observed.baseline[name]).items():
        compared = replace(observed, outcome=values, is_binary=is_share, baseline={})
        for merged, terms in comparisons(compared, contrasts):
            design = Design(merged, [], [np.ones(merged.size, bool)])
            fitted = _fit(fit, design)
            for term in terms:
                row = Balance(term=term.name, variable=name, level=level)
                _fill(row, design, fitted, term)
                yield row


def _columns(variable: Baseline) -> dict[str | None, Floats]:
    if variable.levels is None or not len(variable.values):
        return {None: variable.values}
    shares = [(level, rows.astype(float)) for level, rows in variable.groups().items()]
    return dict(shares[1:] if len(shares) == 2 else shares)


def _fit(fit: Fit, design: Design) -> Coefficients | NotEstimable:
    sample = design.sample
    if not sample.size:
        return NotEstimable()
    blocks = sample.block if fit.sample.needs_block else None
    try:
        return fit_linear(
            sample.outcome, design.columns, se=_se(fit), blocks=blocks, clusters=sample.cluster
        )
    except NotEstimable as reason:
        return reason


def _fill(row: Balance, design: Design, fitted: Coefficients | NotEstimable, term: Term) -> None:
    sample = design.sample
    treatment, control = (sample.outcome[sample.arm == a] for a in (term.treatment, term.control))
    row.n_treatment, row.mean_treatment, row.sd_treatment = _summary(treatment)
    row.n_control, row.mean_control, row.sd_control = _summary(control)
    if row.mean_treatment is None or row.mean_control is None:
        row.note = "One side has nobody with this variable observed."
        return
    if isinstance(fitted, NotEstimable):
        row.note = str(fitted)
        return
    weights = design.weights(term, 0)
    try:
        test = fitted.test(weights)
        row.std_error, row.p_value = test.std_error, test.p_value
    except NotEstimable as reason:
        row.note = str(reason)
    if not fitted.identifies(weights):
        return
    row.difference = float(weights @ fitted.values)
    size = standardised(row.difference, row.mean_control, treatment, control, sample.is_binary)
    if np.ptp(np.concatenate([treatment, control])) == 0:
        size = replace(size, value=0.0)
    row.effect_size, row.effect_size_wwc = size.value, size.corrected
    row.effect_size_kind = size.kind
    if size.value is None:
        row.note = UNDEFINED[size.kind]


def _summary(values: Floats) -> tuple[int, float | None, float | None]:
    count = len(values)
    mean = float(values.mean()) if count else None
    return count, mean, float(values.std(ddof=1)) if count > 1 else None
