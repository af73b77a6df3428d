"""What the parts of the document share."""

from typing import Any

from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.variables import FIXED_COLUMNS

Json = dict[str, Any]


def step(expressions: dict[str, Expression]) -> Json:
    """Expressions that are evaluated together, and the other waves' values that they read."""
    across = {
        reference.column: {
            "name": reference.name,
            "wave": reference.wave,
            "has_status": reference.name not in FIXED_COLUMNS,
        }
        for expression in expressions.values()
        for reference in expression.references
        if reference.wave
    }
    return {"sql": {name: each.sql for name, each in expressions.items()}, "across": across}


def waves_of(resolved: ResolvedPlan, name: str) -> list[str] | None:
    """The variable's waves, or None when it has them all."""
    waves = resolved.variables[name].waves
    return None if len(waves) == len(resolved.plan.waves) else waves
