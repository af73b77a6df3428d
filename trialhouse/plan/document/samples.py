"""The document's analytic samples."""

from trialhouse.plan.document.parts import Json, step
from trialhouse.plan.fits import Sample
from trialhouse.plan.resolved import ResolvedPlan


def samples_document(resolved: ResolvedPlan) -> Json:
    """What the models of samples and attrition need."""
    conditions = list(resolved.conditions)
    baseline_names = dict.fromkeys(
        name
        for fit in resolved.fits
        for name in (*fit.covariates, *fit.balance, *fit.settings.subgroups)
    )
    return {
        "conditions": step({str(n): resolved.conditions[sql] for n, sql in enumerate(conditions)}),
        "outcomes": list(dict.fromkeys(fit.outcome for fit in resolved.fits)),
        "baseline_variables": {name: _baseline_variable(resolved, name) for name in baseline_names},
        "samples": [
            _sample(resolved, sample, conditions) | {"id": number}
            for sample, number in resolved.sample_ids.items()
        ],
    }


def _outlier_flags(resolved: ResolvedPlan, name: str) -> list[str]:
    """The variables whose outliers count against `name`: itself and what it is built from."""
    names = sorted({name, *resolved.variables[name].inputs} & resolved.variables.keys())
    return [each for each in names if resolved.variables[each].flags_outliers]


def _baseline_variable(resolved: ResolvedPlan, name: str) -> Json:
    variable = resolved.variables[name]
    return {
        "label": variable.label,
        "is_numeric": variable.is_numeric,
        "is_asked": any(each in resolved.plan.items for each in (name, *variable.inputs)),
        "outlier_flags": _outlier_flags(resolved, name),
    }


def _sample(resolved: ResolvedPlan, sample: Sample, conditions: list[str]) -> Json:
    return {
        "outcome": sample.outcome,
        "wave": sample.wave,
        "condition": str(conditions.index(sample.where)) if sample.where else None,
        "exclude": sample.exclude,
        "outlier_flags": _outlier_flags(resolved, sample.outcome),
        "exclude_baseline": sample.exclude_baseline,
        "required": sample.required,
        "needs_block": sample.needs_block,
        "needs_cluster": sample.needs_cluster,
    }
