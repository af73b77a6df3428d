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
from stats.result_rows import Balance, BalanceBeside, Estimate, NotEstimable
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
        settings = fit.settings
        yield from self._rows(fit, settings.balance_filled, Balance)
        if settings.balance_both:
            yield from self._rows(fit, not settings.balance_filled, BalanceBeside)

    def _rows(self, fit: Fit, is_filled: bool, record: type[Balance]) -> Iterator[Balance]:
        covariates, contrasts = fit.settings.balance_covariates, fit.settings.contrasts
        key = (fit.balance, _se(fit), is_filled, record, tuple(covariates), *contrasts)
        if key not in self.compared:
            self.compared[key] = _compare(fit, self.sample, is_filled, record)
        for row in map(copy, self.compared[key]):
            row.is_adjusted_for = row.variable in fit.covariates
            if row.effect_size_wwc is not None:
                row.rating = rating(row.effect_size_wwc, row.is_adjusted_for)
            yield row


def flag_imbalance(estimates: list[Estimate], compared: list[Balance]) -> None:
    """Randomisation does not secure a selected sample, so its estimates say where it fails."""
    failed = [row for row in compared if type(row) is Balance and row.rating == "not_met"]
    for row in estimates:
        variables = list(dict.fromkeys(e.variable for e in failed if e.contrast == row.contrast))
        if variables and row.status == "ok" and not row.subgroup:
            row.add_note("imbalanced", variables=variables)


def _se(fit: Fit) -> str:
    """The analysis's kind of standard error, or its linear counterpart."""
    if fit.record.errors is OLS.errors and not fit.settings.cluster_by:
        return fit.se
    return "cluster" if fit.sample.needs_cluster else "hc1"


def _columns(
    fit: Fit, sample: AnalyticSample, is_filled: bool
) -> Iterator[tuple[str, str | None, Floats, Mask]]:
    """Each number, and each level's share, with where it counts as observed."""
    for name in fit.balance:
        variable = sample.baseline[name]
        observed = ~variable.is_missing
        if is_filled and observed.any():
            observed = np.ones(sample.size, bool)
        levels = list(variable.groups()) if variable.levels else []
        if not variable.levels or not levels:
            yield name, None, variable.values, observed
            continue
        for level in levels[1:] if len(levels) == 2 else levels:
            # The level that fills a category is arbitrary, so each dummy is filled for itself.
            dummy = (variable.values == variable.levels.index(level)).astype(float)
            is_zero = fit.settings.fill == "zero_if_binary"
            dummy[variable.is_missing] = 0 if is_zero else dummy[~variable.is_missing].mean()
            yield name, level, dummy, observed


def _compare(
    fit: Fit, sample: AnalyticSample, is_filled: bool, record: type[Balance]
) -> list[Balance]:
    if not fit.balance or not sample.size:
        return []
    names, levels, columns, masks = zip(*_columns(fit, sample, is_filled), strict=True)
    values, observed, se = np.column_stack(columns), np.column_stack(masks), _se(fit)
    blocks = sample.block if fit.sample.needs_block else np.zeros_like(sample.block)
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
                others = [each for each in fit.settings.balance_covariates if each != name]
                if (others or se == "cr2") and math.isfinite(test[1]) and (se == "cr2" or test[1]):
                    covariates = {each: merged.baseline[each] for each in others}
                    own = replace(merged, outcome=values[:, at], block=blocks, baseline=covariates)
                    alone = (math.nan if others else test[0], math.nan, math.nan)
                    test = _regressed(own.take(observed[:, at]), term, se) or alone
                row = record(term=term.name, variable=name, level=level, is_filled=is_filled)
                vars(row).update(term.columns(merged.arms))
                sides = (Group(*summaries[arm][at]) for arm in (term.treatment, term.control))
                _fill(row, Test(*test), bool(level) or sample.baseline[name].is_binary, *sides)
                rows[at].append(row)
    return [row for own in rows for row in own]


def _regressed(sample: AnalyticSample, term: Term, se: str) -> tuple[float, float, float] | None:
    """The difference with its error and degrees of freedom, given all the sample's covariates."""
    design = Design(sample, list(sample.baseline), [np.ones(sample.size, bool)])
    with suppress(NotEstimable):
        fitted = fit_linear(
            sample.outcome,
            design.columns,
            se=se,
            blocks=sample.block,
            clusters=sample.cluster,
            essential=design.essential,
        )
        test = fitted.test(design.weights(term, 0))
        return test.estimate, test.std_error, test.df or math.nan
    return None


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
    row.n_compared = row.n_treatment + row.n_control
    if not treatment.n or not control.n:
        row.note = "One side has nobody with this variable observed."
        return
    if not math.isfinite(test.estimate):
        row.note = str(Note("no_block_has_both"))
        return
    row.difference, row.std_error = test.estimate, known(test.std_error)
    share = treatment.n / (treatment.n + control.n)
    overall = share * treatment.mean + (1 - share) * control.mean
    row.adjusted_mean_treatment = overall + (1 - share) * test.estimate
    row.adjusted_mean_control = overall - share * test.estimate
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
