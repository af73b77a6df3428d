"""Query the warehouse, read-only."""

import argparse
import sys

from flows.cli.commands import add_folder
from flows.cli.streams import read_input
from trialhouse.errors import UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "query", metavar="QUERY", help="one DuckDB query, or - to read it from input"
    )
    parser.add_argument("--csv", action="store_true", help="print CSV instead of a table")


def execute(arguments: argparse.Namespace) -> None:
    import duckdb

    from trialhouse.study.folder import StudyFolder
    from trialhouse.study.notices import notices
    from trialhouse.study.published import published
    from trialhouse.study.spreadsheets import write_rows

    query = read_input() if arguments.query == "-" else arguments.query
    with published(StudyFolder.at(arguments.folder)) as connection:
        for notice in notices(connection):
            print(notice, file=sys.stderr)
        # A read-only connection could still COPY data out, or attach another database.
        connection.execute(
            "set enable_external_access = false; set lock_configuration = true"
        ).fetchall()
        try:
            kinds = [statement.type for statement in connection.extract_statements(query)]
            if kinds not in ([duckdb.StatementType.SELECT], [duckdb.StatementType.EXPLAIN]):
                raise UsageError("Give one query. The warehouse is read-only.")
            result = connection.execute(query)
            header, rows = [column[0] for column in result.description], result.fetchall()
        except duckdb.Error as error:
            raise UsageError(str(error)) from None
    if arguments.csv:
        write_rows(sys.stdout, header, rows)
    else:
        _print_table(header, rows)


def _print_table(header: list[str], rows: list[tuple[object, ...]]) -> None:
    """Every row and column in full, since a pager can do the rest."""
    lines = [header, *([_shown(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def _shown(cell: object) -> str:
    text = "NULL" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else str(cell)
    return "".join(each if each.isprintable() else " " for each in text)
