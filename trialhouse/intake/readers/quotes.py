"""Splits text into rows. A stray quote must not join one person's row to another's."""

import csv
import io
from collections import deque
from collections.abc import Iterator

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.export import Unreadable, shape
from trialhouse.intake.readers.rows import Row


class Splitter:
    """Reads quotes as CSV does, except in a line that is plainly a whole row without them."""

    def __init__(self, text: str, separator: str, is_padded: bool) -> None:
        self._content = text.encode()
        self._separator = separator
        self._is_padded = is_padded
        self.strays: set[int] = set()
        """The rows whose quotes were read as text."""
        self.doubtful: set[int] = set()
        """The rows with a quoted cell that takes in a line which looks like a row."""

    def rows(self) -> Iterator[Row]:
        """Every row, from the start."""
        csv.field_size_limit(limits.MOST_CHARACTERS_IN_CELL)
        file = io.TextIOWrapper(io.BytesIO(self._content), "utf-8", newline="")
        again: deque[str] = deque()
        taken: list[str] = []

        def next_line() -> str:
            if line := again.popleft() if again else file.readline():
                taken.append(line)
            return line

        number = width = 0
        while True:
            number += 1
            taken.clear()
            try:
                row = next(self._reader(iter(next_line, "")), None)
            except csv.Error as error:
                if not self._is_stray(taken, None, width):
                    raise _unreadable(number, error) from None
            else:
                if row is None:
                    return
                is_plain = len(taken) == 1 and (len(row) >= width or '"' not in taken[0])
                if is_plain or not self._is_stray(taken, row, width):
                    if width > 2 and any(self._fits(line, width) for line in taken[1:-1]):
                        self.doubtful.add(number)
                    width = max(width, len(row))
                    yield number, row
                    continue
            self.strays.add(number)
            again.extendleft(reversed(taken[1:]))
            yield number, self._cells(taken[0])

    def _reader(self, lines: Iterator[str]) -> Iterator[list[str]]:
        return csv.reader(
            lines, delimiter=self._separator, strict=True, skipinitialspace=self._is_padded
        )

    def _is_stray(self, lines: list[str], row: list[str] | None, width: int) -> bool:
        """`row` is what CSV makes of the lines, if anything."""
        sizes = [len(self._cells(line)) for line in lines if line.strip()]
        if self._separator == "\t":
            # People type commas and line breaks into an answer, but hardly tabs.
            if row and len(lines) == 1:
                return sizes[0] == width
            has_tabs = row is None or any("\t" in cell for cell in row)
            is_cut = not row and len(lines) == 1 and not lines[0].endswith(("\n", "\r"))
            is_cut &= lines[0].rpartition("\t")[2].count('"') % 2 == 1
            return has_tabs and not is_cut and all(1 < size <= width for size in sizes)
        if len(lines) == 1:
            is_closed = lines[0].count('"') % 2 == 0 or '"' not in self._cells(lines[0])[-1]
            return row is None and sizes[0] == width and is_closed
        starts = {shape(self._cells(line)[0]) for line in lines if line.strip()}
        are_rows = all(self._fits(line, width) for line in lines if line.strip())
        return sizes[0] == width and are_rows and len(starts) == 1

    def _fits(self, line: str, width: int) -> bool:
        quoted = next(csv.reader([line], delimiter=self._separator), [])
        return width in (len(quoted), len(self._cells(line)))

    def _cells(self, line: str) -> list[str]:
        """A line's cells, if every separator counts."""
        return [
            cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
            for cell in line.rstrip("\r\n").split(self._separator)
        ]


def _unreadable(row: int, error: csv.Error) -> Unreadable:
    if "field limit" in str(error):
        return limits.too_long(row)
    return Unreadable(
        f"row {row} is not valid CSV ({error}). The file may be cut short. Check its quotes, or "
        "export it again."
    )
