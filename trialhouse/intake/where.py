"""Lands a source's `where` and the cells that it reads. The model `stg_where_rows` applies it."""

import json
from dataclasses import replace

from trialhouse.intake.cell_formats import Readings
from trialhouse.intake.cell_formats.column import Field
from trialhouse.intake.cell_formats.encoded import read_labels
from trialhouse.intake.columns import SourceFile
from trialhouse.intake.readers.export import STAGED, folded
from trialhouse.intake.responses import Staged
from trialhouse.plan.expressions.row_condition import SQL_TYPES, RowCondition
from trialhouse.sql import literal
from trialhouse.study.dbt_renderer import Renderer
from trialhouse.study.warehouse import Connection
from trialhouse.text import counted

_LEFT_OUT = "left_out_by_where"


def clear_wheres(connection: Connection) -> None:
    """Replace the two tables with empty ones."""
    connection.execute(
        """
        create or replace table raw.plan_wheres (
            source_id integer, condition varchar, columns varchar
        );
        create or replace table raw.where_cells (
            row_id bigint, source_id integer, file varchar, file_row bigint,
            cells map(varchar, varchar)
        )
        """
    ).fetchall()


def land_where(
    connection: Connection, file: SourceFile, staged: Staged, fields: list[Field], row_id: str
) -> str:
    """Land what the condition reads, each row under `row_id`. Returns a relation of all the rows.

    Only the rows that meet it stay staged. The others may be another study's, so they must not
    decide how the trial's own numbers and dates are spelt.
    """
    assert file.condition
    connection.execute(f"create or replace temp table {_LEFT_OUT} as from {STAGED}").fetchall()
    _land_cells(connection, file, file.condition, staged, fields, row_id)
    renderer = Renderer(connection)
    renderer.create_functions()
    judged = connection.execute(
        f"select file_row, is_kept, is_unread from ({renderer.model('stg_where_rows')}) "
        "where source_id = ? and file = ? order by file_row",
        [file.source_id, file.file],
    ).fetchall()
    left_out = [row for row, is_kept, _ in judged if not is_kept]
    is_left_out, text = "file_row in (select unnest(?::bigint[]))", file.source.where
    connection.execute(
        f"create or replace temp table {STAGED} as from {_LEFT_OUT} where not {is_left_out} "
        "order by file_row",
        [left_out],
    ).fetchall()
    connection.execute(f"delete from {_LEFT_OUT} where not {is_left_out}", [left_out]).fetchall()
    if unread := [row for row, is_kept, is_unread in judged if is_unread and not is_kept]:
        file.export.note(
            f"where unread {text}",
            f"`{text}` needs a number or a date where these rows have none, so they do not meet "
            "it. To compare with text, put the text in 'quotes'.",
            unread,
        )
    if left_out:
        file.export.note(
            f"where {text}",
            f"{len(left_out):,} of {counted(len(judged), 'row')} left out by `where: {text}`.",
            left_out,
        )
    return f"(from {STAGED} union all from {_LEFT_OUT} order by file_row)"


def _land_cells(
    connection: Connection,
    file: SourceFile,
    condition: RowCondition,
    staged: Staged,
    fields: list[Field],
    row_id: str,
) -> None:
    """This respells the staged cells."""
    staged = replace(staged, labels=dict(staged.labels))
    declared = {folded(each.column): each for each in fields}
    tested = [
        _field(name, kind, declared.get(folded(name))) for name, kind in condition.kinds.items()
    ]
    read_labels(connection, staged, tested)
    cells = ", ".join(f"{literal(name)}: {staged.cells[name]}" for name in condition.kinds)
    connection.execute(
        f"insert into raw.where_cells select {row_id}, {file.source_id}, {literal(file.file)}, "
        f"file_row, map {{{cells}}} from {STAGED}"
    ).fetchall()
    readings = Readings()
    readings.notice(connection, file.source_id, staged, tested, witnesses=fields)
    for each in tested:
        if condition.kinds[each.column] == "text":
            readings.prefer_labels(each, condition.named[each.column])
    readings.write(connection)
    columns = [
        {
            "name": each.column,
            "kind": (kind := condition.kinds[each.column]),
            "sql_type": SQL_TYPES[kind],
            "named": condition.named[each.column],
            "type": each.codebook.type if each.codebook else each.type,
            "codes": each.codes,
            "missing": each.missing,
        }
        for each in tested
    ]
    connection.execute(
        "insert into raw.plan_wheres select $1, $2, $3 "
        "where $1 not in (select source_id from raw.plan_wheres)",
        [file.source_id, condition.sql, json.dumps(columns)],
    ).fetchall()


def _field(column: str, kind: str, declared: Field | None) -> Field:
    """A column as the condition uses it, with the codes that the plan gives it elsewhere."""
    by_use = {"text": "category", "date": "date"}.get(kind, "number")
    if not declared:
        return Field(f"where.{column}", column, by_use)
    is_alike = declared.type in ("arm", "wave") or (
        declared.is_numeric if by_use == "number" else declared.type in ("participant", "text")
    )
    return replace(
        declared,
        name=f"where.{column}",
        column=column,
        type=declared.type if is_alike and kind != "date" else by_use,
        codes={} if declared.type == "choices" else declared.codes,
    )
