"""A logit within blocks that estimates no block effects, so that small blocks do not bias it."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from stats.arrays import Codes, group_codes, group_sums
from stats.design import Design
from stats.inference.coefficients import Coefficients
from stats.inference.scores import sandwich_vcov
from stats.models.conditional import ConditionalLikelihood
from stats.models.likelihood.fit import leave_out_predicted
from stats.models.model_matrix import ModelMatrix, invert_information
from stats.models.newton_raphson import maximise
from stats.result_rows import NotEstimable
from stats.task import Task
from trialhouse.estimate_notes import Note

_FEWEST_BLOCKS = 30


def conditional_logit(task: Task, design: Design) -> Coefficients:
    """Chamberlain (1980). As in Stata's `clogit`, robust errors treat each block as a unit."""
    sample, se = design.sample, task.fit.se
    outcome = sample.outcome
    leave_out_predicted(outcome, design.columns[:, design.nuisance], sample.block, is_binary=True)
    fixed = ModelMatrix(outcome, design.columns, sample.block, design.essential)
    if not fixed.kept:
        raise NotEstimable("no_block_has_both")
    blocks = fixed.blocks
    means = group_sums(fixed.slopes, blocks) / np.bincount(blocks)[:, None]
    columns = fixed.slopes - means[blocks]
    likelihood = ConditionalLikelihood(outcome, columns, blocks)
    best = maximise(likelihood.evaluate, np.zeros(len(fixed.kept)))
    bread, scores = (
        invert_information(best.information),
        columns * (outcome - likelihood.probabilities)[:, None],
    )
    units = _merge_blocks(blocks, sample.cluster) if task.fit.is_clustered else blocks
    if se != "classical" and not units.any():
        raise NotEstimable("single_block")
    vcov = sandwich_vcov(se, bread, scores, units, lambda: (columns, likelihood.event_covariances))
    fitted = fixed.coefficients(best.parameters, bread, vcov)
    count = int(units.max()) + 1
    if se in ("robust", "cluster") and count < _FEWEST_BLOCKS:
        remedy = "`se: cr2`" if task.fit.is_clustered else "`se: classical`"
        fitted.notes.append(Note("few_blocks", blocks=count, remedy=remedy))
    clusters = count if task.fit.is_clustered else None
    return replace(fitted, scale="log_odds_ratio", has_means=False, n_clusters=clusters)


def _merge_blocks(blocks: Codes, clusters: Codes) -> Codes:
    """Blocks, merged wherever a cluster lies in several."""
    members = csr_array((np.ones(len(blocks)), (blocks, group_codes(clusters))))
    return np.asarray(connected_components(members @ members.T)[1][blocks], np.intp)
