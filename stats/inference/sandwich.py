"""The standard errors of a linear fit, or of the linear fit that another model ended on.

They are worked out here because statsmodels neither counts absorbed blocks in the leverage and
degrees of freedom, nor copes with a leverage of one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from stats.arrays import Codes, Floats, Mask, group_codes, group_sums
from stats.inference.cr2 import Cr2Adjustment
from stats.inference.weighted_fit import WeightedFit
from stats.result_rows import NotEstimable

CLUSTERED = ("cluster", "cr2")
_FULL_LEVERAGE = 1 - 1e-9
# What a cluster shares, over what each person has of their own, when errors are judged.
_TYPICAL_CLUSTERING = 0.1


@dataclass
class Sandwich:
    """A variance is `correction` times the sum of the units' squared scores.

    HC0 is White (1980), HC1 to HC3 MacKinnon and White (1985), and `cluster` Liang and Zeger
    (1986). HC2 divides a squared residual by 1 - h, and HC3 by (1 - h)², where h is its leverage.
    """

    wls: WeightedFit
    kind: str
    clusters: Codes | None
    """Numbered from 0. None: each row is a unit."""
    correction: float

    @classmethod
    def of(
        cls, wls: WeightedFit, kind: str, clusters: Codes | None, residual_df: int
    ) -> "Sandwich":
        """With the factors of Stata's `regress`."""
        n = len(wls.residuals)
        if kind not in CLUSTERED:
            return cls(wls, kind, None, n / residual_df if kind in ("classical", "hc1") else 1)
        assert clusters is not None
        count = (codes := cluster_codes(clusters)).max() + 1
        factor = count / (count - 1) * (n - 1) / residual_df
        return cls(wls, kind, codes, factor if kind == "cluster" else 1)

    @property
    def n_clusters(self) -> int | None:
        """If it is clustered."""
        return None if self.clusters is None else int(self.clusters.max()) + 1

    @property
    def units(self) -> Codes:
        """Each row's."""
        return np.arange(len(self.wls.blocks)) if self.clusters is None else self.clusters

    @property
    def has_full_leverage(self) -> Mask:
        """The rows that fit themselves."""
        return self.wls.leverage > _FULL_LEVERAGE

    @cached_property
    def _cr2(self) -> Cr2Adjustment:
        return Cr2Adjustment(self.wls, self.units)

    def adjusted(self, influences: Floats) -> Floats:
        """What multiplies the residuals to give the scores. Both arrays are (n, estimates)."""
        if self.kind == "cr2":
            return self._cr2.adjusted(influences)
        if self.kind == "classical":
            return np.full(influences.shape, np.sqrt((influences**2).mean(axis=0)))
        if self.kind not in ("hc2", "hc3"):
            return influences
        unexplained = np.where(self.has_full_leverage, np.inf, 1 - self.wls.leverage)[:, None]
        return influences / (np.sqrt(unexplained) if self.kind == "hc2" else unexplained)

    def covariance(self, influences: Floats) -> Floats:
        """Of the estimates whose influence vectors are the columns of an (n, estimates) array."""
        residuals = self.wls.residuals
        if self.kind == "classical":
            return influences.T @ influences * float(np.mean(residuals**2)) * self.correction
        scores = self.adjusted(influences) * residuals[:, None]
        scores = scores if self.clusters is None else group_sums(scores, self.clusters)
        return scores.T @ scores * self.correction

    def satterthwaite(self, influence: Floats) -> float:
        """The degrees of freedom under CR2."""
        return self._cr2.df(self.adjusted(influence[:, None])[:, 0])

    def type_one_error(self, influence: Floats, df: float | None, alpha: float) -> float:
        """About how often a two-sided test with these errors rejects, when outcomes are normal.

        It follows from the design alone: residuals are smaller than errors where the leverage is
        high, and a variance that rests on few units is uncertain.
        """
        wls, units = self.wls, self.units
        if self.clusters is None:
            true_variance = (influence * wls.sampling) ** 2
            unexplained = np.maximum(1 - wls.leverage, 1e-12)
            shares = (
                unexplained ** {"hc2": 0, "hc3": -1}.get(self.kind, 1) * ~self.has_full_leverage
            )
        else:
            cells = group_codes(units * (wls.blocks.max() + 1) + wls.blocks)
            on_blocks = np.bincount(cells, wls.block_basis * influence)[cells] * wls.block_basis
            total = np.bincount(units, influence**2)
            kept = np.bincount(units, influence * (influence - on_blocks))
            kept -= (group_sums(wls.basis * influence[:, None], units) ** 2).sum(axis=1)
            shares, unweighted = kept / np.maximum(total, 1e-300), influence * wls.sampling
            true_variance = (
                np.bincount(units, unweighted**2)
                + _TYPICAL_CLUSTERING * np.bincount(units, unweighted) ** 2
            )
        expected_meat = np.maximum(true_variance * shares, 1e-150)
        retained = float(expected_meat.sum() / true_variance.sum())
        effective = expected_meat.sum() ** 2 / (expected_meat**2).sum() * min(retained, 1)
        critical = special.stdtrit(df, alpha / 2) if df else special.ndtri(alpha / 2)
        return 2 * float(special.stdtr(effective, critical * (retained * self.correction) ** 0.5))


def cluster_codes(clusters: Codes) -> Codes:
    """Numbered from 0, if there are enough for a variance."""
    codes = group_codes(clusters)
    if codes.max(initial=0) < 1:
        raise NotEstimable("single_cluster")
    return codes
