"""Randomisation inference that follows the design."""

import numpy as np
from numpy.random import Generator

from stats.arrays import Floats, dummies, group_codes, group_sums, stack
from stats.design import Design
from stats.inference.resampling import batches
from stats.terms import Term


def randomisation_p(
    design: Design, term: Term, has_block_effects: bool, draws: int, random: Generator
) -> float:
    """The share of reassignments whose adjusted difference is as large as the one observed.

    The two arms swap labels, by whole clusters and within blocks. Other arms stay as they are.
    """
    sample = design.sample
    root = np.sqrt(np.ones(sample.size) if design.row_weights is None else design.row_weights)
    in_pair = (sample.arm == term.treatment) | (sample.arm == term.control)
    fixed = [
        dummies(np.where(in_pair, -1, sample.arm)),
        dummies(sample.block) if has_block_effects else np.empty((sample.size, 0)),
        stack([column - column.mean() for _, column in design.named], sample.size),
    ]
    columns = np.column_stack(fixed) * root[:, None]
    basis, singular, _ = np.linalg.svd(
        columns / np.maximum(np.abs(columns).max(axis=0), 1e-300), False
    )
    basis = basis[:, singular > 1e-8 * singular[0]]
    outcome = root * sample.outcome
    outcome = outcome - basis @ (basis.T @ outcome)

    rows = np.flatnonzero(in_pair)
    # Someone with no cluster was assigned alone.
    units = group_codes(np.where(sample.cluster >= 0, sample.cluster, -1 - sample.person)[rows])
    first = rows[np.unique(units, return_index=True)[1]]
    is_treated, strata = (sample.arm[first] == term.treatment).astype(float), sample.block[first]
    summed = group_sums(np.column_stack([outcome, root, basis])[rows] * root[rows, None], units)

    def differences(assigned: Floats) -> Floats:
        totals = assigned @ summed
        return np.asarray(
            np.abs(totals[:, 0])
            / np.maximum(totals[:, 1] - (totals[:, 2:] ** 2).sum(axis=1), 1e-12)
        )

    observed = differences(is_treated[None])[0]
    by_stratum = np.argsort(strata, kind="stable")
    extreme = 0
    for size in batches(draws, len(first)):
        shuffled = np.argsort(strata + random.random((size, len(first))), axis=1)
        assigned = np.empty((size, len(first)))
        assigned[:, by_stratum] = is_treated[shuffled]
        extreme += int(np.count_nonzero(differences(assigned) >= observed * (1 - 1e-9)))
    return (1 + extreme) / (draws + 1)
