"""For dbt: the descriptive tables."""

from trialhouse.plan.dbt_input.parts import Json
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.variables import Variable


def tables_input(resolved: ResolvedPlan) -> Json:
    """What `participants`, `descriptives` and `missing_patterns` need."""
    plan, known = resolved.plan, resolved.variables
    outcomes = list(dict.fromkeys(fit.outcome for fit in resolved.fits))
    described = plan.descriptives.variables or [
        name
        for name in dict.fromkeys([*plan.attributes, *outcomes, *plan.measures])
        if known[name].is_numeric or known[name].codes
    ]
    columns = {}
    for name, written in plan.participant_table.items():
        wave, _, read = written.rpartition(".")
        label = known[read].label + (f", {plan.wave_label(wave)}" if wave else "")
        columns[name] = {"variable": read, "wave": wave or known[read].waves[0], "label": label}
    return {
        "participant_columns": columns,
        "described": {name: _described(known[name]) for name in described},
        "patterned": plan.descriptives.patterns or outcomes,
    }


def _described(variable: Variable) -> Json:
    return {
        "is_numeric": variable.is_numeric,
        "is_select_all": variable.type == "choices",
        "has_levels": bool(variable.codes) or variable.is_binary or not variable.is_numeric,
        "codes": variable.codes or (dict.fromkeys("01") if variable.is_binary else {}),
    }
