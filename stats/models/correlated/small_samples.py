"""Tests of a linear mixed model that allow for its variances being estimated."""

from collections.abc import Callable

import numpy as np

from stats.arrays import Floats
from stats.inference.scores import Spread
from stats.models.correlated.linear import LinearMixed, State
from stats.result_rows import NotEstimable


def satterthwaite(model: LinearMixed, state: State) -> Spread:
    """As in lmerTest and SAS, with Fai and Cornelius's joint test."""
    free = model.is_free(state)
    roots = np.zeros((len(free), free.sum()))
    roots[free] = _roots(model.observed_information(state)[np.ix_(free, free)])
    df_of = _degrees(model, state, roots)

    def joint(matrix: Floats) -> tuple[float, float]:
        rotation = np.linalg.eigh(matrix @ state.covariance @ matrix.T)[1]
        each = np.array([df_of(row) for row in rotation.T @ matrix])
        if each.min() <= 2:
            return 1, float(each.min())
        total = float((each / (each - 2)).sum())
        return 1, 2 * total / (total - len(matrix))

    return Spread(state.covariance, df_of, joint)


def kenward_roger(model: LinearMixed, state: State) -> Spread:
    """The linear form, which leaves out the covariance's second derivatives.

    With random intercepts alone it takes the expected information, as pbkrtest does. With
    correlated residuals it takes the observed, as SAS does.
    """
    information = model.observed_information(state)
    if not model.structure or not model.is_free(state).all():
        information = 2 * model.average_information(state) - information
    roots, plain = _roots(information), state.covariance
    moved = [model.along(state, direction, state.weighted) for direction in roots.T]
    slopes = [state.weighted.T @ each for each in moved]
    bias = sum(
        each.T @ state.inverse(each) - slope @ plain @ slope
        for each, slope in zip(moved, slopes, strict=True)
    )

    def joint(matrix: Floats) -> tuple[float, float]:
        q, theta = len(matrix), matrix.T @ np.linalg.solve(matrix @ plain @ matrix.T, matrix)
        products = [theta @ plain @ slope @ plain for slope in slopes]
        a1 = sum(float(np.trace(each)) ** 2 for each in products)
        a2 = sum(float(np.trace(each @ each)) for each in products)
        b, g = (a1 + 6 * a2) / (2 * q), ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
        c1, c2, c3 = (each / (3 * q + 2 * (1 - g)) for each in (g, q - g, q + 2 - g))
        if a2 >= q or c3 * b >= 1:
            raise NotEstimable("too_few_for_joint_test")
        mean = 1 / (1 - a2 / q)
        variance = 2 / q * (1 + c1 * b) / ((1 - c2 * b) ** 2 * (1 - c3 * b))
        df = 4 + (q + 2) / (q * variance / (2 * mean**2) - 1)
        return df / (mean * (df - 2)), df

    return Spread(plain + 2 * plain @ bias @ plain, _degrees(model, state, roots), joint)


def _roots(information: Floats) -> Floats:
    """Columns whose outer products add up to the variance parameters' covariance."""
    try:
        return np.linalg.inv(np.linalg.cholesky(information)).T
    except np.linalg.LinAlgError:
        raise NotEstimable("variances_confounded") from None


def _degrees(model: LinearMixed, state: State, roots: Floats) -> Callable[[Floats], float]:
    def df_of(weights: Floats) -> float:
        lever = state.weighted @ (state.covariance @ weights)
        slopes = lever @ model.moved(state, lever) @ roots
        return 2 * float(weights @ state.covariance @ weights) ** 2 / float(slopes @ slopes)

    return df_of
