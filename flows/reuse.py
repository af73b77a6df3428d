"""Decides what dbt need not build again when only the analyses have changed."""

from flows.receipt import Receipt
from trialhouse.history.inputs import Inputs, digest
from trialhouse.plan.document import plan_document
from trialhouse.plan.resolved import ResolvedPlan

_AFTER_CLEANING = {
    "analyses",
    "amendments",
    "descriptives",
    "follow_up",
    "quality",
    "report",
    "simulation",
}
ANALYSIS_KEYS = {
    *("baseline_variables", "described", "has_medians", "outcomes", "patterned"),
    *("sample_conditions", "samples", "site"),
}
"""The parts of the plan document that follow from the analyses."""
ANALYSIS_MODELS = [
    *("attrition", "cluster_attrition", "descriptives", "follow_up", "int_baseline"),
    *("missing_patterns", "sample_members"),
]
"""The models that read those parts or the as-of date. All that follows them is built too."""


def cleaning_hash(resolved: ResolvedPlan, inputs: Inputs) -> str:
    """A hash of all that the cleaned data depends on. A new plan key counts unless it is listed."""
    document = plan_document(resolved)
    kinds = sorted(inputs.files.keys() - {"plan", "lock"})
    # What blinding hides follows from the analyses.
    later = _AFTER_CLEANING - ({"analyses"} if resolved.plan.blind else set())
    return digest(
        [
            resolved.plan.model_dump_json(exclude=later, warnings=False),
            {k: v for k, v in document.items() if k not in {*ANALYSIS_KEYS, "conditions"}},
            {kind: inputs.files[kind] for kind in kinds},
            inputs.absent,
            inputs.software,
        ]
    )


def conditions_hash(resolved: ResolvedPlan) -> str:
    """A hash of the conditions that int_measured evaluates."""
    return digest(plan_document(resolved)["conditions"])


def selection(resolved: ResolvedPlan, last: Receipt) -> list[str]:
    """dbt's selectors for a warehouse whose cleaned data is kept."""
    measured = ["int_measured"] * (conditions_hash(resolved) != last.conditions)
    own = ["package:study"] * bool(last.inputs.files["model"])
    return [f"{model}+" for model in (*ANALYSIS_MODELS, *measured)] + own
