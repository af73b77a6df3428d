"""The logit that is conditional on each block's number of events.

statsmodels' ConditionalLogit recurses in Python over every block and has no robust errors. Here
the sum over a block's possible sets of events is a Fourier sum, taken for all blocks of a size.
"""

import math

import numpy as np
from scipy.special import expit, log_expit

from stats.arrays import Codes, Floats
from stats.models.newton_raphson import Point


class ConditionalLikelihood:
    """Every block has both outcomes. Blocks are numbered from 0."""

    def __init__(self, outcome: Floats, columns: Floats, blocks: Codes) -> None:
        self.outcome, self.columns = outcome, columns
        sizes, order = np.bincount(blocks), np.argsort(blocks, kind="stable")
        self.batches = [
            order[sizes[blocks[order]] == size].reshape(-1, size) for size in np.unique(sizes)
        ]
        self.chances, self.half = np.zeros(len(outcome)), np.zeros(columns.shape)
        """Each row's chance of an event given its block's total, and the covariance of that event
        with the block's sum of columns over events, at the last point."""

    def at(self, parameters: Floats) -> Point:
        """The log likelihood and its derivatives."""
        index = self.columns @ parameters
        value = sum(self._batch(rows, index[rows]) for rows in self.batches)
        gradient = self.columns.T @ (self.outcome - self.chances)
        return Point(parameters, value, gradient, self.columns.T @ self.half)

    def _batch(self, rows: Codes, index: Floats) -> float:
        outcome, columns, size = self.outcome[rows], self.columns[rows], rows.shape[1]
        events = outcome.sum(axis=1, keepdims=True)
        # An intercept changes nothing, and the one that expects these events keeps the sum exact.
        index = index - index.mean(axis=1, keepdims=True) + np.log(events / (size - events))
        for _ in range(100):
            chance = expit(index)
            short = events - chance.sum(axis=1, keepdims=True)
            if np.abs(short).max() < 0.1:
                break
            spread = (chance * (1 - chance)).sum(axis=1, keepdims=True)
            index = index + np.clip(short / np.maximum(spread, 1e-9), -1, 1)
        # Totals ten standard deviations away have no weight. An odd count avoids dividing by zero.
        nodes = min(size + 1, 5 * math.isqrt(size) + 21) | 1
        angles = 2 * np.pi * np.arange(nodes) / nodes
        turned = expit(index)[..., None] * np.exp(1j * angles)
        factors = expit(-index)[..., None] + turned
        terms = factors.prod(axis=1) * np.exp(-1j * angles * events)
        total = terms.sum(axis=1, keepdims=True).real
        shares = turned / factors
        weighted = shares * (terms / total)[:, None]
        chances = weighted.sum(axis=2).real
        together = (weighted @ (shares.mT @ columns)).real
        own = (weighted * (1 - shares)).sum(axis=2).real[..., None] * columns
        self.chances[rows] = chances
        self.half[rows] = together + own - chances[..., None] * (chances[:, None] @ columns)
        return float(log_expit((2 * outcome - 1) * index).sum() - np.log(total / nodes).sum())
