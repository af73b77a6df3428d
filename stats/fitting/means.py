"""Adjusted means, and the figures that follow from them."""

import numpy as np

from stats.arrays import Floats
from stats.design import Design
from stats.inference.coefficients import Coefficients
from stats.inference.effect_sizes import Group, standardised
from stats.result_rows import Estimate
from stats.terms import Term

_WEAK_F = 10


def margin(design: Design, fitted: Coefficients, arm: int, group: int) -> tuple[float, Floats]:
    """The group's mean prediction had everyone been in one arm, and its gradient."""
    rows, assigned = design.groups[group], design.assigned_to(arm, group)
    if fitted.margin:
        return fitted.margin(assigned, rows)
    weights = None if design.row_weights is None else design.row_weights[rows]
    shift = np.average(assigned - design.columns[rows], axis=0, weights=weights)
    mean = np.average(design.sample.outcome[rows], weights=weights) + shift @ fitted.values[:-1]
    return float(mean), np.append(shift, 1)


def describe(row: Estimate, design: Design, fitted: Coefficients, term: Term, group: int) -> None:
    """Add the adjusted means, the marginal effect and the effect size."""
    assert row.estimate is not None
    if not fitted.has_means:
        return
    is_binary = design.sample.is_binary
    treatment, control = design.side(term.treatment, group), design.side(term.control, group)
    control_mean, difference, error = float(control.mean()), row.estimate, row.std_error
    shift = design.assigned_to(term.control, group) - design.columns[design.groups[group]]
    if fitted.first_stage_f:
        row.first_stage_f = fitted.first_stage_f[group]
        if row.first_stage_f is not None and row.first_stage_f < _WEAK_F:
            row.add_note("weak_first_stage", limit=_WEAK_F)
        if is_binary:
            return
    elif fitted.identifies(shift.mean(axis=0)):
        treatment_mean, first = margin(design, fitted, term.treatment, group)
        control_mean, second = margin(design, fitted, term.control, group)
        row.adjusted_mean_treatment, row.adjusted_mean_control = treatment_mean, control_mean
        if fitted.scale != "difference":
            difference = row.marginal_effect = treatment_mean - control_mean
            is_known = np.isfinite(first).all()
            error = row.marginal_effect_se = fitted.std_error(first - second) if is_known else None
    elif fitted.scale != "difference":
        return
    size = standardised(difference, control_mean, Group.of(treatment), Group.of(control), is_binary)
    row.effect_size, row.effect_size_wwc = size.value, size.corrected
    row.effect_size_kind = size.kind
    row.effect_size_se = error * size.per_unit if error and size.per_unit else None
    if size.value is None:
        row.add_note(f"no_{size.kind}")
