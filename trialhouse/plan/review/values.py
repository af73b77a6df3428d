"""What the plan alone tells of a variable's values."""

from statistics import fmean

from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.variables import PARTICIPANT_COLUMNS


def value_range(resolved: ResolvedPlan, name: str) -> tuple[float, float] | None:
    """The lowest and the highest, if it has both."""
    if name not in resolved.variables:
        return None
    if resolved.variables[name].is_binary:
        return 0, 1
    if name in resolved.codebook:
        low, high = resolved.codebook[name].bounds
        return None if low is None or high is None else (low, high)
    measure = resolved.plan.measures.get(name)
    parts = measure.sum or measure.mean if measure else []
    known = [each for part in parts if (each := value_range(resolved, part))]
    if not measure or not known or len(known) < len(parts):
        return None
    lows, highs = zip(*known, strict=True)
    return (sum(lows), sum(highs)) if measure.sum else (fmean(lows), fmean(highs))


def has_one_value(resolved: ResolvedPlan, name: str) -> bool:
    """Whether it is the same at every wave at which it exists."""
    if summary := resolved.fieldwork.summaries.get(name):
        return resolved.plan.all_logs[summary.log].summaries[name].span == "study"
    if built := resolved.measures.get(name):
        # Whether a model has a row for each wave is not known until it is built.
        return not resolved.plan.measures[name].model and all(
            each.wave
            or has_one_value(resolved, each.name)
            or (each.name == "wave" and built.has_window)
            for each in built.references
        )
    return name in resolved.plan.attributes or name in PARTICIPANT_COLUMNS
