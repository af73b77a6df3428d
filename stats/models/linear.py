"""Least squares with absorbed blocks and robust standard errors.

statsmodels solves the fit. The covariance is worked out here because statsmodels neither counts
absorbed blocks in the leverage and degrees of freedom, nor copes with a leverage of one.
"""

import numpy as np
from statsmodels.regression.linear_model import OLS

from stats.arrays import Codes, Floats, group_codes, group_sums
from stats.inference.coefficients import Coefficients, Working, cluster_sums
from stats.inference.cr2 import use_cr2
from stats.models.collinearity import independent_columns, null_directions
from stats.result_rows import NotEstimable
from trialhouse.estimate_notes import Note

_FULL_LEVERAGE = 1 - 1e-9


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

    Of collinear columns the later are left out. The first `essential` columns (default: all) are
    the ones whose combinations are checked for being identified.
    """
    n, width = columns.shape
    groups = np.zeros(n, np.intp) if blocks is None else group_codes(blocks)
    weights = np.ones(n) if weights is None else weights
    root = np.sqrt(weights)[:, None]
    data = np.column_stack([outcome, columns])
    # Shifting by a row makes a constant column exactly zero, which subtracting its mean may not.
    data = data - data[0]
    scale = np.linalg.norm(root * (data - np.average(data, axis=0, weights=weights)), axis=0)
    scale[scale == 0] = 1
    block_weight = np.bincount(groups, weights)
    block_means = group_sums(data * weights[:, None], groups) / block_weight[:, None]
    within = root * (data - block_means[groups]) / scale

    gram = within[:, 1:].T @ within[:, 1:]
    kept = independent_columns(gram)
    df = n - len(kept) - len(block_weight)
    if df < 1:
        raise NotEstimable("too_many_parameters", parameters=n - df, people=n)
    fit = Coefficients(
        np.zeros(width),
        np.zeros((width, width)),
        df,
        kept,
        null_directions(gram, kept, width if essential is None else essential) / scale[1:],
        negligible=1e-9 * scale[0] / n,
    )
    if not kept:
        return fit

    design = within[:, 1:][:, kept]
    solved = OLS(within[:, 0], design, hasconst=False).fit()
    influence = design @ solved.normalized_cov_params
    leverage = (influence * design).sum(axis=1) + weights / block_weight[groups]
    units = scale[0] / scale[1:][kept]
    residuals = np.asarray(solved.resid)
    fit.values[kept] = solved.params * units
    fit.working = Working(columns[:, kept], weights, residuals * root[:, 0] * scale[0], groups)
    if se == "cr2":
        assert clusters is not None
        use_cr2(fit, clusters)
        return fit
    covariance = _covariance(fit, se, influence, residuals, leverage, clusters)
    fit.covariance[np.ix_(kept, kept)] = covariance * np.outer(units, units)
    return fit


def _covariance(
    fit: Coefficients,
    se: str,
    influence: Floats,
    residuals: Floats,
    leverage: Floats,
    clusters: Codes | None,
) -> Floats:
    assert fit.df is not None
    n = len(residuals)
    if se == "classical":
        return influence.T @ influence * float(residuals @ residuals) / fit.df
    correction = n / fit.df if se == "hc1" else 1.0
    if se in ("hc2", "hc3"):
        is_full = leverage > _FULL_LEVERAGE
        if is_full.any():
            fit.notes.append(Note("full_leverage", people=int(is_full.sum())))
        spare = np.where(is_full, np.inf, 1 - leverage)
        residuals = residuals / (np.sqrt(spare) if se == "hc2" else spare)
    scores = influence * residuals[:, None]
    if se == "cluster":
        assert clusters is not None
        scores = cluster_sums(scores, clusters)
        fit.n_clusters = len(scores)
        correction = fit.n_clusters / (fit.n_clusters - 1) * (n - 1) / fit.df
        fit.df = fit.n_clusters - 1
    return scores.T @ scores * correction
