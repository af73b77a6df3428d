"""Weights for unequal assignment within blocks, and for non-response."""

import numpy as np

from stats.arrays import Floats, Mask, dummies, group_codes, stack
from stats.design import covariate_columns
from stats.models.batched import BatchedModel, inverse_link
from stats.sample import AnalyticSample
from stats.task import Task
from trialhouse.plan.methods import Link


def arm_sizes_by_block(sample: AnalyticSample) -> Floats:
    """For each row, how many of each arm its block holds."""
    blocks = group_codes(sample.block)
    sizes = np.zeros((blocks.max(initial=0) + 1, len(sample.arms)))
    np.add.at(sizes, (blocks, sample.arm), 1)
    return sizes[blocks]


def in_one_arm_blocks(sample: AnalyticSample) -> Mask:
    """The rows that block effects give no weight."""
    return np.asarray(np.count_nonzero(arm_sizes_by_block(sample), axis=1) == 1)


def treatment_weights(sample: AnalyticSample) -> Floats:
    """A block's size over the size of the participant's own arm in it."""
    sizes = arm_sizes_by_block(sample)
    return np.asarray(sizes.sum(axis=1) / sizes[np.arange(sample.size), sample.arm])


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
