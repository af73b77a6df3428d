"""REDCap gives each repeating instrument rows of its own, so each is landed as its own form."""

from collections.abc import Mapping

from trialhouse.intake.readers.export import STAGED
from trialhouse.intake.responses import Staged
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection

_TABLES_OF_A_SOURCE = ("raw.plan_sources", "raw.plan_wave_codes", "raw.readings")


class Instruments:
    """Numbers the forms after the plan's sources. Each is otherwise a copy of its source."""

    def __init__(self, source_count: int) -> None:
        self._source_count = source_count
        self._ids: dict[tuple[int, str], int] = {}

    def form(
        self, connection: Connection, source_id: int, staged: Staged, cells: Mapping[str, str]
    ) -> str:
        """SQL for the `source_id` of a staged row."""
        if not staged.instrument or staged.options.instrument:
            return str(source_id)
        answered = connection.execute(
            f"select distinct {staged.instrument} from {STAGED} where {staged.instrument} <> '' "
            f"and concat({', '.join(cells.values())}) not similar to '(NA|[ .])*' order by 1"
        ).fetchall()
        for (name,) in answered:
            self._ids.setdefault((source_id, name), self._source_count + len(self._ids) + 1)
        cases = "".join(
            f"when {literal(name)} then {self._ids[source_id, name]} " for (name,) in answered
        )
        return f"case {staged.instrument} {cases} else {source_id} end" if cases else str(source_id)

    def write(self, connection: Connection) -> None:
        """Give each form its source's wave, rules and readings."""
        statements = [
            f"insert into {table} select * replace ({form_id} as source_id) from {table} "
            f"where source_id = {source_id}"
            for (source_id, _), form_id in self._ids.items()
            for table in _TABLES_OF_A_SOURCE
        ]
        if statements:
            patch = literal('{"has_several_forms": true}')
            statements.append(f"update raw.plan set document = json_merge_patch(document, {patch})")
            connection.execute(";".join(statements)).fetchall()
