"""Yuen's test of trimmed means (Biometrika 1974), from SciPy."""

from collections.abc import Iterator
from typing import Any

from scipy import stats


def fit(sample: Any, task: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Each treatment arm against control."""
    trim = task["parameters"]["trim"]
    control = sample.outcome[sample.arm == task["control"]]
    for arm in task["treatments"]:
        treated = sample.outcome[sample.arm == arm]
        test = stats.ttest_ind(treated, control, equal_var=False, trim=trim)
        low, high = test.confidence_interval(1 - task["alpha"])
        yield {
            "term": arm,
            "estimate": stats.trim_mean(treated, trim) - stats.trim_mean(control, trim),
            "p_value": test.pvalue,
            "ci_low": low,
            "ci_high": high,
        }
