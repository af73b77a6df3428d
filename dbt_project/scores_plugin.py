"""Gives DuckDB the function `score_scale`, by which `int_measured` gets factor and IRT scores."""

import json
import math
from dataclasses import asdict
from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin

from trialhouse.study.warehouse import Connection


class Plugin(BasePlugin):  # type: ignore[misc]
    """A dbt-duckdb plugin, named in profiles.yml after the one that lands the plan."""

    def configure_connection(self, conn: Connection) -> None:
        """Register the function, but only for a plan that needs it: that imports NumPy."""
        landed = "from duckdb_tables() where schema_name = 'raw' and table_name = 'plan'"
        if not conn.execute(landed).fetchall():
            return
        plan = json.loads(conn.execute("select document from raw.plan").fetchall()[0][0])
        if any(measure["scoring"] for measure in plan["measures"].values()):
            conn.create_function(
                "score_scale",
                _score_scale,
                [conn.sqltype(each) for each in ("varchar", "double[][]", "boolean[]")],
                conn.sqltype("struct(scores double[][], model varchar)"),
                side_effects=True,
            )


def _score_scale(
    settings: str, answers: list[list[float | None]], is_fitted: list[bool]
) -> dict[str, Any]:
    """Each row's scores: NULL with too few answers, and empty when there is no model."""
    import numpy as np

    from stats.measurement.scoring import Scoring, score_scale

    table = np.array(answers, dtype=float)
    scores, fitted = score_scale(Scoring(**json.loads(settings)), table, np.array(is_fitted))
    return {
        "scores": [
            None if is_blank or any(map(math.isnan, row)) else row
            for row, is_blank in zip(scores.tolist(), np.isnan(table).all(axis=1), strict=True)
        ],
        "model": json.dumps(asdict(fitted)),
    }
