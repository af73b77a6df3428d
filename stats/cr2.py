"""Bell and McCaffrey's cluster-robust covariance, with Satterthwaite's degrees of freedom."""

import numpy as np

from stats.arrays import Codes, Floats, group_codes, group_sums
from stats.inference import Coefficients, cluster_sums


def use_cr2(fit: Coefficients, clusters: Codes) -> None:
    """Set the covariance and degrees of freedom of a linear fit."""
    assert fit.working
    basis, residuals, to_columns = fit.working.whitened()
    codes = group_codes(clusters)
    influence = basis @ to_columns.T
    for rows in np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]):
        # (I - H)^(-1/2) differs from I only within the span of the cluster's own rows.
        directions, singular, _ = np.linalg.svd(basis[rows], full_matrices=False)
        spare = 1 - singular**2
        stretch = np.where(spare > 1e-10, np.maximum(spare, 1e-10) ** -0.5, 0) - 1
        influence[rows] += directions @ (stretch[:, None] * (directions.T @ influence[rows]))
    scores = cluster_sums(influence * residuals[:, None], codes)
    fit.covariance[np.ix_(fit.kept, fit.kept)] = scores.T @ scores
    fit.n_clusters, fit.df = len(scores), len(scores) - 1

    def df_of(weights: Floats) -> float:
        own = influence @ weights[fit.kept]
        projected = group_sums(basis * own[:, None], codes)
        products = np.diag(np.bincount(codes, own**2)) - projected @ projected.T
        return float(np.trace(products) ** 2 / (products**2).sum())

    fit.df_of = df_of
