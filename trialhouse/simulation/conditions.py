"""Evaluates a plan's conditions on simulated values."""

import numpy as np
import pyarrow

from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.variables import FIXED_COLUMNS
from trialhouse.simulation.roster import Array, Roster
from trialhouse.sql import quoted
from trialhouse.study.warehouse import Connection


class Conditions:
    """Values have a row per wave and a column per participant, as do the results."""

    def __init__(self, connection: Connection, resolved: ResolvedPlan, roster: Roster) -> None:
        self.connection = connection
        self.waves = list(resolved.plan.waves)
        self.shape = (len(self.waves), roster.size)
        self.sql_types = FIXED_COLUMNS | {n: v.sql_type for n, v in resolved.variables.items()}
        self.fixed: dict[str, Array] = dict.fromkeys(FIXED_COLUMNS, np.array(None)) | {
            "participant_id": roster.participant,
            "arm": roster.arm,
            "design_enrolled": roster.enrolled,
            "wave": np.array(self.waves, object)[:, None],
            "wave_order": np.arange(1, len(self.waves) + 1)[:, None],
            "is_assessed": np.array(True),
        }

    def holds(self, condition: Expression, values: dict[str, Array]) -> Array:
        """Where the condition is true."""
        return self._evaluated(condition, values, "coalesce(try(cast({} as boolean)), false)")

    def numbers(self, expression: Expression, values: dict[str, Array]) -> Array:
        """What the expression comes to, or NaN."""
        return self._evaluated(expression, values, "coalesce(try(cast({} as double)), 'nan')")

    def _evaluated(self, expression: Expression, values: dict[str, Array], typed: str) -> Array:
        arrays = {":row": pyarrow.array(np.arange(np.prod(self.shape)))}
        columns = ['":row"']
        for reference in expression.references:
            known = values if reference.name in values else self.fixed
            cells = np.broadcast_to(known[reference.name], self.shape)
            if reference.wave:
                cells = np.broadcast_to(cells[self.waves.index(reference.wave)], self.shape)
            arrays[reference.column] = pyarrow.array(cells.ravel(), from_pandas=True)
            column = quoted(reference.column)
            columns.append(f"cast({column} as {self.sql_types[reference.name]}) as {column}")
        self.connection.register("cells", pyarrow.table(arrays))
        result = self.connection.sql(
            f"select {typed.format(expression.sql)} "
            f'from (select {", ".join(columns)} from cells) order by ":row"'
        ).to_arrow_table()
        return np.asarray(result[0].to_numpy()).reshape(self.shape)
