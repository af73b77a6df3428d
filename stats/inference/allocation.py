"""How the arms were shared out within blocks."""

import numpy as np
from scipy.special import chdtrc

from stats.arrays import Codes, Floats, Mask, group_codes
from stats.sample import AnalyticSample
from trialhouse.estimate_notes import Note
from trialhouse.plan.fits import Fit


def arm_sizes_by_block(sample: AnalyticSample, of_units: bool = False) -> Floats:
    """For each row, how many of each arm its block holds: people, or units of assignment."""
    blocks, rows = group_codes(sample.block), _first_of_units(sample) if of_units else slice(None)
    count, arms = blocks.max(initial=0) + 1, len(sample.arms)
    sizes = np.bincount(blocks[rows] * arms + sample.arm[rows], minlength=count * arms)
    return np.asarray(sizes.reshape(count, arms)[blocks], float)


def in_one_arm_blocks(sample: AnalyticSample) -> Mask:
    """The rows that block effects give no weight."""
    return np.asarray(np.count_nonzero(arm_sizes_by_block(sample), axis=1) == 1)


def switch_to_weights(fit: Fit, sample: AnalyticSample) -> Note | None:
    """Why weights replace a fit's block effects, if the plan's rule says that they do."""
    limit = fit.settings.iptw_above
    if limit is None or not (fit.has_block_effects and fit.record.takes("iptw_above")):
        return None
    share = float(in_one_arm_blocks(sample).mean()) if sample.size else 0
    return Note("switched_to_iptw", share=share) if share > limit else None


def treatment_weights(sample: AnalyticSample, of_units: bool = False) -> Floats:
    """A block's size over the size of the participant's own arm in it."""
    sizes = arm_sizes_by_block(sample, of_units)
    return np.asarray(sizes.sum(axis=1) / sizes[np.arange(sample.size), sample.arm])


def confounding(sample: AnalyticSample) -> tuple[float, float]:
    """How far blocks tell the arm: Cramér's V squared, and the p of Pearson's test."""
    rows = _first_of_units(sample)
    blocks, arms = group_codes(sample.block[rows]), group_codes(sample.arm[rows])
    table = np.zeros((blocks.max(initial=0) + 1, arms.max(initial=0) + 1))
    if min(table.shape) < 2:
        return 0, 1
    np.add.at(table, (blocks, arms), 1)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / len(rows)
    statistic = float(((table - expected) ** 2 / expected).sum())
    df = (table.shape[0] - 1) * (table.shape[1] - 1)
    return statistic / len(rows) / (min(table.shape) - 1), float(chdtrc(df, statistic))


def _first_of_units(sample: AnalyticSample) -> Codes:
    return np.unique(sample.assigned_with, return_index=True)[1]
