"""Romano and Wolf's stepdown correction, from resampled clusters.

A linear fit depends on its rows only through each cluster's cross-products, so a draw costs the
same however many rows there are. A likelihood model takes one Newton step from its estimate.
"""

from collections.abc import Iterator

import numpy as np

from stats.arrays import Codes, Floats, block_totals, group_codes, group_sums
from stats.inference.coefficients import Working
from stats.inference.resampling import MOST_FAILED, batches, draw_counts
from stats.result_rows import Estimate
from stats.task import Pool, generator


def pool_counts(pool: Pool) -> Iterator[Floats]:
    """Batches of how often each unit is drawn."""
    random = generator(pool.seed, "romano_wolf", *pool.family)
    for size in batches(pool.replications, max(len(pool.units), 2_000)):
        yield draw_counts(pool.strata, size, random)


class Resampled:
    """A fit reduced to sums within each unit and block."""

    def __init__(self, working: Working, units: Codes, contrasts: Floats) -> None:
        """`contrasts` has a row for each combination of the working columns."""
        columns = working.columns - working.columns.mean(axis=0)
        scale = np.sqrt(working.weights @ columns**2)
        columns, self.contrasts = columns / scale, contrasts / scale
        blocks, weighted = group_codes(working.blocks), columns * working.weights[:, None]
        cells = group_codes(units * (blocks.max() + 1) + blocks)
        first = np.unique(cells, return_index=True)[1]
        self.units, self.blocks = units[first], blocks[first]
        self.width = columns.shape[1]
        if len(first) == len(cells):
            products = weighted[first, :, None] * columns[first, None, :]
        else:
            parts = np.split(np.argsort(cells, kind="stable"), np.cumsum(np.bincount(cells))[:-1])
            products = np.array([weighted[rows].T @ columns[rows] for rows in parts])
        self.products = products.reshape(len(first), -1)
        self.scores = group_sums(columns * working.scores[:, None], cells)
        self.sums = group_sums(weighted, cells)
        self.weight = np.bincount(cells, working.weights)
        self.residual = np.bincount(cells, working.scores)
        self.by_block = block_totals(
            np.column_stack([self.sums, self.weight, self.residual]), self.blocks
        )

    def draws(self, counts: Floats) -> tuple[Floats, Floats]:
        """Each contrast's shift from its estimate, and its standard error, a row per draw.

        `counts` has a column per cell. A contrast that a draw cannot identify is NaN.
        """
        size, width = len(counts), self.width
        totals = self.by_block(counts)
        block_weight = np.maximum(totals[..., -2], 1e-300)
        block_sums, block_residual = totals[..., :-2], totals[..., -1]
        means = block_sums / block_weight[..., None]
        gram = (counts @ self.products).reshape(size, width, width) - means.mT @ block_sums
        score = counts @ self.scores - (block_residual[:, None] @ means)[:, 0]
        # The ridge stands in for dropping a covariate that a draw leaves constant.
        targets = np.concatenate(
            [score[..., None], np.tile(self.contrasts.T, (size, 1, 1))], axis=2
        )
        solved = np.linalg.solve(gram + 1e-10 * np.eye(width), targets)
        step = solved[..., 0]
        intercepts = (block_residual / block_weight - (means @ step[..., None])[..., 0])[
            :, self.blocks
        ]
        left = self.residual - step @ self.sums.T - self.weight * intercepts
        units = group_codes(self.units)
        unit_counts = counts[:, np.unique(units, return_index=True)[1]]
        errors = np.empty((size, len(self.contrasts)))
        for position, contrast in enumerate(self.contrasts):
            lever = solved[..., 1 + position]
            influence = (
                lever @ self.scores.T
                - (lever[:, :, None] * step[:, None, :]).reshape(size, -1) @ self.products.T
                - (lever @ self.sums.T) * intercepts
                - (means @ lever[..., None])[:, self.blocks, 0] * left
            )
            if len(units) > units.max() + 1:
                influence = group_sums(influence.T, units).T
            error = np.sqrt((unit_counts * influence**2).sum(axis=1))
            errors[:, position] = np.where(
                lever @ contrast < 1e7 * (contrast @ contrast), error, np.nan
            )
        return step @ self.contrasts.T, errors


def null_statistics(
    working: Working, units: Codes, contrasts: Floats, estimates: Floats, pool: Pool
) -> list[tuple[float, Floats]]:
    """For each contrast, its absolute t and the same statistic, centred, in each of the draws."""
    resampled = Resampled(working, units, contrasts)
    positions = np.searchsorted(pool.units, resampled.units)
    _, (observed,) = resampled.draws(np.ones((1, len(positions))))
    statistics = []
    for counts in pool_counts(pool):
        shifts, errors = resampled.draws(counts[:, positions])
        statistics.append(np.abs(shifts) / np.where(errors > 1e-7 * observed, errors, np.nan))
    return list(zip(np.abs(estimates) / observed, np.concatenate(statistics).T, strict=True))


def step_down(rows: list[Estimate], statistics: list[tuple[float, Floats]]) -> None:
    """Set `p_adjusted`. A draw that failed for any test is left out for all, and counted."""
    observed = np.array([statistic for statistic, _ in statistics])
    null = np.column_stack([draws for _, draws in statistics])
    usable = null[np.isfinite(null).all(axis=1)]
    order = np.argsort(-observed, kind="stable")
    # The largest null statistic among a test and all those that are less extreme.
    largest = np.maximum.accumulate(usable[:, order[::-1]], axis=1)[:, ::-1]
    p_values = np.maximum.accumulate(
        (1 + (largest >= observed[order]).sum(axis=0)) / (len(usable) + 1)
    )
    for position, p_value in zip(order, p_values, strict=True):
        row = rows[position]
        row.replications, row.failed_draws = len(null), len(null) - len(usable)
        if row.failed_draws > MOST_FAILED * len(null):
            row.add_note("stepdown_failed")
        else:
            row.p_adjusted = float(p_value)
