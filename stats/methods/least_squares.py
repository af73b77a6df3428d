"""The methods that are one linear regression on the design."""

import numpy as np

from stats.arrays import dummies
from stats.design import Design
from stats.inference.coefficients import Coefficients, LeaveOut
from stats.methods.weighting import arm_sizes_by_block, in_one_arm_blocks, treatment_weights
from stats.models.linear import fit_linear
from stats.task import Task
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods.table import IPTW


def ols(task: Task, design: Design) -> Coefficients:
    """Least squares with block effects, unless the plan's rule switches to weights."""
    limit = task.fit.settings.iptw_above
    if limit is None or not task.fit.has_block_effects:
        return _linear(task, design)
    share = float(in_one_arm_blocks(design.sample).mean())
    if share <= limit:
        return _linear(task, design)
    fitted = iptw(task, design)
    fitted.columns["method"] = IPTW.name
    fitted.notes.append(Note("switched_to_iptw", share=share))
    return fitted


def iptw(task: Task, design: Design) -> Coefficients:
    """Least squares without block effects, weighted by the inverse of the arm's share."""
    weights = treatment_weights(design.sample)
    design.row_weights = weights if design.row_weights is None else weights * design.row_weights
    return _linear(task, design, has_blocks=False)


def lin(task: Task, design: Design) -> Coefficients:
    """Least squares with each arm's own slopes on the centred covariates and block dummies."""
    sample, covariates = design.sample, [column for _, column in design.named]
    if task.fit.has_block_effects:
        present, incomplete = np.unique(sample.arm), np.zeros(sample.size, bool)
        for rows in design.groups:
            incomplete[rows] = (arm_sizes_by_block(sample.take(rows))[:, present] == 0).any(axis=1)
        if incomplete.any():
            raise LeaveOut(incomplete, "blocks_lack_an_arm")
        covariates += list(dummies(sample.block).T[1:])
    interactions = []
    for group, rows in enumerate(design.groups):
        weights = None if design.row_weights is None else design.row_weights[rows]
        centred = [
            (column - np.average(column[rows], weights=weights)) * rows
            for column in covariates
            if rows.any() and np.ptp(column[rows]) > 0
        ]
        interactions += centred if group else []
        interactions += [
            each * (sample.arm == a) for a in range(1, len(sample.arms)) for each in centred
        ]
    design.append(interactions)
    return _linear(task, design)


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
