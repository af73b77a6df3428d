"""Finds an expression's type by letting DuckDB bind it over one row of typed columns."""

from collections.abc import Mapping
from contextlib import suppress

import duckdb

from trialhouse.plan.expressions.parser import Expression, ExpressionError
from trialhouse.sql import quoted

_EXAMPLES = {"BIGINT": "1", "INTEGER": "1", "DOUBLE": "1", "DATE": "'2000-01-01'"}


def sealed_connection() -> duckdb.DuckDBPyConnection:
    """A connection that can reach no file and no network."""
    return duckdb.connect(config={"enable_external_access": "false", "threads": "1"})


def _example(sql_type: str) -> str:
    return f"{_EXAMPLES.get(sql_type, 'null')}::{sql_type}"


def bind(
    connection: duckdb.DuckDBPyConnection, expression: Expression, sql_types: Mapping[str, str]
) -> str:
    """The expression's SQL type, given the type of each variable that it reads."""
    columns = [
        f"{_example(sql_types[each.name])} as {quoted(each.column)}"
        for each in expression.references
    ]
    columns += [f"'observed' as {quoted(each.status_column)}" for each in expression.statuses]
    query = f"select {expression.sql} from (select {', '.join(columns) or 1})"
    try:
        sql_type = connection.execute(f"describe {query}").fetchall()[0][1]
        # Running it catches literals that cannot be cast, such as a misspelt date.
        with suppress(duckdb.OutOfRangeException, duckdb.InvalidInputException):
            connection.execute(query).fetchall()
    except duckdb.Error as error:
        cause = str(error).splitlines()[0].split("Error: ", 1)[-1].split(". You might")[0]
        read = ", ".join(
            f"`{reference.name}` is {sql_types[reference.name]}"
            for reference in expression.references[:6]
        )
        raise ExpressionError(
            f"the SQL does not bind: {cause.rstrip('.')}." + (f" Here {read}." if read else "")
        ) from None
    return str(sql_type)
