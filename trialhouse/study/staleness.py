"""Marks results whose marts were rebuilt under them, which a bare `dbt build` does."""

from trialhouse.sql import literal, quoted
from trialhouse.study.warehouse import Connection

STALE_NOTICE = (
    "STALE RESULTS. dbt has worked on this warehouse since the last `trialhouse run`, so the "
    "`results` tables and the reports may not match the marts. Use `trialhouse run`."
)
_RESULTS = "select table_name, comment from duckdb_tables() where schema_name = 'results'"
_MARK = "STALE. "


def mark_stale(connection: Connection) -> bool:
    """Flag every result, in its rows and in its comment. False when there are none."""
    tables = connection.execute(_RESULTS).fetchall()
    for name, comment in tables:
        table, said = f"results.{quoted(name)}", (comment or "").removeprefix(_MARK)
        connection.execute(f"comment on table {table} is {literal(_MARK + said)}").fetchall()
        # Data Docs rebuilds each check from exactly the columns that it was stored with.
        if name != "quality_checks":
            connection.execute(
                f"""
                alter table {table} add column if not exists is_stale boolean default true;
                comment on column {table}.is_stale is 'The marts were rebuilt after this row.'
                """
            ).fetchall()
    if connection.execute("from duckdb_tables() where schema_name = 'history'").fetchall():
        connection.execute("update history.runs set is_current = false").fetchall()
    return bool(tables)


def is_stale(connection: Connection) -> bool:
    """Whether the results are older than the marts."""
    tables = connection.execute(_RESULTS).fetchall()
    return any((comment or "").startswith(_MARK) for _, comment in tables)
