"""Fisher's (1935) randomisation test, following the design."""

import numpy as np
from numpy.random import Generator

from stats.arrays import Floats, dummies, group_codes, group_sums, stack
from stats.design import Design
from stats.inference.resampling import batches
from stats.terms import Term


class RandomisationTest:
    """The adjusted difference in other assignments, under any constant effect.

    The two arms swap labels, by whole clusters and within blocks. Other arms stay as they are.
    Weights that follow from the assignment are worked out afresh in each draw.
    """

    def __init__(
        self, design: Design, term: Term, has_block_effects: bool, draws: int, random: Generator
    ) -> None:
        sample = design.sample
        in_pair = (sample.arm == term.treatment) | (sample.arm == term.control)
        weights = np.ones(sample.size) if design.row_weights is None else design.row_weights
        fixed = [
            dummies(np.where(in_pair, -1, sample.arm)),
            dummies(sample.block) if has_block_effects else np.empty((sample.size, 0)),
            stack([column - column.mean() for _, column in design.named], sample.size),
        ]
        root = np.sqrt(weights)[:, None]
        columns = np.column_stack(fixed) * root
        basis, singular, _ = np.linalg.svd(
            columns / np.maximum(np.abs(columns).max(axis=0), 1e-300), False
        )
        basis = basis[:, singular > 1e-8 * singular[0]]
        # An effect is taken out of the outcome by subtracting a multiple of the second column.
        outcomes = np.column_stack([sample.outcome, sample.arm == term.treatment]) * root
        data = np.column_stack([outcomes - basis @ (basis.T @ outcomes), basis])

        rows = np.flatnonzero(in_pair)
        units = group_codes(sample.assigned_with[rows])
        first = rows[np.unique(units, return_index=True)[1]]
        is_treated = (sample.arm[first] == term.treatment).astype(float)
        self._strata = strata = group_codes(sample.block[first])
        self._sums = group_sums((np.column_stack([root, data]) * root)[rows], units)
        self._sizes = np.bincount(units).astype(float)
        self._is_weighted = design.by_block is not None
        if self._is_weighted:
            self._own_side = self._side_sizes(is_treated[None])
            members = np.split(rows[np.argsort(units)], np.cumsum(np.bincount(units))[:-1])
            self._products = np.array([(data[each].T @ data[each]).ravel() for each in members])
            self._others = data[~in_pair].T @ data[~in_pair]

        self.estimate = float(self._differences(is_treated[None])[0, 0])
        by_stratum, estimates = np.argsort(strata, kind="stable"), []
        for size in batches(draws, len(first)):
            shuffled = np.argsort(strata + random.random((size, len(first))), axis=1)
            assigned = np.empty((size, len(first)))
            assigned[:, by_stratum] = is_treated[shuffled]
            estimates.append(self._differences(assigned))
        self._drawn = np.concatenate(estimates)

    def p_value(self, gap: float) -> float:
        """For the null that everyone's effect is the estimate minus `gap`."""
        drawn = np.abs(self._drawn @ [1, gap - self.estimate])
        return (1 + int(np.count_nonzero(drawn >= abs(gap) * (1 - 1e-9)))) / (len(drawn) + 1)

    def _side_sizes(self, assigned: Floats) -> Floats:
        """For each draw and unit, how many people of its block are on its side."""
        treated, control = (
            group_sums((side * self._sizes).T, self._strata)[self._strata].T
            for side in (assigned, 1 - assigned)
        )
        return np.where(assigned > 0, treated, control)

    def _differences(self, assigned: Floats) -> Floats:
        """From assignments (draws, units) to their coefficients for the two outcomes (draws, 2)."""
        if not self._is_weighted:
            totals = assigned @ self._sums
            sum_of_squares = totals[:, 0] - (totals[:, 3:] ** 2).sum(axis=1)
            return np.asarray(totals[:, 1:3] / np.maximum(sum_of_squares, 1e-12)[:, None])
        factors, width = self._own_side / self._side_sizes(assigned), len(self._others)
        gram = (factors @ self._products).reshape(-1, width, width) + self._others
        totals = (factors * assigned) @ self._sums
        explained = np.linalg.solve(gram[:, 2:, 2:], totals[:, 3:, None])[..., 0]
        sum_of_squares = totals[:, 0] - (explained * totals[:, 3:]).sum(axis=1)
        cross_products = totals[:, 1:3] - np.einsum("dk,dkj->dj", explained, gram[:, 2:, :2])
        return np.asarray(cross_products / np.maximum(sum_of_squares, 1e-12)[:, None])
