"""The methods that are one linear regression on the design."""

import numpy as np

from stats.arrays import Floats, dummies
from stats.design import Design
from stats.inference.allocation import arm_sizes_by_block, switch_to_weights, treatment_weights
from stats.inference.coefficients import Coefficients
from stats.models.linear import fit_linear
from stats.task import Task
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods.table import IPTW, LIN_WEIGHTED


def ols(task: Task, design: Design) -> Coefficients:
    """Least squares with block effects, unless the plan's rule switches to weights."""
    if not (switch := switch_to_weights(task.fit, design.sample)):
        return _linear(task, design)
    fitted = iptw(task, design)
    fitted.columns["method"] = IPTW.name
    fitted.notes.append(switch)
    return fitted


def iptw(task: Task, design: Design) -> Coefficients:
    """Least squares without block effects, weighted by the inverse of the arm's share."""
    design.weigh_by_block(treatment_weights(design.sample))
    return _linear(task, design, has_blocks=False)


def lin(task: Task, design: Design) -> Coefficients:
    """Lin (2013): each arm has its own slopes on the centred covariates and block dummies.

    An arm's own block effects take two of its units in every block, or else leave no residual.
    """
    sample, blocks = design.sample, []
    if task.fit.has_block_effects:
        parts = [sample.take(rows) for rows in design.groups if rows.any()]
        present = np.unique(sample.arm)
        if any(arm_sizes_by_block(each, of_units=True)[:, present].min() < 2 for each in parts):
            fitted = lin_weighted(task, design)
            fitted.columns["method"] = LIN_WEIGHTED.name
            fitted.notes.append(Note("switched_to_weighted_lin"))
            return fitted
        blocks = list(dummies(sample.block).T[1:])
    _interact(design, blocks)
    return _linear(task, design)


def lin_weighted(task: Task, design: Design) -> Coefficients:
    """The same with weights in place of block dummies, which keeps everyone."""
    design.weigh_by_block(treatment_weights(design.sample))
    _interact(design, [])
    return _linear(task, design, has_blocks=False)


def _interact(design: Design, blocks: list[Floats]) -> None:
    sample, covariates = design.sample, [*(column for _, column in design.named), *blocks]
    interactions = []
    for group, rows in enumerate(design.groups):
        weights = None if design.row_weights is None else design.row_weights[rows]
        centred = [
            (column - np.average(column[rows], weights=weights)) * rows
            for column in covariates
            if rows.any() and np.ptp(column[rows]) > 0
        ]
        if group:
            interactions += centred
        interactions += [
            each * (sample.arm == a) for a in range(1, len(sample.arms)) for each in centred
        ]
    design.append(interactions)


def _linear(task: Task, design: Design, has_blocks: bool = True) -> Coefficients:
    return fit_linear(
        design.sample.outcome,
        design.columns,
        se=task.fit.se,
        blocks=task.blocks(design.sample) if has_blocks else None,
        clusters=design.sample.cluster,
        weights=design.row_weights,
        essential=design.essential,
    )
