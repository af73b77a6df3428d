"""Fits one model under many sets of row weights at once, for bootstraps.

A loop over statsmodels would refit a dummy for every block in every draw.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from stats.arrays import Codes, Floats, block_totals, group_codes

_ITERATIONS = 40
_CERTAIN = 30.0


def inverse_link(model: str, index: Floats) -> Floats:
    """The mean for a linear predictor, under `ols`, `logit` or `poisson`."""
    if model == "ols":
        return index
    return np.asarray(expit(index) if model == "logit" else np.exp(np.minimum(index, _CERTAIN)))


@dataclass
class Fitted:
    """A row per draw."""

    coefficients: Floats
    """NaN where a draw does not pin one down."""
    index: Floats
    """The linear predictor of every row, whatever its weight."""


class BatchedModel:
    """A generalised linear model with an intercept per block."""

    def __init__(self, model: str, outcome: Floats, columns: Floats, blocks: Codes | None) -> None:
        rows = len(outcome)
        self.model, self.outcome = model, outcome
        self.blocks = np.zeros(rows, np.intp) if blocks is None else group_codes(blocks)
        self.scale = np.where(columns.std(axis=0) > 0, columns.std(axis=0), 1)
        self.columns = (columns - columns.mean(axis=0)) / self.scale
        self.products = (self.columns[:, :, None] * self.columns[:, None, :]).reshape(rows, -1)
        self.totals = block_totals(np.column_stack([self.columns, np.ones(rows)]), self.blocks)
        self.block_sum = block_totals(np.ones((rows, 1)), self.blocks)

    def fit(self, weights: Floats) -> Fitted:
        """Newton's method, on the draws that have not yet converged."""
        weights, index = self._start(weights)
        draws, width = len(weights), self.columns.shape[1]
        coefficients, variances = np.zeros((draws, width)), np.full((draws, width), np.inf)
        active = np.arange(draws)
        for _ in range(_ITERATIONS):
            step, change, gain, inverse = self._step(weights[active], index[active])
            if self.model != "ols":
                longest = np.abs(np.where(weights[active] > 0, change, 0)).max(
                    axis=1, keepdims=True
                )
                damping = 3 / np.maximum(longest, 3)
                step, change = step * damping, change * damping
            coefficients[active] += step
            index[active] += change
            is_done = (gain < 1e-7) | (self.model == "ols")
            variances[active[is_done]] = np.diagonal(inverse[is_done], axis1=1, axis2=2)
            active = active[~is_done]
            if not len(active):
                break
        return Fitted(np.where(variances < 1e3, coefficients / self.scale, np.nan), index)

    def _start(self, weights: Floats) -> tuple[Floats, Floats]:
        """A block whose outcomes are all 0, or in a logit all 1, is certain and weighs nothing."""
        totals = self.block_sum(weights)[..., 0]
        sums = self.block_sum(weights * self.outcome)[..., 0]
        overall = sums.sum(axis=1, keepdims=True) / np.maximum(
            totals.sum(axis=1, keepdims=True), 1e-300
        )
        means = np.where(totals > 0, sums / np.maximum(totals, 1e-300), overall)
        if self.model == "ols":
            return weights, means[:, self.blocks]
        is_certain = (means <= 0) | ((means >= 1) & (self.model == "logit"))
        with np.errstate(divide="ignore"):
            index = np.log(means) - (
                np.log1p(-np.minimum(means, 1)) if self.model == "logit" else 0
            )
        return weights * ~is_certain[:, self.blocks], np.clip(index, -_CERTAIN, _CERTAIN)[
            :, self.blocks
        ]

    def _step(self, weights: Floats, index: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        mean, width = inverse_link(self.model, index), self.columns.shape[1]
        scores = weights * (self.outcome - mean)
        if self.model != "ols":
            weights = weights * (mean * (1 - mean) if self.model == "logit" else mean)
        totals = self.totals(weights)
        block_weight = np.maximum(totals[..., -1], 1e-12)
        means = totals[..., :-1] / block_weight[..., None]
        block_scores = self.block_sum(scores)[..., 0]
        gram = (weights @ self.products).reshape(len(weights), width, width) - means.mT @ totals[
            ..., :-1
        ]
        score = scores @ self.columns - (block_scores[:, None] @ means)[:, 0]
        # The ridge stands in for dropping a column that a draw leaves constant.
        inverse = np.linalg.inv(gram + 1e-8 * np.eye(width))
        step = (inverse @ score[..., None])[..., 0]
        intercepts = block_scores / block_weight - (means @ step[..., None])[..., 0]
        change = step @ self.columns.T + intercepts[:, self.blocks]
        return step, change, np.einsum("ij,ij->i", scores, change), inverse
