"""A fit as weighted least squares: itself, or the last step of its reweighted least squares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from stats.arrays import Codes, Floats, group_sums


@dataclass
class WeightedFit:
    """Every array is on the scale on which each row is multiplied by the root of its weight.

    An estimate's influence vector (n,) is the one whose product with the outcome is that estimate.
    `basis` is (n, k), `to_columns` (k, k), and the other arrays (n,).
    """

    basis: Floats
    """Orthonormal columns that span the kept columns, within blocks."""
    to_columns: Floats
    """From the basis's coefficients to the kept columns'."""
    weights: Floats
    blocks: Codes
    """Numbered from 0, without gaps."""
    residuals: Floats
    precision: Floats | float = 1.0
    """The part of each weight that is the model's own. The rest is an inverse probability."""
    variance: Floats | None = None
    """In a logit or count model, that of each outcome."""

    @classmethod
    def of(cls, columns: Floats, weights: Floats, blocks: Codes, scores: Floats) -> "WeightedFit":
        """From independent columns, and each row's weighted residual."""
        root = np.sqrt(weights)
        means = group_sums(columns * weights[:, None], blocks)
        means /= np.bincount(blocks, weights)[:, None]
        basis, triangle = np.linalg.qr((columns - means[blocks]) * root[:, None])
        return cls(basis, np.linalg.inv(triangle), weights, blocks, scores / root)

    @cached_property
    def block_basis(self) -> Floats:
        """Each row's entry in its own block's dummy, when that has a length of 1."""
        return np.sqrt(self.weights / np.bincount(self.blocks, self.weights)[self.blocks])

    @cached_property
    def leverage(self) -> Floats:
        """The diagonal of the hat matrix."""
        return np.asarray(np.einsum("ij,ij->i", self.basis, self.basis) + self.block_basis**2)

    @cached_property
    def sampling(self) -> Floats:
        """The root of each row's inverse probability, and so its standard deviation here."""
        return np.sqrt(self.weights / self.precision)

    def influence(self, weights: Floats) -> Floats:
        """Of a combination of the kept columns' coefficients."""
        return np.asarray(self.basis @ (weights @ self.to_columns))

    def projections(self, values: Floats, units: Codes) -> tuple[Floats, csr_array]:
        """Each unit's part of a vector, projected on the basis and on the blocks."""
        on_blocks = csr_array((self.block_basis * values, (units, self.blocks)))
        return group_sums(self.basis * values[:, None], units), on_blocks
