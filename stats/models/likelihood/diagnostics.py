"""How well a likelihood model fits."""

import math

import numpy as np

from stats.arrays import Floats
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
