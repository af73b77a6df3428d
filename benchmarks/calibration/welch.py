"""Stands in for a study's own script: a difference in means, after least squares on covariates."""

from collections.abc import Iterator
from typing import Any

import numpy as np


def fit(sample: Any, task: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A row for each arm. With `repeated: by_wave`, it is given as the first wave's."""
    columns = np.column_stack([np.ones(len(sample)), sample[task["covariates"]]])
    residuals = sample.outcome - columns @ np.linalg.lstsq(columns, sample.outcome)[0]
    for arm in task["treatments"]:
        first, second = residuals[sample.arm == arm], residuals[sample.arm == task["control"]]
        yield {
            "term": arm,
            "wave": sample.wave.iloc[0] if "wave" in sample else None,
            "estimate": (first.mean() - second.mean()) * task["parameters"].get("times", 1),
            "std_error": np.hypot(first.sem(), second.sem()),
        }


def halved(sample: Any, task: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Another function."""
    return fit(sample, task | {"parameters": {"times": 0.5}})
