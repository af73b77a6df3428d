"""The effect of receiving the programme, by two-stage least squares."""

from contextlib import suppress

import numpy as np

from stats.arrays import Floats
from stats.design import Design
from stats.inference.allocation import switch_to_weights, treatment_weights
from stats.inference.coefficients import Coefficients
from stats.models.linear import Regressors, factorised
from stats.result_rows import NotEstimable
from stats.task import Task


def two_stage(task: Task, design: Design) -> Coefficients:
    """The complier average effect of Angrist, Imbens and Rubin (1996).

    Assignment is the instrument for receipt, within each group. The sample has two arms.
    """
    sample, se = design.sample, task.fit.se
    (received,) = (each.values for each in sample.inputs.values())
    if switch := switch_to_weights(task.fit, sample):
        design.weigh_by_block(treatment_weights(sample))

    blocks = None if switch else task.blocks(sample)

    def regress(outcome: Floats, on: Regressors, se: str) -> Coefficients:
        return on.fit(outcome, se, sample.cluster, design.essential)

    assigned = factorised(design.columns, blocks, design.row_weights)
    predicted, actual = design.columns.copy(), design.columns.copy()
    first_stage_f: list[float | None] = []
    for group, rows in enumerate(design.groups):
        assignment = design.arm_weights(1, group)
        column = int(np.argmax(assignment))
        first = regress(received * rows, assigned, "hc1" if se == "hc0" else se)
        actual[:, column] = received * rows
        predicted[:, column] = design.columns @ first.values[:-1]
        first_stage_f.append(None)
        with suppress(NotEstimable):
            test = first.test(assignment)
            first_stage_f[-1] = (test.estimate / test.std_error) ** 2
        if abs(assignment @ first.values[:-1]) < 1e-10:
            if len(design.groups) == 1 and first.identifies(assignment):
                raise NotEstimable("no_first_stage")
            predicted[:, column] = 0

    # The errors need the residuals of actual receipt, which this outcome has about the same fit.
    second = factorised(predicted, blocks, design.row_weights)
    values = regress(sample.outcome, second, "hc0").values[:-1]
    fit = regress(sample.outcome - (actual - predicted) @ values, second, se)
    fit.why_unidentified = "no_block_has_receipt"
    if not fit.kept:
        raise NotEstimable(fit.why_unidentified)
    assert fit.sandwich
    if se not in ("hc1", "cr2"):
        # Stata's ivregress makes no small-sample correction, and gives z tests.
        fit.covariance /= fit.sandwich.correction
        fit.sandwich.correction, fit.df = 1, None
    fit.first_stage_f = first_stage_f
    if switch:
        fit.notes.append(switch)
    return fit
