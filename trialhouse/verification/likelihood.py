"""Logit, count and ordinal models."""

from typing import Any

import numpy as np
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.discrete.discrete_model import NegativeBinomialP
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.miscmodels.ordinal_model import OrderedModel

from trialhouse.verification.design import Array, Design, Fitted, Matrix
from trialhouse.verification.refits import LOOSE_TOLERANCE, NotChecked
from trialhouse.verification.sandwich import likelihood_covariance

SOLVED = 1e-6
"""A score below this is at the maximum."""
_CERTAIN = 16
"""A linear predictor beyond this has run off towards infinity."""
_MOST_ORDINAL_PARAMETERS = 100
# statsmodels goes through each block's recursion in Python.
_MOST_CONDITIONAL_STEPS = 50_000


def logit(design: Design) -> Fitted:
    """A binomial GLM."""
    return _generalised(design, families.Binomial())


def poisson(design: Design) -> Fitted:
    """A Poisson GLM."""
    return _generalised(design, families.Poisson())


def negative_binomial(design: Design) -> Fitted:
    """As in Stata, the sandwich covers the dispersion too."""
    if np.ptp(design["weight"]):
        raise NotChecked("statsmodels has no weighted negative binomial model.")
    design, matrix, start = _without_separation(design, families.Poisson())
    model = NegativeBinomialP(design["y"], matrix.values, p=2, offset=design.offset)
    return _maximised(design, matrix, model, np.append(start.params, 0.5))


def ordinal(design: Design) -> Fitted:
    """Proportional odds. Its thresholds take the constant's place."""
    matrix, levels = design.matrix(), np.unique(design["y"], return_inverse=True)[1]
    matrix = matrix.only([name != "constant" for name in matrix.names])
    if len(matrix.names) + levels.max() > _MOST_ORDINAL_PARAMETERS:
        raise NotChecked("The model has too many parameters to refit in reasonable time.")
    return _maximised(design, matrix, OrderedModel(levels, matrix.values, distr="logit"), None)


def conditional_logit(design: Design) -> Fitted:
    """Only model-based errors are checked."""
    design = without_predicted(design, is_binary=True)
    matrix, blocks = design.matrix().without_intercepts(), design["block"]
    if np.bincount(blocks) @ np.bincount(blocks, design["y"]) > _MOST_CONDITIONAL_STEPS:
        raise NotChecked("The blocks are too large to refit in reasonable time.")
    model = ConditionalLogit(design["y"], matrix.values, groups=blocks)
    result = model.fit(method="newton", maxiter=20)
    require_convergence(np.abs(model.score(result.params)).max() < SOLVED)
    covariance = result.cov_params() if design.fit.se == "classical" else None
    return Fitted("ConditionalLogit", matrix, result.params, covariance, LOOSE_TOLERANCE)


def response_weights(design: Design) -> Array:
    """The inverse of a logit's chance of having the outcome."""
    responded = ~np.isnan(design["y"])
    if responded.all():
        return np.ones(len(responded))
    result = GLM(responded * 1.0, design.matrix().values, families.Binomial()).fit(tol=1e-10)
    require_convergence(result.converged)
    return np.asarray(1 / np.where(responded, result.fittedvalues, 1))


def without_predicted(design: Design, is_binary: bool) -> Design:
    """As in Stata, a block or a dummy that predicts the outcome perfectly takes its rows along."""
    while True:
        y, is_predicted = design["y"], np.zeros(len(design.sample), bool)
        columns = design.intercepts() | design.adjustments()
        dummies = [each == 1 for each in columns.values() if ((each == 0) | (each == 1)).all()]
        blocks = design["block"] * design.has_blocks
        for rows in (*dummies, *(~d for d in dummies), *(blocks == b for b in set(blocks))):
            if not y[rows].any() or (is_binary and y[rows].all()):
                is_predicted |= rows
        if not is_predicted.any():
            return design
        design = design.take(~is_predicted)


def require_convergence(has_converged: bool) -> None:
    """Figures from a search that did not end confirm nothing."""
    if not has_converged:
        raise NotChecked("The independent fit did not converge.")


def _generalised(design: Design, family: families.Family) -> Fitted:
    design, matrix, result = _without_separation(design, family)
    model, parameters = result.model, result.params
    covariance = likelihood_covariance(
        design, model.score_obs(parameters, scale=1), model.hessian(parameters, scale=1)
    )
    return Fitted(f"GLM ({type(family).__name__})", matrix, parameters, covariance)


def _without_separation(design: Design, family: families.Family) -> tuple[Design, Matrix, Any]:
    """A GLM, fitted again without any rows that a combination of columns predicts perfectly."""
    while True:
        design = without_predicted(design, isinstance(family, families.Binomial))
        matrix, weights = design.matrix(), design["weight"] / design["weight"].mean()
        model = GLM(design["y"], matrix.values, family, offset=design.offset, var_weights=weights)
        result = model.fit(tol=1e-10)
        index = matrix.values @ result.params + design.offset
        is_certain = np.where(design["y"] == 0, -index, index * (design["y"] == 1)) > _CERTAIN
        rest = matrix.values[~is_certain]
        if not is_certain.any() or np.linalg.matrix_rank(rest) == len(matrix.names):
            require_convergence(result.converged)
            return design, matrix, result
        design = design.take(~is_certain)


def _maximised(design: Design, matrix: Matrix, model: Any, start: Array | None) -> Fitted:
    """BFGS gets near from anywhere, and Newton's steps finish."""
    quietly = {"disp": False, "skip_hessian": True, "warn_convergence": False}
    with np.errstate(all="ignore"):
        near = model.fit(start, method="bfgs", maxiter=500, **quietly).params
    result = model.fit(near, method="newton", maxiter=20, tol=1e-6, **quietly)
    require_convergence(result.mle_retvals["converged"])
    found = np.asarray(result.params)
    covariance = likelihood_covariance(design, model.score_obs(found), model.hessian(found))
    tolerance = {"tolerance": LOOSE_TOLERANCE} if isinstance(model, OrderedModel) else {}
    return Fitted(type(model).__name__, matrix, found, covariance, **tolerance)
