"""Baseline equivalence of an analytic sample."""

import math
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from stats.arrays import Floats, Mask
from stats.design import Design
from stats.inference.effect_sizes import Group, standardised
from stats.inference.wald import Test
from stats.models.arm_differences import ArmDifferences
from stats.models.linear import fit_linear
from stats.result_rows import Balance, NotEstimable
from stats.sample import AnalyticSample
from stats.terms import JOINT, Term, comparisons
from trialhouse.estimate_notes import Note
from trialhouse.plan.fits import Fit
from trialhouse.plan.methods.table import OLS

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
        key = (fit.balance, _se(fit), fit.settings.balance_filled, *fit.settings.contrasts)
        if key not in self.compared:
            self.compared[key] = _compare(fit, self.sample)
        for row in map(copy, self.compared[key]):
            row.is_adjusted_for = row.variable in fit.covariates
            if row.effect_size_wwc is not None:
                row.rating = rating(row.effect_size_wwc, row.is_adjusted_for)
            yield row


def _se(fit: Fit) -> str:
    """The analysis's kind of standard error, or its linear counterpart."""
    if fit.record.errors is OLS.errors and not fit.settings.cluster_by:
        return fit.se
    return "cluster" if fit.sample.needs_cluster else "hc1"


def _columns(fit: Fit, sample: AnalyticSample) -> Iterator[tuple[str, str | None, Floats, Mask]]:
    """Each number, and each level's share, with where it counts as observed."""
    for name in fit.balance:
        variable = sample.baseline[name]
        observed = ~variable.is_missing
        if fit.settings.balance_filled and observed.any():
            observed = np.ones(sample.size, bool)
        levels = list(variable.groups()) if variable.levels else []
        if not variable.levels or not levels:
            yield name, None, variable.values, observed
            continue
        for level in levels[1:] if len(levels) == 2 else levels:
            yield (
                name,
                level,
                (variable.values == variable.levels.index(level)).astype(float),
                observed,
            )


def _compare(fit: Fit, sample: AnalyticSample) -> list[Balance]:
    if not fit.balance or not sample.size:
        return []
    names, levels, columns, masks = zip(*_columns(fit, sample), strict=True)
    values, observed, se = np.column_stack(columns), np.column_stack(masks), _se(fit)
    blocks = sample.block * fit.sample.needs_block
    rows: list[list[Balance]] = [[] for _ in names]
    for merged, terms in comparisons(
        sample,
        [
            {"factorial": "control"}.get(each, each)
            for each in fit.settings.contrasts
            if each != JOINT
        ],
    ):
        clusters = sample.cluster if se == "cluster" else None
        fitted = ArmDifferences(values, observed, merged.arm, len(merged.arms), blocks, clusters)
        summaries = np.stack(fitted.arm_summaries, axis=-1).tolist()
        for term in terms:
            found = fitted.between(term.treatment, term.control, "hc1" if se == "cr2" else se)
            figures = zip(
                found.estimate.tolist(), found.std_error.tolist(), found.df.tolist(), strict=True
            )
            for at, (name, level, test) in enumerate(zip(names, levels, figures, strict=True)):
                if se == "cr2" and math.isfinite(test[1]):
                    own = replace(merged, outcome=values[:, at], block=blocks, baseline={})
                    test = (test[0], *_cr2(own.take(observed[:, at]), term))
                row = Balance(term=term.name, variable=name, level=level)
                sides = (Group(*summaries[arm][at]) for arm in (term.treatment, term.control))
                _fill(row, Test(*test), bool(level) or sample.baseline[name].is_binary, *sides)
                rows[at].append(row)
    return [row for own in rows for row in own]


def _cr2(sample: AnalyticSample, term: Term) -> tuple[float, float]:
    design = Design(sample, [], [np.ones(sample.size, bool)])
    with suppress(NotEstimable):
        fitted = fit_linear(
            sample.outcome, design.columns, se="cr2", blocks=sample.block, clusters=sample.cluster
        )
        test = fitted.test(design.weights(term, 0))
        return test.std_error, test.df or math.nan
    return math.nan, math.nan


def _fill(row: Balance, test: Test, is_share: bool, treatment: Group, control: Group) -> None:
    def known(value: float) -> float | None:
        return value if math.isfinite(value) else None

    row.n_treatment, row.mean_treatment, row.sd_treatment = (
        int(treatment.n),
        known(treatment.mean),
        known(treatment.sd),
    )
    row.n_control, row.mean_control, row.sd_control = (
        int(control.n),
        known(control.mean),
        known(control.sd),
    )
    if not treatment.n or not control.n:
        row.note = "One side has nobody with this variable observed."
        return
    if not math.isfinite(test.estimate):
        row.note = str(Note("no_block_has_both"))
        return
    row.difference, row.std_error = test.estimate, known(test.std_error)
    if row.std_error:
        row.p_value = test.p_value
    else:
        row.note = "There is no variation from which to get a standard error."
    size = standardised(test.estimate, control.mean, treatment, control, is_share)
    if not row.sd_treatment and not row.sd_control and math.isclose(treatment.mean, control.mean):
        size = replace(size, value=0.0)
    row.effect_size, row.effect_size_wwc, row.effect_size_kind = (
        size.value,
        size.corrected,
        size.kind,
    )
    if size.value is None:
        row.note = str(Note(f"no_{size.kind}"))
