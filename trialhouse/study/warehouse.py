"""Opening a warehouse, and moving frames in and out of it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from trialhouse.errors import TrialhouseError
from trialhouse.sql import literal, quoted

if TYPE_CHECKING:
    import pandas

Connection = duckdb.DuckDBPyConnection
Row = dict[str, Any]

Columns = Mapping[str, tuple[str, str]]
"""A table's columns: each name, with its SQL type and its comment."""

# DuckDB would otherwise download an extension the first time a query needs one.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": "false"}
# Past this DuckDB spills to disk. Its own 80% would leave none for dbt's process or for Python.
_MEMORY = {"memory_limit": "35%"}
# R and many database tools still have DuckDB 1. dbt_project/profiles.yml says the same.
_STORAGE = {"storage_compatibility_version": "v1.0.0"}


def connect(file: Path, *, read_only: bool = False) -> Connection:
    """Open a warehouse."""
    try:
        return duckdb.connect(str(file), read_only=read_only, config=OFFLINE | _MEMORY | _STORAGE)
    except duckdb.IOException as error:
        cause = str(error).splitlines()[0]
        raise TrialhouseError(f"{file} cannot be opened: {cause}") from None


def rows(connection: Connection, query: str, parameters: Sequence[Any] = ()) -> list[Row]:
    """A query's result, as one dict per row."""
    result = connection.execute(query, list(parameters))
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def is_simulated(connection: Connection) -> bool:
    """Whether the warehouse was built from simulated data."""
    return bool(connection.execute("select bool_or(is_simulated) from raw.files").fetchall()[0][0])


def has_table(connection: Connection, table: str) -> bool:
    """Whether the warehouse has a table, given as `schema.name`."""
    query = "from duckdb_tables() where schema_name || '.' || table_name = ?"
    return bool(connection.execute(query, [table]).fetchall())


def is_blind(connection: Connection) -> bool:
    """Whether the arms in the warehouse were drawn afresh, in place of the true ones."""
    return has_table(connection, "raw.blinding") and bool(
        connection.execute("from raw.blinding where is_blind").fetchall()
    )


def frame(
    connection: Connection, query: str, parameters: Mapping[str, Any] | None = None
) -> "pandas.DataFrame":
    """A query's result, as a frame."""
    table = connection.sql(query, params=parameters).to_arrow_table()
    result: pandas.DataFrame = table.to_pandas()
    return result


def write_table(
    connection: Connection, table: str, columns: Columns, records: Iterable[Row], comment: str
) -> None:
    """Create or replace a documented table. A column that a record lacks is NULL."""
    import pyarrow

    records = list(records)
    if unknown := set().union(*records) - columns.keys():
        raise KeyError(f"{table} has no column {sorted(unknown)}")
    definitions = ", ".join(f"{quoted(name)} {kind}" for name, (kind, _) in columns.items())
    statements = [
        f"create schema if not exists {table.split('.')[0]}",
        f"create or replace table {table} ({definitions})",
        f"comment on table {table} is {literal(comment)}",
        *(
            f"comment on column {table}.{quoted(name)} is {literal(text)}"
            for name, (_, text) in columns.items()
        ),
    ]
    connection.execute(";".join(statements)).fetchall()
    if records:
        # from_pandas makes NaN a NULL.
        blank, names = dict.fromkeys(columns), list(columns)
        full = (r.values() if list(r) == names else (blank | r).values() for r in records)
        arrays = [pyarrow.array(each, from_pandas=True) for each in zip(*full, strict=True)]
        connection.register("new_rows", pyarrow.table(arrays, names=names))
        connection.execute(f"insert into {table} select * from new_rows").fetchall()
        connection.unregister("new_rows")
