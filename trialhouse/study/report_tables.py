"""The study's own models that `report.tables` prints. A report must name nobody."""

import re

from trialhouse.errors import UsageError
from trialhouse.plan.model.plan import Plan
from trialhouse.sql import quoted
from trialhouse.study.warehouse import Connection
from trialhouse.text import suggestion

_MOST_ROWS = 1000
_NAMED_AS_AN_IDENTIFIER = re.compile(r"(.*_)?(id|pid|participant|person|subject|record)", re.I)


def require_printable(connection: Connection, plan: Plan) -> None:
    """Raise unless each is a model in the schema `study`, short, and without an identifier."""
    query = "select table_name from information_schema.tables where table_schema = 'study'"
    built = [name for (name,) in connection.execute(query).fetchall()]
    for name in plan.report.tables:
        place, relation = f"plan.yml: report.tables: `{name}`", f"study.{quoted(name)}"
        if name not in built:
            raise UsageError(f"{place} is no model of the study's own. {suggestion(name, built)}")
        for column in connection.sql(f"from {relation}").columns:
            if _identifies(connection, relation, column):
                raise UsageError(
                    f"{place} has participants' identifiers in its column `{column}`, and a "
                    "report must name nobody. Summarise the model, or take it off the list."
                )
        if connection.execute(f"from {relation} limit 1 offset {_MOST_ROWS}").fetchall():
            raise UsageError(f"{place} has more than {_MOST_ROWS:,} rows. Summarise the model.")


def _identifies(connection: Connection, relation: str, column: str) -> bool:
    """A count may equal an identifier that is a number, so one such match proves nothing."""
    if column.lower() == "participant_id":
        return True
    cell = f"{quoted(column)}::varchar"
    ((values, matches, has_a_name, people),) = connection.execute(
        f"""
        with people as (select distinct participant_id from marts.analysis),
        cells as (select distinct {cell} as cell from {relation} where {cell} is not null)
        select
            (select count(*) from cells),
            (select count(*) from cells inner join people on cell = participant_id),
            exists (
                from people, cells
                where regexp_matches(participant_id, '\\pL') and contains(cell, participant_id)
                    and regexp_matches(
                        cell,
                        '(^|[^\\pL\\pN])' || regexp_escape(participant_id) || '($|[^\\pL\\pN])'
                    )
            ),
            (select count(*) from people)
        """
    ).fetchall()
    is_like_a_key = _NAMED_AS_AN_IDENTIFIER.fullmatch(column) or matches > max(people / 2, 5)
    return bool(has_a_name or (0 < matches == values and is_like_a_key))
