"""Logit and count models of the arms."""

from functools import partial

from stats.design import Design
from stats.inference.allocation import confounding, treatment_weights
from stats.inference.coefficients import Coefficients
from stats.models.likelihood.families import Count, Family, Logit
from stats.models.likelihood.fit import fit_likelihood
from stats.task import Task
from trialhouse.estimate_notes import Note

_BEYOND_CHANCE = 0.01


def _fit(family: Family, task: Task, design: Design) -> Coefficients:
    # The zero part has no block effects, so weights must undo an allocation that differs by block.
    is_weighted = family.has_zero_part and task.fit.has_block_effects
    if is_weighted := is_weighted and confounding(design.sample)[1] < _BEYOND_CHANCE:
        design.weigh_by_block(treatment_weights(design.sample, of_units=True))
    fitted = fit_likelihood(
        family,
        design.sample.outcome,
        design.columns,
        se=task.fit.se,
        blocks=task.blocks(design.sample),
        clusters=design.sample.cluster,
        weights=design.row_weights,
        essential=design.essential,
        nuisance=design.nuisance,
        offset=design.offset(),
    )
    if is_weighted:
        fitted.notes.append(Note("weighted_by_chance"))
    return fitted


logit = partial(_fit, Logit())
firth = partial(_fit, Logit(is_penalised=True))
poisson = partial(_fit, Count(has_dispersion=False))
negbin = partial(_fit, Count(has_dispersion=True))
zero_inflated_poisson = partial(_fit, Count(has_dispersion=False, zeros="zero_inflated"))
zero_inflated_negbin = partial(_fit, Count(has_dispersion=True, zeros="zero_inflated"))
hurdle_poisson = partial(_fit, Count(has_dispersion=False, zeros="hurdle"))
hurdle_negbin = partial(_fit, Count(has_dispersion=True, zeros="hurdle"))
