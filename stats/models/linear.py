"""Least squares with absorbed blocks."""

import numpy as np

from stats.arrays import Codes, Floats, group_codes, group_sums
from stats.inference.coefficients import Coefficients
from stats.inference.sandwich import Sandwich
from stats.inference.working import Working
from stats.models.collinearity import independent_columns, null_directions
from stats.result_rows import NotEstimable
from trialhouse.estimate_notes import Note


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
    basis, triangle = np.linalg.qr(within[:, 1:][:, kept])
    to_columns = np.linalg.inv(triangle) / scale[1:][kept, None]
    explained = basis.T @ within[:, 0] * scale[0]
    working = Working(
        basis, to_columns, weights, groups, within[:, 0] * scale[0] - basis @ explained
    )
    sandwich = Sandwich.of(working, se, clusters, df)
    # The outcome's mean follows the columns, so that adjusted means have errors too.
    levers = np.zeros((n, width + 1))
    levers[:, kept], levers[:, -1] = basis @ to_columns.T, root[:, 0] / weights.sum()
    fit = Coefficients(
        np.append(np.zeros(width), np.average(outcome, weights=weights)),
        sandwich.covariance(levers),
        sandwich.n_clusters - 1 if sandwich.n_clusters else df,
        kept,
        null_directions(gram, kept, width if essential is None else essential) / scale[1:],
        n_clusters=sandwich.n_clusters,
        negligible=1e-9 * scale[0] / n,
        sandwich=sandwich,
    )
    fit.values[kept] = to_columns @ explained
    if se == "cr2":
        fit.df_of = lambda weights: sandwich.satterthwaite(levers @ weights)
    if se == "classical":
        fit.robust_covariance = Sandwich.of(working, "hc2", None, df).covariance(levers)
    if se in ("hc2", "hc3") and sandwich.is_full.any():
        fit.notes.append(Note("full_leverage", people=int(sandwich.is_full.sum())))
    return fit
