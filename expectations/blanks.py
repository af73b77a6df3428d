"""Finds expressions that turn a missing value into a number, as `least(weight, 4500)` does."""

import re
from collections.abc import Iterator

import pandas as pd
from great_expectations import expectations as gxe

from expectations.suite import Suite
from trialhouse.plan.expressions.parser import Expression, Reference
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import literal, quoted
from trialhouse.study.warehouse import Connection
from trialhouse.text import counted, listing

_QUOTED = re.compile(r"'[^']*'|\"[^\"]*\"")
_ABOUT_BLANKS = re.compile(
    r"\b(coalesce|ifnull|list_count|count)\(|\bis (not )?(null|distinct from)\b", re.IGNORECASE
)
_RANKS = re.compile(r"(rank|cume_dist)\(", re.IGNORECASE)


def blanks_suite(connection: Connection, resolved: ResolvedPlan) -> Suite:
    """SQL's meaning is kept, so this only warns."""
    found = [*_measures(connection, resolved), *_scores(connection, resolved)]
    return Suite("filled_blanks", pd.DataFrame({"filled": [None, *found]})).warn(
        "missing_stays_missing",
        gxe.ExpectColumnValuesToBeNull(column="filled"),
        lambda rows: list(rows["filled"]),
    )


def _unguarded_inputs(expression: Expression) -> list[Reference]:
    """All that it reads, unless it cannot fill a blank or does so on purpose."""
    sql = _QUOTED.sub("", expression.sql)
    # A group's mean is meant for all its members, but a blank has no rank.
    is_of_a_group = expression.has_window and not _RANKS.search(sql)
    is_deliberate = is_of_a_group or expression.statuses or _ABOUT_BLANKS.search(sql)
    if expression.needs_every_input or is_deliberate:
        return []
    return [each for each in expression.references if each.name not in ("wave", "wave_order")]


def _measures(connection: Connection, resolved: ResolvedPlan) -> Iterator[str]:
    suspects = {
        name: inputs
        for name, built in resolved.measures.items()
        if built.sql and (inputs := _unguarded_inputs(built.value))
    }
    if not suspects:
        return
    waves = {each.wave for inputs in suspects.values() for each in inputs if each.wave}
    tables = {wave: f"wave_{at}" for at, wave in enumerate(sorted(waves))}
    joins = "".join(
        f" left join marts.analysis as {table} on own.participant_id = {table}.participant_id"
        f" and {table}.wave = {literal(wave)}"
        for wave, table in tables.items()
    )
    filled = ", ".join(
        f"case when own.{quoted(name)} is not null"
        + "".join(f" and {tables.get(r.wave or '', 'own')}.{quoted(r.name)} is null" for r in read)
        + f" then {literal(name)} end"
        for name, read in suspects.items()
    )
    query = (
        "select name, count(distinct participant_id) from ("
        f"select own.participant_id, unnest([{filled}]) as name from marts.analysis as own{joins}"
        ") where name is not null group by name order by name"
    )
    for name, count in connection.execute(query).fetchall():
        yield _message(f"`{name}`", counted(count, "person", "people"), suspects[name])


def _scores(connection: Connection, resolved: ResolvedPlan) -> Iterator[str]:
    for (log, name), expression in resolved.fieldwork.scores.items():
        if inputs := _unguarded_inputs(expression):
            query = (
                f"select count(*) from marts.log_rows where log = ? and {quoted(name)} is not null"
            )
            query += "".join(f" and {quoted(each.name)} is null" for each in inputs)
            if count := connection.execute(query, [log]).fetchall()[0][0]:
                yield _message(f"`{name}` of the log `{log}`", counted(count, "row"), inputs)


def _message(subject: str, count: str, inputs: list[Reference]) -> str:
    names = [f"{each.wave}.{each.name}" if each.wave else each.name for each in inputs]
    return (
        f"plan.yml: {subject} has a value for {count} whose {listing(f'`{n}`' for n in names)} "
        f"{'are' if names[1:] else 'is'} missing, because `least`, `greatest`, `else` and the like "
        f"pass over a blank. To keep it missing, write `case when {names[0]} is not null then ... "
        "end`. If the value is meant, say so with `coalesce`."
    )
