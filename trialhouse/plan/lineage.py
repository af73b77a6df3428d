"""What a variable is made from."""

from collections.abc import Iterable, Iterator

from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.fits import Fit
from trialhouse.plan.resolved import ResolvedPlan

Cell = tuple[str, str]
"""A variable or fixed column, at a wave."""


def read_by(expression: Expression | None, wave: str) -> list[Cell]:
    """What an expression reads when it is evaluated at a wave."""
    return [(each.name, each.wave or wave) for each in expression.references] if expression else []


def direct_inputs(resolved: ResolvedPlan, name: str, wave: str) -> Iterator[Cell]:
    """Every cell that can change this one's value or status in one step."""
    plan, fieldwork = resolved.plan, resolved.fieldwork
    everywhere = list(plan.waves)
    yield from read_by(resolved.skips.get(name), wave)
    for condition in resolved.inferences.get(name, {}).values():
        yield from read_by(condition, wave)
    if name in plan.items:
        yield from ((gate, wave) for gate in plan.items[name].reason_from)
    yield from read_by(fieldwork.shown.get(name), wave)
    if name in fieldwork.previous:
        yield fieldwork.previous[name], wave
    for rule, check in plan.checks.items():
        if name in check.items or (name == "is_unreliable" and check.unreliable):
            yield from read_by(resolved.checks[rule], wave)
        if name in check.never_decreases:
            yield from ((name, each) for each in everywhere)
    if name in plan.patterns:
        yield from ((item, wave) for item in plan.patterns[name].items)
    if measure := plan.measures.get(name):
        derivation = resolved.measures.get(name)
        waves = [wave]
        if measure.scoring_model or (derivation and derivation.has_window):
            waves += measure.fitted_on or everywhere
        for each in waves:
            yield from read_by(derivation, each)
            yield from ((part, each) for part in measure.parts)
        if measure.factor_of:
            yield measure.factor_of, wave
    summary = fieldwork.summaries.get(name)
    if summary and plan.all_logs[summary.log].summaries[name].span != "study":
        yield from (("wave_completed", each) for each in everywhere)
    if name in plan.items and plan.modes and plan.modes.short_forms:
        yield plan.modes.item, wave
    if (name in plan.items or name == "is_late") and (anchor := fieldwork.anchors.get(wave)):
        yield anchor.name or "wave_completed", anchor.wave or plan.baseline


def upstream(resolved: ResolvedPlan, cells: Iterable[Cell]) -> set[Cell]:
    """The cells, and all that they are made from."""
    found, waiting = set(), list(cells)
    while waiting:
        if (cell := waiting.pop()) not in found:
            found.add(cell)
            waiting += direct_inputs(resolved, *cell)
    return found


def read_by_fit(resolved: ResolvedPlan, fit: Fit) -> Iterator[Cell]:
    """What decides a fit's whole-sample estimates."""
    sample, baseline = fit.sample, resolved.plan.baseline
    yield from ((fit.outcome, wave) for wave in fit.waves or [fit.wave])
    yield from ((name, baseline) for name in (*fit.covariates, *fit.mediator_baselines))
    yield from ((each.name, each.wave or fit.wave) for each in fit.references)
    yield from read_by(resolved.conditions.get(sample.where or ""), fit.wave)
    yield from read_by(resolved.populations.get(sample.population or ""), baseline)
    yield from ((f"is_{flag}", fit.wave) for flag in sample.exclude if flag != "outlier")
    if "unreliable" in sample.exclude_baseline:
        yield "is_unreliable", baseline
