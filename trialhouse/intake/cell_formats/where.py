"""Applies a source's `where` to the staged table."""

import re
from collections.abc import Callable

from trialhouse.intake.cell_formats.column import Column, Field
from trialhouse.intake.cell_formats.dates import date_evidence, date_rule, read_day
from trialhouse.intake.cell_formats.encoded import are_numbers
from trialhouse.intake.cell_formats.numbers import number_evidence, number_rule
from trialhouse.intake.readers.export import STAGED, folded
from trialhouse.intake.responses import Staged
from trialhouse.plan.expressions.row_condition import SQL_TYPES, RowCondition
from trialhouse.sql import literal, quoted
from trialhouse.study.warehouse import Connection
from trialhouse.text import as_code, counted, plain

_TRUTHS = {"true": "1", "false": "0"}


def keep_rows(connection: Connection, staged: Staged, condition: RowCondition, text: str) -> None:
    """Delete the rows that do not meet the condition, which the plan writes as `text`."""
    joins, values, unread, parameters = [], [], [], []
    for number, (name, kind) in enumerate(condition.kinds.items()):
        column = Column(0, staged, Field(":where", name, "number" if kind == "truth" else kind))
        cells = [
            cell
            for cell in column.cells(connection)
            if plain(cell).strip() not in {"", "NA", "."} - condition.words
            and not column.labels.is_missing(cell)
        ]
        parameters += [cells, list(map(_reader(connection, column, condition), cells))]
        joins.append(
            f"left join (select unnest(?::varchar[]) as cell, unnest(?::varchar[]) as entry) "
            f"as read{number} on c{column.position} = read{number}.cell"
        )
        value = f"try_cast(read{number}.entry as {SQL_TYPES[kind]})"
        unread.append(f"(read{number}.cell is not null and {value} is null)")
        if kind == "text":
            # A blank is NULL, unless the condition itself speaks of ''.
            blank = literal("" if "" in condition.words else None)
            value = f"coalesce({value}, {blank}) collate nocase"
        values.append(f"{value} as {quoted(name)}")
    judged = connection.execute(
        f"""
        select ":row", coalesce(try({condition.sql}), false), ":is_unread"
        from (
            select file_row as ":row", {" or ".join(unread)} as ":is_unread", {", ".join(values)}
            from {STAGED} {" ".join(joins)}
        )
        order by 1
        """,
        parameters,
    ).fetchall()
    left_out = [row for row, is_kept, _ in judged if not is_kept]
    if doubtful := [row for row, is_kept, is_unread in judged if is_unread and not is_kept]:
        staged.export.note(
            f"where unread {text}",
            f"`{text}` needs a number or a date where these rows have none, so they do not meet "
            "it. To compare with text, put the text in 'quotes'.",
            doubtful,
        )
    if left_out:
        staged.export.note(
            f"where {text}",
            f"{len(left_out):,} of {counted(len(judged), 'row')} left out by `where: {text}`.",
            left_out,
        )
    connection.execute(
        f"delete from {STAGED} where file_row in (select unnest(?::bigint[]))", [left_out]
    ).fetchall()


def _reader(
    connection: Connection, column: Column, condition: RowCondition
) -> Callable[[str], str | None]:
    """What turns a cell into the plain spelling of its kind."""
    kind, labels = column.field.type, column.labels.values
    choice, words = column.staged.options.value_labels, set(map(folded, condition.words))
    is_named = bool(words & set(map(folded, labels.values()))) and kind == "text"
    if choice == "ignore" or not (is_named or are_numbers(labels) or kind == "date"):
        labels = {}
    rule = None
    if kind == "date":
        evidence = date_evidence(connection, column)
        rule = date_rule(column, evidence, [evidence])
    for numbers in number_evidence(connection, [column]).values():
        rule = number_rule(column, numbers, [numbers])

    def read(cell: str) -> str | None:
        entry = plain(labels.get(cell, cell)).strip()
        if kind == "date":
            return day.isoformat() if (day := read_day(entry, rule or "named_months")) else None
        if rule == "thousands_comma":
            entry = re.sub(",(?=[0-9]{3}(?![0-9]))", "", entry)
        elif rule and ("," in entry or rule == "decimal_comma_grouped"):
            entry = re.sub("[. ](?=[0-9]{3}(?![0-9]))", "", entry).replace(",", ".")
        return as_code(entry if kind == "text" else _TRUTHS.get(entry.lower(), entry))

    return read
