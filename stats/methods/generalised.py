"""Logit and count models of the arms."""

from functools import partial

from stats.design import Design
from stats.inference.coefficients import Coefficients
from stats.models.likelihood.families import Count, Family, Logit
from stats.models.likelihood.fit import fit_likelihood
from stats.task import Task


def _fit(family: Family, task: Task, design: Design) -> Coefficients:
    return fit_likelihood(
        family,
        design.sample.outcome,
        design.columns,
        se=task.fit.se,
        blocks=task.blocks(design.sample),
        clusters=design.sample.cluster,
        weights=design.row_weights,
        essential=design.essential,
    )


logit = partial(_fit, Logit())
firth = partial(_fit, Logit(is_penalised=True))
poisson = partial(_fit, Count(has_dispersion=False))
negbin = partial(_fit, Count(has_dispersion=True))
zero_inflated_poisson = partial(_fit, Count(has_dispersion=False, zeros="zero_inflated"))
zero_inflated_negbin = partial(_fit, Count(has_dispersion=True, zeros="zero_inflated"))
hurdle_poisson = partial(_fit, Count(has_dispersion=False, zeros="hurdle"))
hurdle_negbin = partial(_fit, Count(has_dispersion=True, zeros="hurdle"))
