"""For dbt: the measures."""

from trialhouse.plan.dbt_input.parts import Json, step, waves_of
from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.model.measure import Measure
from trialhouse.plan.resolved import ResolvedPlan


def measures_input(resolved: ResolvedPlan) -> Json:
    """What `int_measured` needs."""
    own = {name: each.model for name, each in resolved.plan.measures.items() if each.model}
    return {
        **({"own_measures": own} if own else {}),
        "measures": {name: _measure(resolved, name) for name in resolved.plan.measures},
        "measure_rounds": [
            step({name: resolved.measures[name] for name in each})
            for each in resolved.measure_rounds
        ],
    }


def _measure(resolved: ResolvedPlan, name: str) -> Json:
    measure, variable = resolved.plan.measures[name], resolved.variables[name]
    built = resolved.measures[name]
    return {
        "name": name,
        "label": measure.label,
        "type": variable.type,
        "sql_type": variable.sql_type,
        "waves": waves_of(resolved, name),
        "scale": measure.kind if measure.parts else None,
        "scoring": _scoring(measure) if measure.scoring_model else None,
        "fitted_on": measure.fitted_on or variable.waves,
        "score_of": name if measure.scoring_model else measure.factor_of,
        "factor_number": measure.factor_number if measure.factor_of else 1,
        "parts": measure.parts,
        "reverse": {part: _bounds(resolved, part) for part in measure.reverse},
        "min_answered": measure.answers_needed,
        "prorate": measure.prorate,
        "key": {
            part: {"right": right, "is_select_all": resolved.variables[part].type == "choices"}
            for part, right in measure.key.items()
        },
        "counts_as_wrong": measure.counts_as_wrong,
        "codes": list(measure.values),
        "applies": built.applies
        and {"sql": built.applies.sql, "inputs": _inputs(resolved, built.applies)},
        "missing_when": [[reason, each.sql] for reason, each in built.missing_when.items()],
        "needs_all": built.needs_every_input and measure.answers_needed == len(measure.parts),
        "has_window": built.has_window,
        "inputs": _inputs(resolved, built.value),
        **({"standardised": _standardised(resolved, measure)} if measure.index else {}),
    }


def _standardised(resolved: ResolvedPlan, measure: Measure) -> Json:
    return {"control": resolved.plan.design.control, "is_weighted": measure.weighting != "equal"}


def _scoring(measure: Measure) -> Json:
    options = {"factors", "min_eigenvalue", "min_loading", "discrimination_alpha", "drop_items"}
    scale = {
        "model": measure.scoring_model,
        "items": measure.parts,
        "min_answered": measure.answers_needed,
    }
    return scale | measure.model_dump(include=options)


def _bounds(resolved: ResolvedPlan, part: str) -> list[float | None]:
    """Reversing about zero, where there is no range, changes the sign."""
    bounds = resolved.codebook[part].bounds if part in resolved.codebook else (None, None)
    return [0, 0] if None in bounds else list(bounds)


def _inputs(resolved: ResolvedPlan, expression: Expression) -> list[str]:
    return [each.column for each in expression.references if each.name in resolved.variables]
