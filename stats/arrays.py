"""The array types of the estimators, and sums by group."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Mask = NDArray[np.bool_]


def group_codes(labels: NDArray[Any]) -> Codes:
    """Number the distinct labels from 0, in sorted order."""
    return np.unique(labels, return_inverse=True)[1].astype(np.intp)


def group_sums(values: Floats, groups: Codes) -> Floats:
    """The sum of each column within each group, a row per group."""
    from scipy.sparse import csr_array

    rows = np.arange(len(groups))
    return np.asarray(csr_array((np.ones(len(groups)), (groups, rows))) @ values)


def stack(columns: list[Floats], rows: int) -> Floats:
    """Columns side by side. There may be none."""
    return np.column_stack(columns).astype(float) if columns else np.empty((rows, 0))
