"""What a reader gives: a header, and cells as text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Protocol

from trialhouse.study.warehouse import Connection

STAGED = "staged_export"


class Unreadable(Exception):
    """Why a file cannot be read, and the remedy."""


class Export(Protocol):
    """A table in a file."""

    @property
    def header(self) -> Sequence[str]:
        """The column names, in order."""

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """Create the temporary table STAGED with `file_row` and a column `c<n>` per position.

        `file_row` is the row's number as the file's own program shows it. A blank cell is ''.
        """


@dataclass
class Grid:
    """An export that is held in memory."""

    header: Sequence[str]
    row_numbers: Sequence[int]
    columns: Sequence[Iterable[object]]

    @classmethod
    def from_rows(cls, numbered_rows: Iterable[tuple[int, Sequence[object]]]) -> "Grid":
        """The first row that is not empty is the header. Empty rows are passed over."""
        filled = [(n, row) for n, row in numbered_rows if any(str(c).strip() for c in row)]
        if not filled:
            raise Unreadable("the file is empty. Export it again.")
        (_, header), *body = filled
        for number, row in body:
            if len(row) < len(header) or any(str(cell).strip() for cell in row[len(header) :]):
                raise Unreadable(
                    f"row {number} has {len(row)} cells, but the header has {len(header)}. "
                    "The file may be cut short or have a stray separator. Export it again."
                )
        columns = [[row[position] for _, row in body] for position in range(len(header))]
        return cls([cell_text(name) for name in header], [n for n, _ in body], columns)

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        import pyarrow

        arrays = {"file_row": pyarrow.array(self.row_numbers, pyarrow.int64())}
        for position in positions:
            cells = map(cell_text, self.columns[position])
            arrays[f"c{position}"] = pyarrow.array(cells, pyarrow.string())
        connection.register("grid", pyarrow.table(arrays))
        connection.execute(f"create or replace temp table {STAGED} as from grid").fetchall()
        connection.unregister("grid")


def cell_text(cell: object) -> str:
    """A typed cell as text: a stored `1.0` is `1`, and a date is ISO 8601."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, bool):
        return str(int(cell))
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    return cell.isoformat() if isinstance(cell, date) else str(cell)
