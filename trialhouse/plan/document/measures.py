"""The document's measures."""

from trialhouse.plan.document.parts import Json, step, waves_of
from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.resolved import ResolvedPlan


def measures_document(resolved: ResolvedPlan) -> Json:
    """What `int_measured` needs."""
    return {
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
        "scale": "sum" if measure.sum else "mean" if measure.mean else None,
        "parts": measure.parts,
        "reverse": {part: list(resolved.codebook[part].bounds) for part in measure.reverse},
        "min_answered": measure.min_answered or len(measure.parts),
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
        "has_window": built.has_window,
        "inputs": _inputs(resolved, built.value),
    }


def _inputs(resolved: ResolvedPlan, expression: Expression) -> list[str]:
    return [each.column for each in expression.references if each.name in resolved.variables]
