"""For dbt: the analytic samples."""

from trialhouse.plan.dbt_input.parts import Json, step
from trialhouse.plan.fits import Sample
from trialhouse.plan.resolved import ResolvedPlan


def samples_input(resolved: ResolvedPlan) -> Json:
    """What the models of samples and attrition need."""
    numbers = {sql: str(number) for number, sql in enumerate(resolved.conditions)}
    populations = {each.sql: each for each in resolved.populations.values()}
    own = resolved.conditions.keys() - populations.keys()
    baseline_names = dict.fromkeys(name for fit in resolved.fits for name in fit.baseline_variables)
    outcomes = dict.fromkeys(fit.outcome for fit in resolved.fits)
    return {
        "conditions": step({numbers[sql]: each for sql, each in populations.items()}),
        "sample_conditions": step(
            {numbers[sql]: each for sql, each in resolved.conditions.items() if sql in own}
        ),
        "populations": {name: numbers[each.sql] for name, each in resolved.populations.items()},
        "outcomes": {name: resolved.variables[name].is_conditional for name in outcomes},
        "has_clusters": bool(resolved.plan.design.cluster),
        "has_medians": any(sample.fill in ("median", "by_type") for sample in resolved.sample_ids),
        "baseline_variables": {name: _baseline_variable(resolved, name) for name in baseline_names},
        "samples": [
            _sample(resolved, sample, numbers) | {"id": number}
            for sample, number in resolved.sample_ids.items()
        ],
    }


def _outlier_flags(resolved: ResolvedPlan, name: str) -> list[str]:
    """The variables whose outliers count against `name`: itself and what it is built from."""
    names = sorted({name, *resolved.variables[name].inputs} & resolved.variables.keys())
    return [each for each in names if resolved.variables[each].flags_outliers]


def _baseline_variable(resolved: ResolvedPlan, name: str) -> Json:
    variable, fills = resolved.variables[name], {each.fill for each in resolved.sample_ids}
    return {
        "is_numeric": variable.is_numeric,
        "is_whole": variable.sql_type != "DOUBLE",
        "is_asked": any(each in resolved.plan.items for each in (name, *variable.inputs)),
        "outlier_flags": _outlier_flags(resolved, name),
        **({"may_be_zero": True} if variable.is_binary and "zero_if_binary" in fills else {}),
    }


def _sample(resolved: ResolvedPlan, sample: Sample, numbers: dict[str, str]) -> Json:
    return vars(sample) | {
        "where": numbers.get(sample.where or ""),
        "has_inputs": numbers.get(sample.has_inputs or ""),
        "outlier_flags": _outlier_flags(resolved, sample.outcome),
    }
