"""The errors of a model that gives its scores, with the factors that docs/methods.md states."""

import numpy as np
from statsmodels.stats.sandwich_covariance import cov_cluster

from trialhouse.verification.design import Array, Design


def sandwich(scores: Array, bread: Array, units: Array) -> Array:
    """With no small-sample factor. `scores` is (n, p), `bread` (p, p) and `units` (n,)."""
    codes = np.unique(units, return_inverse=True)[1]
    return np.asarray(cov_cluster((scores, bread), codes, use_correction=False))


def stata_factor(units: Array) -> float:
    """G / (G - 1)."""
    count = len(np.unique(units))
    return count / (count - 1)


def likelihood_covariance(design: Design, scores: Array, hessian: Array) -> Array | None:
    """Of the plan's kind. statsmodels has no CR2."""
    se, bread = design.fit.se, np.linalg.inv(-hessian)
    if se == "classical":
        return bread
    if se not in ("hc0", "robust", "cluster"):
        return None
    units = design["cluster" if se == "cluster" else "person"]
    return sandwich(scores, bread, units) * (1 if se == "hc0" else stata_factor(units))
