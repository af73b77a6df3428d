"""Bell and McCaffrey's correction of clustered errors, with Satterthwaite's degrees of freedom."""

import numpy as np

from stats.arrays import Codes, Floats, dummies, group_sums
from stats.inference.weighted_fit import WeightedFit

# The correction on the outcome's own scale takes the cube of a cluster's size. Above this size it
# is made on the standardised scale, where it is just as unbiased.
_LARGEST_EXACT = 600


class Cr2Adjustment:
    """Multiplies a cluster's residuals by its block of (I - H)(I - H)', to the power -1/2.

    Bell and McCaffrey (2002); with absorbed blocks, Pustejovsky and Tipton (2018). Weights are
    inverse probabilities, so the working model is the fit's own variance. `clusters` is (n,).
    """

    def __init__(self, wls: WeightedFit, clusters: Codes) -> None:
        self.clusters, self.sampling = clusters, wls.sampling[:, None]
        blocks = dummies(wls.blocks) * wls.block_basis[:, None]
        basis = np.column_stack([wls.basis, blocks])
        # The hat matrix is left @ right.T.
        self.left, self.right = basis / self.sampling, basis * self.sampling
        self.right_gram = self.right.T @ self.right
        self.members = np.split(
            np.argsort(clusters, kind="stable"), np.cumsum(np.bincount(clusters))[:-1]
        )
        self.is_weighted = bool(np.ptp(self.sampling) > 1e-12)
        self.adjustments = [self._adjustment(rows, wls.variance) for rows in self.members]

    def adjusted(self, influences: Floats) -> Floats:
        """Influence vectors (n, estimates) whose cluster scores have an unbiased variance."""
        adjusted = influences * self.sampling
        for rows, (outer, inner) in zip(self.members, self.adjustments, strict=True):
            adjusted[rows] += outer @ (inner @ adjusted[rows])
        return adjusted / self.sampling

    def df(self, adjusted: Floats) -> float:
        """Satterthwaite's, for one adjusted influence vector (n,)."""
        own = adjusted[:, None] * self.sampling
        left, right = (group_sums(each * own, self.clusters) for each in (self.left, self.right))
        products = np.diag(
            np.bincount(self.clusters, own[:, 0] ** 2)
        ) + self._residual_maker_excess(left, right)
        return float(np.trace(products) ** 2 / (products**2).sum())

    def _residual_maker_excess(self, lefts: Floats, rights: Floats) -> Floats:
        """(I - H)(I - H)' less the identity, between some combinations of rows."""
        crossed = lefts @ rights.T
        return np.asarray(lefts @ self.right_gram @ lefts.T - crossed - crossed.T)

    def _adjustment(self, rows: Codes, variance: Floats | None) -> tuple[Floats, Floats]:
        """Two factors of what a cluster's adjustment adds to the identity."""
        left, right = self.left[rows], self.right[rows]
        if variance is not None and len(rows) <= _LARGEST_EXACT:
            own, identity = variance[rows] / variance[rows].max(), np.eye(len(rows))
            target = (identity + self._residual_maker_excess(left, right)) * np.outer(own, own)
            values, vectors = np.linalg.eigh(target)
            root = vectors * inverse_root(values, 1e-13) @ vectors.T
            return own[:, None] * root - identity, identity
        # The adjustment differs from I only within the span of the cluster's own rows.
        spanning = np.hstack([left, right]) if self.is_weighted else left
        span = np.linalg.qr(spanning[:, spanning.any(axis=0)])[0]
        shift, rotation = np.linalg.eigh(self._residual_maker_excess(span.T @ left, span.T @ right))
        directions = span @ rotation
        return directions * (inverse_root(1 + shift) - 1), directions.T


def inverse_root(values: Floats, least: float = 1e-10) -> Floats:
    """Of eigenvalues. A direction that a cluster alone decides adds nothing."""
    return np.where(values > least, np.maximum(values, least) ** -0.5, 0)
