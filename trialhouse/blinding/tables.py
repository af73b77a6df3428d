"""Hides the arms in a plan's `tables`. Nothing is known of their columns, so each is as a log."""

from trialhouse.blinding.disguise import Disguise, by
from trialhouse.intake.tables import SCHEMA
from trialhouse.plan.model.own_code import Table
from trialhouse.sql import quoted
from trialhouse.study.warehouse import Row


def disguise_tables(disguise: Disguise, *, renames_people: bool) -> None:
    """Each participant gets another's rows, with their own drawn arm."""
    import pyarrow

    connection = disguise.landed.connection
    for name, table in disguise.plan.tables.items():
        relation = f"{SCHEMA}.{quoted(name)}"
        found = connection.sql(
            f'select macros.as_key({quoted(table.participant or "")}) as ":participant", * '
            f"from {relation} order by rowid"
        ).to_arrow_table()
        rows = [
            {"participant": cells.pop(":participant"), "file": table.file, "cells": cells}
            for cells in found.to_pylist()
        ]
        handed = _disguised(disguise, name, table, rows)
        for row in handed:
            who = row["participant"]
            shown = disguise.new_name(who) if who and renames_people else who
            own = {table.participant: shown, table.arm: disguise.arms.drawn.get(who)}
            own = {column.lower(): cell for column, cell in own.items() if column}
            row["cells"] = {c: own.get(c.lower(), cell) for c, cell in row["cells"].items()}
        schema = found.schema.remove(0)
        connection.register(
            "new_rows", pyarrow.Table.from_pylist([row["cells"] for row in handed], schema)
        )
        connection.execute(f"create or replace table {relation} as from new_rows").fetchall()


def _disguised(disguise: Disguise, name: str, table: Table, rows: list[Row]) -> list[Row]:
    keys = {each.lower() for each in (table.participant, table.arm) if each}
    for column in rows[0]["cells"] if rows else []:
        if column.lower() not in keys and _names_its_owner(disguise, rows, column):
            for row in rows:
                row["cells"][column] = None
            disguise.measures.append(f"The column {column} of the table {name} is withheld.")
    disguise.measures.append(f"Each participant has another's rows of the table {name}.")
    handed = disguise.hand_over(rows, f"table {name}", by_arm=False, dates=[])
    # The file's own order may be by arm. Each person's rows keep theirs.
    return sorted(handed, key=lambda row: disguise.arms.token("row", row["participant"]))


def _names_its_owner(disguise: Disguise, rows: list[Row], column: str) -> bool:
    """By holding their identifier or enrolment date again, or the name of their cluster."""
    people = disguise.arms.people
    known = [row for row in rows if row["participant"] in people and row["cells"][column]]
    repeats = sum(
        row["cells"][column] == row["participant"]
        or row["cells"][column].startswith(str(people[row["participant"]].enrolled))
        or (len(row["participant"]) > 2 and row["participant"] in row["cells"][column])
        for row in known
    )
    confined = sum(
        len(own)
        for own in by(known, lambda row: str(row["cells"][column])).values()
        if len({people[row["participant"]].cluster or row["participant"] for row in own}) == 1
        and len({row["participant"] for row in own}) > 1
    )
    return bool(max(repeats, confined) > len(known) / 2)
