"""How large an export may be. Each limit is far above real use; docs/exports.md lists them."""

from trialhouse.intake.readers.export import Unreadable

MOST_BYTES = 4_000_000_000
MOST_COLUMNS = 50_000
MOST_CELLS = 1_000_000_000
MOST_CELLS_IN_SHEET = 100_000_000
MOST_CHARACTERS_IN_CELL = 1_000_000
MOST_EXPANSION = 200
"""How many times its own size a workbook may unpack to, once that is above SMALL_ARCHIVE."""
SMALL_ARCHIVE = 50_000_000


def within(count: int, limit: int, what: str, remedy: str) -> None:
    """Refuse a file that has more of something than its limit."""
    if count > limit:
        raise Unreadable(f"it has {count:,} {what}, and the limit is {limit:,}. {remedy}")


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table that is too wide or too large."""
    within(columns, MOST_COLUMNS, "columns", "Export fewer columns.")
    within(rows * columns, MOST_CELLS, "cells", "Export it in several files.")


def too_long(row: int) -> Unreadable:
    """The refusal of a cell past the limit."""
    return Unreadable(
        f"row {row} has a cell of more than {MOST_CHARACTERS_IN_CELL:,} characters, which is the "
        "limit. Look for a quote that is not closed, or export it without that column."
    )
