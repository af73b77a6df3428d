"""Reads the analytic samples from the marts into arrays."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stats.arrays import Codes
from stats.sample import AnalyticSample, Baseline
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.variables import Variable
from trialhouse.study.warehouse import Connection, frame
from trialhouse.text import natural_order

_CELLS_AT_ONCE = 20_000_000


def read_samples(
    connection: Connection, resolved: ResolvedPlan
) -> Iterator[tuple[int, AnalyticSample]]:
    """Each sample with its number. Rows are in a fixed order, so that results are too."""
    arms = connection.execute(
        "select arm, randomised from marts.arms order by arm_order"
    ).fetchall()
    names = [name for name, _ in arms]
    width = len(connection.execute("describe marts.analytic_samples").fetchall())
    step = max(1, _CELLS_AT_ONCE // (width * sum(size for _, size in arms)))
    outcomes = {number: sample.outcome for sample, number in resolved.sample_ids.items()}
    for first in range(1, len(outcomes) + 1, step):
        numbers = range(first, min(first + step, len(outcomes) + 1))
        rows = frame(
            connection,
            f"from marts.analytic_samples where sample_id between {first} and {numbers[-1]} "
            "order by sample_id, participant_id",
        )
        together = AnalyticSample(
            outcome=rows["outcome_value"].to_numpy(float),
            is_binary=False,
            arm=_positions(rows["arm"], names),
            arms=names,
            block=pd.factorize(rows["design_block"], sort=True)[0],
            cluster=pd.factorize(rows["design_cluster"], sort=True)[0],
            baseline={
                name: _baseline(rows, variable)
                for name, variable in resolved.variables.items()
                if f"{name}_filled" in rows
            },
        )
        starts = np.searchsorted(rows["sample_id"], [*numbers, numbers.stop])
        for number, start, stop in zip(numbers, starts, starts[1:], strict=False):
            is_binary = resolved.variables[outcomes[number]].is_binary
            yield number, replace(together.take(np.arange(start, stop)), is_binary=is_binary)


def _positions(values: "pd.Series[Any]", levels: list[str]) -> Codes:
    return pd.Index(levels).get_indexer(pd.Index(values))


def _baseline(rows: pd.DataFrame, variable: Variable) -> Baseline:
    filled, is_missing = rows[f"{variable.name}_filled"], rows[f"{variable.name}_missing"]
    if variable.is_numeric:
        # Where nobody has the variable there is no mean to fill with.
        values = np.nan_to_num(filled.to_numpy(float, na_value=np.nan))
        return Baseline(values, is_missing.to_numpy(bool), is_binary=variable.is_binary)
    levels = list(variable.codes) or sorted(filled.dropna().unique(), key=natural_order)
    return Baseline(_positions(filled, levels).astype(float), is_missing.to_numpy(bool), levels)
