"""Proportional odds of a higher value."""

from dataclasses import replace

import numpy as np

from stats.arrays import Floats
from stats.design import Design
from stats.inference.coefficients import Coefficients
from stats.models.model_matrix import ModelMatrix, invert_information
from stats.models.newton_raphson import maximise
from stats.models.ordinal import OrderedLogit
from stats.result_rows import NotEstimable
from stats.task import Task

_MOST_LEVELS = 200


def ordinal(task: Task, design: Design) -> Coefficients:
    """McCullagh's (1980) model. Each value that occurs is a level."""
    sample = design.sample
    if (count := len(np.unique(sample.outcome))) > _MOST_LEVELS:
        raise NotEstimable("too_many_levels", levels=count, most=_MOST_LEVELS)
    fixed = ModelMatrix(sample.outcome, design.columns, task.blocks(sample), design.essential)

    def without_intercept(matrix: Floats) -> Floats:
        return np.delete(matrix, len(fixed.kept), axis=1)

    model = OrderedLogit(sample.outcome, without_intercept(fixed.matrix()))
    best = maximise(model.evaluate, model.start)
    fitted = fixed.with_sandwich(
        task.fit.se,
        best.parameters,
        invert_information(best.information),
        model.scores,
        sample.cluster if task.fit.is_clustered else None,
        lambda: model.information_factors(best.parameters),
    )
    assert fitted.sandwich
    return replace(
        fitted,
        scale=task.fit.link.scale,
        n_clusters=fitted.sandwich.n_clusters,
        margin=fixed.margin(lambda own, _: model.mean(best.parameters, without_intercept(own))),
    )
