"""Block-adjusted differences between arms in many variables at once, each with its own gaps.

With only arms and blocks in the model, a fit depends on its rows through sums within cells, so one
pass over the sample serves every variable. A regression for each took most of a large plan's time.
"""

from dataclasses import dataclass

import numpy as np

from stats.arrays import Codes, Floats, Mask, group_codes, group_sums


@dataclass(frozen=True)
class Differences:
    """An entry per variable. NaN stands for a figure that cannot be had."""

    estimate: Floats
    std_error: Floats
    df: Floats


class ArmDifferences:
    """The least-squares fit of each column on arms and blocks, where the column is observed.

    `values` and `observed` are (n, variables), and the codes (n,). In `einsum`, c is a cell (an arm
    in a block and cluster), v a variable, and a and b are arms.
    """

    def __init__(
        self,
        values: Floats,
        observed: Mask,
        arm: Codes,
        arms: int,
        block: Codes,
        cluster: Codes | None,
    ) -> None:
        block = group_codes(block)
        units = np.zeros(len(arm), np.intp) if cluster is None else group_codes(cluster)
        cells = group_codes((units * (block.max() + 1) + block) * arms + arm)
        first = np.unique(cells, return_index=True)[1]
        self.arm, self.block, self.unit = arm[first], block[first], units[first]
        # Shifting by an observed value keeps the sums of squares small, and a constant at zero.
        origin = values[observed.argmax(axis=0), np.arange(values.shape[1])]
        shifted = np.where(observed, values - origin, 0)
        self.n, sums, squares = (
            group_sums(each, cells) for each in (observed.astype(float), shifted, shifted**2)
        )
        arm_n, arm_sums, arm_squares = (
            self._by_arm(each, arms) for each in (self.n, sums, squares)
        )
        self.arm_summaries = _summaries(arm_n, arm_sums, arm_squares, origin)
        """The count, mean and standard deviation of each variable in each arm."""

        indicator = np.eye(arms)[self.arm][:, None, :]
        counts = self.n[..., None] * indicator
        block_counts = group_sums(counts.reshape(len(first), -1), self.block).reshape(
            -1, *counts.shape[1:]
        )
        self.block_n = np.maximum(block_counts.sum(axis=2), 1)
        self.centred = indicator - (block_counts / self.block_n[..., None])[self.block]
        self.gram = np.einsum("cva,cvb->vab", counts, self.centred)
        eigenvalues, vectors = np.linalg.eigh(self.gram)
        is_kept = eigenvalues > 1e-8
        self.bread = vectors * (is_kept / np.maximum(eigenvalues, 1e-8))[:, None, :] @ vectors.mT
        self.effects = np.einsum(
            "vab,vb->va", self.bread, np.einsum("cv,cva->va", sums, self.centred)
        )
        fitted = (group_sums(sums, self.block) / self.block_n)[self.block] + np.einsum(
            "cva,va->cv", self.centred, self.effects
        )
        self.residual_sums = sums - self.n * fitted
        self.residual_squares = np.maximum(squares - fitted * (sums + self.residual_sums), 0)
        self.negligible = 1e-12 * squares.sum(axis=0)
        self.df = (
            self.n.sum(axis=0)
            - np.count_nonzero(block_counts.sum(axis=2), axis=0)
            - is_kept.sum(axis=1)
        )

    def between(self, treatment: int, control: int, se: str) -> Differences:
        """One arm minus another, with any kind of standard error but CR2."""
        contrast = np.eye(self.gram.shape[1])[treatment] - np.eye(self.gram.shape[1])[control]
        bread_contrast = self.bread @ contrast
        is_identified = (
            np.abs((self.gram @ bread_contrast[..., None])[..., 0] - contrast).max(axis=1) < 1e-6
        )
        influence = np.einsum("cva,va->cv", self.centred, bread_contrast)
        n, df, residual_df = self.n.sum(axis=0), self.df, np.maximum(self.df, 1)
        if se == "cluster":
            df = np.count_nonzero(group_sums(self.n, self.unit), axis=0) - 1.0
            scores = group_sums(influence * self.residual_sums, self.unit)
            variance = (
                (scores**2).sum(axis=0) * (df + 1) / np.maximum(df, 1) * (n - 1) / residual_df
            )
        elif se == "classical":
            variance = self.residual_squares.sum(axis=0) / residual_df * (bread_contrast @ contrast)
        else:
            leverage = 1 / self.block_n[self.block] + np.einsum(
                "cva,vab,cvb->cv", self.centred, self.bread, self.centred
            )
            rest = np.where(leverage < 1 - 1e-9, 1 - leverage, np.inf)
            weight = {"hc0": 1, "hc1": n / residual_df, "hc2": 1 / rest, "hc3": 1 / rest**2}[se]
            variance = (influence**2 * self.residual_squares * weight).sum(axis=0)
        has_error = (
            is_identified & (np.minimum(df, self.df) >= 1) & (variance * n**2 > self.negligible)
        )
        return Differences(
            np.where(is_identified, self.effects @ contrast, np.nan),
            np.where(has_error, np.sqrt(np.abs(variance)), np.nan),
            df,
        )

    def _by_arm(self, cells: Floats, arms: int) -> Floats:
        return np.asarray(np.eye(arms)[self.arm].T @ cells)


def _summaries(
    n: Floats, sums: Floats, squares: Floats, origin: Floats
) -> tuple[Floats, Floats, Floats]:
    means = sums / np.where(n > 0, n, np.nan)
    sum_of_squares = np.where(squares - sums * means > 1e-12 * squares, squares - sums * means, 0)
    return n, origin + means, np.sqrt(sum_of_squares / np.where(n > 1, n - 1, np.nan))
