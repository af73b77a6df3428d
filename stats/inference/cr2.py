"""Bell and McCaffrey's cluster-robust covariance, with Satterthwaite's degrees of freedom."""

import numpy as np

from stats.arrays import Codes, Floats, group_codes, group_sums
from stats.inference.coefficients import Coefficients, cluster_sums


def use_cr2(fit: Coefficients, clusters: Codes) -> None:
    """Set the covariance and degrees of freedom of a linear fit.

    Weights are inverse probabilities, not precisions, so the working model is equal variance.
    """
    assert fit.working
    basis, whitened, to_columns = fit.working.whitened()
    root = np.sqrt(fit.working.weights)
    # The hat matrix is left @ right.T.
    left, right = basis / root[:, None], basis * root[:, None]
    spread = right.T @ right

    def overlap(lefts: Floats, rights: Floats) -> Floats:
        """(I - H)(I - H)' less the identity, between some combinations of rows."""
        crossed = lefts @ rights.T
        return lefts @ spread @ lefts.T - crossed - crossed.T

    codes = group_codes(clusters)
    influence = right @ to_columns.T
    spanning = left if np.ptp(root) == 0 else np.hstack([left, right])
    for rows in np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]):
        # The adjustment differs from I only within the span of the cluster's own rows.
        span = np.linalg.qr(spanning[rows])[0]
        shift, rotation = np.linalg.eigh(overlap(span.T @ left[rows], span.T @ right[rows]))
        directions, spare = span @ rotation, 1 + shift
        stretch = np.where(spare > 1e-10, np.maximum(spare, 1e-10) ** -0.5, 0) - 1
        influence[rows] += directions @ (stretch[:, None] * (directions.T @ influence[rows]))
    scores = cluster_sums(influence * (whitened / root)[:, None], codes)
    fit.covariance[np.ix_(fit.kept, fit.kept)] = scores.T @ scores
    fit.n_clusters, fit.df = len(scores), len(scores) - 1

    def df_of(weights: Floats) -> float:
        own = influence @ weights[fit.kept]
        products = np.diag(np.bincount(codes, own**2)) + overlap(
            group_sums(left * own[:, None], codes), group_sums(right * own[:, None], codes)
        )
        return float(np.trace(products) ** 2 / (products**2).sum())

    fit.df_of = df_of
