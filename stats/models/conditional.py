"""The logit that is conditional on each block's number of events.

statsmodels' ConditionalLogit recurses in Python over every block and has no robust errors. Here
the sum over a block's possible sets of events is a Fourier sum, taken for all blocks of a size.
"""

import math

import numpy as np
from scipy.special import expit, log_expit

from stats.arrays import Codes, Floats
from stats.models.newton_raphson import Evaluation


class ConditionalLikelihood:
    """A block adds exp(Σ y·xβ) over the sum of that for all sets of as many events.

    Chamberlain (1980). `outcome` and `blocks` are (n,), and `columns` is (n, k). Every block has
    both outcomes, and blocks are numbered from 0.
    """

    def __init__(self, outcome: Floats, columns: Floats, blocks: Codes) -> None:
        self.outcome, self.columns = outcome, columns
        sizes, order = np.bincount(blocks), np.argsort(blocks, kind="stable")
        self.batches = [
            order[sizes[blocks[order]] == size].reshape(-1, size) for size in np.unique(sizes)
        ]
        self.probabilities, self.event_covariances = np.zeros(len(outcome)), np.zeros(columns.shape)
        """Each row's chance of an event given its block's total, and the covariance of that event
        with the block's sum of columns over events, at the last point."""

    def evaluate(self, parameters: Floats) -> Evaluation:
        """The log likelihood and its derivatives."""
        eta = self.columns @ parameters
        value = sum(self._batch(rows, eta[rows]) for rows in self.batches)
        score = self.columns.T @ (self.outcome - self.probabilities)
        return Evaluation(parameters, value, score, self.columns.T @ self.event_covariances)

    def _batch(self, rows: Codes, eta: Floats) -> float:
        outcome, columns, size = self.outcome[rows], self.columns[rows], rows.shape[1]
        events = outcome.sum(axis=1, keepdims=True)
        # An intercept changes nothing, and the one that expects these events keeps the sum exact.
        eta = eta - eta.mean(axis=1, keepdims=True) + np.log(events / (size - events))
        for _ in range(100):
            probability = expit(eta)
            shortfall = events - probability.sum(axis=1, keepdims=True)
            if np.abs(shortfall).max() < 0.1:
                break
            variance = (probability * (1 - probability)).sum(axis=1, keepdims=True)
            eta = eta + np.clip(shortfall / np.maximum(variance, 1e-9), -1, 1)
        # Totals ten standard deviations away have no weight. An odd count avoids dividing by zero.
        nodes = min(size + 1, 5 * math.isqrt(size) + 21) | 1
        angles = 2 * np.pi * np.arange(nodes) / nodes
        rotated = expit(eta)[..., None] * np.exp(1j * angles)
        factors = expit(-eta)[..., None] + rotated
        terms = factors.prod(axis=1) * np.exp(-1j * angles * events)
        total = terms.sum(axis=1, keepdims=True).real
        shares = rotated / factors
        weighted = shares * (terms / total)[:, None]
        probabilities = weighted.sum(axis=2).real
        joint = (weighted @ (shares.mT @ columns)).real
        own = (weighted * (1 - shares)).sum(axis=2).real[..., None] * columns
        self.probabilities[rows] = probabilities
        self.event_covariances[rows] = (
            joint + own - probabilities[..., None] * (probabilities[:, None] @ columns)
        )
        return float(log_expit((2 * outcome - 1) * eta).sum() - np.log(total / nodes).sum())
