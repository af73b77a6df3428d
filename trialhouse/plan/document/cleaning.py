"""The document's codebook and cleaning rules."""

from trialhouse.plan.document.parts import Json, step, waves_of
from trialhouse.plan.resolved import ResolvedPlan


def cleaning_document(resolved: ResolvedPlan) -> Json:
    """What the models up to `int_edited` need, and the flags."""
    plan = resolved.plan
    rules = {name: resolved.checks[name] for name in plan.checks if name in resolved.checks}
    sourced = [wave for source in plan.sources for wave in plan.waves_of_source(source)]
    return {
        "has_several_forms": len(sourced) > len(set(sourced)),
        "cells": {name: _cell(resolved, name) for name in resolved.codebook},
        "inconsistent": step({k: v for k, v in rules.items() if plan.checks[k].inconsistent}),
        "edit_rounds": [
            step({n: resolved.skips[n] for n in each}) for each in resolved.edit_rounds
        ],
        "unreliable": step({k: v for k, v in rules.items() if plan.checks[k].unreliable}),
        "outliers": {
            name: (resolved.codebook.get(name) or plan.measures[name]).outliers
            for name, each in resolved.variables.items()
            if each.flags_outliers
        },
    }


def _cell(resolved: ResolvedPlan, name: str) -> Json:
    codebook, variable = resolved.codebook[name], resolved.variables[name]
    checks = resolved.plan.checks.items()
    return {
        "name": name,
        "label": codebook.label,
        "is_attribute": variable.kind == "attribute",
        "type": codebook.type,
        "sql_type": variable.sql_type,
        "waves": waves_of(resolved, name),
        "min": codebook.min,
        "max": codebook.max,
        "codes": codebook.values,
        "missing": codebook.missing,
        **({"other": codebook.other} if codebook.other else {}),
        "skip_value": codebook.skip.value if codebook.skip else None,
        "inconsistent_rules": [rule for rule, check in checks if name in check.items],
        "never_decreases": next((r for r, check in checks if name in check.never_decreases), None),
    }
