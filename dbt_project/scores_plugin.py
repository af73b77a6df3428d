"""Gives DuckDB what `int_measured` cannot do in SQL: factor and IRT scores, and index weights."""

import json
import math
from dataclasses import asdict
from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin
from duckdb.func import FunctionNullHandling

from trialhouse.study.warehouse import Connection


class Plugin(BasePlugin):  # type: ignore[misc]
    """A dbt-duckdb plugin, named in profiles.yml after the one that lands the plan."""

    def configure_connection(self, conn: Connection) -> None:
        """Register each function only for a plan that needs it: that imports NumPy."""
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
        if any(
            each.get("standardised", {}).get("is_weighted") for each in plan["measures"].values()
        ):
            conn.create_function(
                "inverse_covariance_weights",
                _inverse_covariance_weights,
                [conn.sqltype("double[][]")],
                conn.sqltype("double[]"),
                null_handling=FunctionNullHandling.SPECIAL,
            )


def _inverse_covariance_weights(parts: list[list[float | None]] | None) -> list[float] | None:
    import numpy as np

    from stats.measurement.indices import inverse_covariance_weights

    weights = inverse_covariance_weights(np.array(parts, dtype=float)) if parts else None
    return None if weights is None else list(weights.tolist())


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
