"""How well a likelihood model fits."""

import math

import numpy as np
from scipy.special import chdtrc

from stats.arrays import Floats
from stats.inference.weighted_fit import WeightedFit
from stats.models.likelihood.families import Logit
from stats.models.likelihood.newton import Likelihood
from stats.result_rows import CountFit, FitRow, ModelFit

_LARGEST_COUNT = 10


def diagnostics(likelihood: Likelihood, parameters: Floats) -> list[FitRow]:
    """The information criteria, and for counts how often each is seen and predicted."""
    family, size = likelihood.family, len(parameters)
    outcome, value = likelihood.outcome, likelihood.value(parameters)
    rows: list[FitRow] = [
        ModelFit(
            method=family.method,
            n=len(outcome),
            parameters=size,
            log_likelihood=value,
            aic=2 * size - 2 * value,
            bic=math.log(len(outcome)) * size - 2 * value,
            dispersion=math.exp(parameters[-1]) if family.has_dispersion else None,
        )
    ]
    if isinstance(family, Logit) or np.any(outcome % 1):
        return rows
    predictors = likelihood.predictors(parameters)
    predicted = [
        float(np.exp(family.log_likelihood(0 * outcome + count, predictors)[0]).mean())
        for count in range(_LARGEST_COUNT)
    ]
    capped = np.minimum(outcome, _LARGEST_COUNT)
    return rows + [
        CountFit(
            method=family.method,
            count=count,
            observed=float(np.mean(capped == count)),
            predicted=share,
        )
        for count, share in enumerate([*predicted, max(1 - sum(predicted), 0)])
    ]


def linear_diagnostics(method: str, wls: WeightedFit, outcome: Floats) -> list[FitRow]:
    """The normal likelihood of a least squares fit, as Stata counts it, and its residuals."""
    n, size = len(outcome), wls.basis.shape[1] + int(wls.blocks.max()) + 1
    variance = float(wls.residuals @ wls.residuals / wls.weights.sum())
    if variance <= 1e-20 * outcome.var():
        return []
    value = -n / 2 * (math.log(2 * math.pi * variance) + 1)
    residuals = wls.residuals / np.sqrt(wls.weights)
    scores = (residuals - residuals.mean()) / residuals.std()
    squares, fitted = scores * scores, outcome - residuals
    skewness, kurtosis = float(squares @ scores / n), float(squares @ squares / n - 3)
    row = ModelFit(
        method=method,
        n=n,
        parameters=size,
        log_likelihood=value,
        aic=2 * size - 2 * value,
        bic=math.log(n) * size - 2 * value,
        skewness=skewness,
        excess_kurtosis=kurtosis,
        normality_p=float(chdtrc(2, n / 6 * (skewness**2 + kurtosis**2 / 4))),
    )
    if min(fitted.std() / outcome.std(), squares.std()) > 1e-8:
        row.equal_variance_p = float(chdtrc(1, n * np.corrcoef(fitted, residuals**2)[0, 1] ** 2))
    return [row]
