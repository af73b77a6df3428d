"""Least squares with absorbed blocks."""

from functools import lru_cache

import numpy as np

from stats.arrays import Codes, Floats, group_codes, group_sums
from stats.inference.coefficients import Coefficients
from stats.inference.sandwich import Sandwich
from stats.inference.weighted_fit import WeightedFit
from stats.models.collinearity import independent_columns, null_directions
from stats.result_rows import NotEstimable
from trialhouse.estimate_notes import Note

_MOST_CELLS_SHARED = 50_000


def fit_linear(
    outcome: Floats,
    columns: Floats,
    *,
    se: str,
    blocks: Codes | None = None,
    clusters: Codes | None = None,
    weights: Floats | None = None,
    essential: int | None = None,
) -> Coefficients:
    """Regress the outcome on the columns and an intercept per block.

    Blocks are absorbed by demeaning (Frisch and Waugh 1933; Lovell 1963). `columns` is (n, k), and
    the other arrays (n,). Of collinear columns the later are left out. The first `essential`
    columns (default: all) are the ones whose combinations are checked for being identified.
    """
    return factorised(columns, blocks, weights).fit(outcome, se, clusters, essential)


def factorised(columns: Floats, blocks: Codes | None, weights: Floats | None) -> "Regressors":
    """A sample's subgroup, complier and threshold fits meet the same columns again and again.

    They are matched by content, so a result does not depend on what was fitted before it.
    """
    n = len(columns)
    blocks = np.zeros(n, np.intp) if blocks is None else blocks
    weights = np.ones(n) if weights is None else weights
    if columns.size + 2 * n > _MOST_CELLS_SHARED:
        return Regressors(columns, blocks, weights)
    arrays = (columns.astype(float), blocks.astype(np.intp), weights.astype(float))
    return _shared(columns.shape, *(each.tobytes() for each in arrays))


@lru_cache(64)
def _shared(shape: tuple[int, int], columns: bytes, blocks: bytes, weights: bytes) -> "Regressors":
    return Regressors(
        np.frombuffer(columns).reshape(shape),
        np.frombuffer(blocks, np.intp),
        np.frombuffer(weights),
    )


class Regressors:
    """All of a regression that does not depend on its outcome."""

    def __init__(self, columns: Floats, blocks: Codes, weights: Floats) -> None:
        n, width = columns.shape
        self.groups, self.weights, self.root = group_codes(blocks), weights, np.sqrt(weights)
        self.block_weight = np.bincount(self.groups, weights)
        within, self.scale = self._within(columns)
        self.gram = within.T @ within
        self.kept = kept = independent_columns(self.gram)
        self.df = n - len(kept) - len(self.block_weight)
        if self.df < 1:
            raise NotEstimable("too_many_parameters", parameters=n - self.df, people=n)
        self.basis, triangle = np.linalg.qr(within[:, kept])
        self.to_columns = np.linalg.inv(triangle) / self.scale[kept, None]
        # The outcome's mean follows the columns, so that adjusted means have errors too.
        self.influences = np.zeros((n, width + 1))
        self.influences[:, kept] = self.basis @ self.to_columns.T
        self.influences[:, -1] = self.root / weights.sum()
        for shared in (self.groups, self.basis, self.to_columns, self.influences):
            shared.flags.writeable = False

    def _within(self, columns: Floats) -> tuple[Floats, Floats]:
        """Weighted columns less their block's mean, over their norm, and that norm."""
        root, weights = self.root[:, None], self.weights
        # Less one row, a constant column is exactly zero, which less its mean it may not be.
        data = columns - columns[0]
        scale = np.linalg.norm(root * (data - weights @ data / weights.sum()), axis=0)
        scale[scale == 0] = 1
        means = group_sums(data * weights[:, None], self.groups) / self.block_weight[:, None]
        return root * (data - means[self.groups]) / scale, scale

    def fit(
        self, outcome: Floats, se: str, clusters: Codes | None, essential: int | None
    ) -> Coefficients:
        """As `fit_linear`."""
        (n,), width, kept, influences = (
            outcome.shape,
            len(self.gram),
            list(self.kept),
            self.influences,
        )
        scaled, (scale,) = self._within(outcome[:, None].astype(float))
        within = scaled[:, 0] * scale
        explained = self.basis.T @ within
        wls = WeightedFit(
            self.basis, self.to_columns, self.weights, self.groups, within - self.basis @ explained
        )
        sandwich = Sandwich.of(wls, se, clusters, self.df)
        values = np.zeros(width + 1)
        values[kept] = self.to_columns @ explained
        values[-1] = (outcome * self.weights).sum() / self.weights.sum()
        fit = Coefficients(
            values,
            sandwich.covariance(influences),
            sandwich.n_clusters - 1 if sandwich.n_clusters else self.df,
            kept,
            null_directions(self.gram, kept, width if essential is None else essential)
            / self.scale,
            n_clusters=sandwich.n_clusters,
            negligible=1e-9 * scale / n,
            sandwich=sandwich,
        )
        if se == "cr2":
            fit.df_of = lambda weights: sandwich.satterthwaite(influences @ weights)
        if se == "classical":
            fit.robust_covariance = Sandwich.of(wls, "hc2", None, self.df).covariance(influences)
        if se in ("hc2", "hc3") and sandwich.has_full_leverage.any():
            fit.notes.append(Note("full_leverage", people=int(sandwich.has_full_leverage.sum())))
        return fit
