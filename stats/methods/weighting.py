"""Weights for non-response."""

import numpy as np

from stats.arrays import Floats, dummies, stack
from stats.design import covariate_columns
from stats.models.batched import BatchedModel, inverse_link
from stats.sample import AnalyticSample
from stats.task import Task
from trialhouse.plan.methods import Link


def response_weights(task: Task, sample: AnalyticSample) -> Floats:
    """For those who responded, the inverse of a logit's chance that they would."""
    responded = ~np.isnan(sample.outcome)
    if responded.all() or not responded.any():
        return np.ones(int(responded.sum()))
    covariates = stack(
        [each for _, each in covariate_columns(sample, task.fit.covariates)], sample.size
    )
    columns = np.column_stack([dummies(sample.arm)[:, 1:], covariates])
    model = BatchedModel(Link.LOGIT, responded.astype(float), columns, task.blocks(sample))
    return 1 / inverse_link(Link.LOGIT, model.fit(np.ones((1, sample.size))).index[0, responded])
