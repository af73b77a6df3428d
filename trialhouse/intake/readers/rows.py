"""Finds the table among the rows of a text file or a worksheet."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.descriptions import skip_descriptions
from trialhouse.intake.readers.export import Export, Hints, Unreadable, loose, shape
from trialhouse.intake.readers.qualtrics import is_qualtrics_header, read_qualtrics_header
from trialhouse.intake.readers.staging import Batch, stage_batches
from trialhouse.intake.readers.surveymonkey import is_surveymonkey_header, read_surveymonkey_header
from trialhouse.study.warehouse import Connection
from trialhouse.text import counted

Row = tuple[int, Sequence[str]]
"""A row's number in its file, and its cells."""

HEAD_ROWS = 50
"""The header is looked for among this many rows that are not empty."""
TOTAL = re.compile(r"\s*(grand )?(totals?|sum):?\s*", re.IGNORECASE)
_CELLS_PER_BATCH = 2_000_000


@dataclass(kw_only=True)
class RowTable(Export):
    """An export that is read a row at a time."""

    rows: Callable[[], Iterator[Row]]
    ends_in_mid_line: bool = False

    def body(self) -> Iterator[Row]:
        """The rows of data, each as wide as the header."""
        width = len(self.header)
        named = max((n for n, name in enumerate(self.header, 1) if name.strip()), default=0)
        short: list[int] = []
        earlier: Row | None = None
        held: Row | None = None
        for number, row in filter(_is_filled, self.rows()):
            if number <= self.last_header_row:
                continue
            if len(row) > width and "".join(row[width:]).strip():
                raise self._broken((number, row), "Look for a stray separator.")
            if len(row) < named:
                if held and len(held[1]) + len(row) - 1 == width and _is_unlike(row, held[1]):
                    raise self._broken((number, row), "Look for a line break in a cell above.")
                short.append(number)
            if held:
                yield self._padded(held)
            earlier, held = held, (number, row)
        if held and self._is_total(self._padded(held)):
            self.note("total", "a row of totals, left out.", [held[0]])
            short = [number for number in short if number != held[0]]
        elif held:
            is_odd = len(short) == 1 and earlier and _is_unlike(held[1], earlier[1])
            if held[0] in short[-1:] and (self.ends_in_mid_line or is_odd):
                raise self._broken(
                    held, "The file may be cut short. If it is whole, complete its last line."
                )
            yield self._padded(held)
        if short:
            self.note(
                "short",
                f"{counted(len(short), 'row')} with fewer cells than the header. The absent cells "
                "are taken to be the last ones, and blank.",
                short,
            )

    def _padded(self, row: Row) -> Row:
        width = len(self.header)
        return row if len(row[1]) == width else (row[0], [*row[1], *[""] * width][:width])

    def _broken(self, row: Row, cause: str) -> Unreadable:
        return Unreadable(
            f"row {row[0]} has {len(row[1])} cells, but the header has {len(self.header)}. "
            f"{cause} Otherwise export it again."
        )

    def _is_total(self, last: Row) -> bool:
        """Whether the last row starts with `Total`, and no other row does."""
        position = next(n for n, name in enumerate(self.header) if name.strip())
        return bool(TOTAL.fullmatch(last[1][position])) and not any(
            number != last[0] and row[position : position + 1] == last[1][position : position + 1]
            for number, row in self.rows()
        )

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        stage_batches(connection, positions, self._batches(positions))

    def _batches(self, positions: Sequence[int]) -> Iterator[Batch]:
        body = self.body()
        while batch := list(islice(body, _CELLS_PER_BATCH // len(self.header))):
            columns = list(zip(*(row for _, row in batch), strict=True))
            yield [number for number, _ in batch], {each: columns[each] for each in positions}


def find_table(rows: Callable[[], Iterator[Row]], hints: Hints) -> RowTable:
    """The table that starts at the header, below any title."""
    head = list(islice(filter(_is_filled, rows()), HEAD_ROWS + (hints.header_row or 0)))
    if not head:
        raise Unreadable("the file is empty. Export it again.")
    limits.check_shape(1, max(len(row) for _, row in head))
    index = _header_index(head, hints)
    table = RowTable(header=list(head[index][1]), rows=rows, last_header_row=head[index][0])
    if index:
        titles = [number for number, _ in head[:index]]
        table.note(
            "title",
            f"above the header in row {head[index][0]}, so left out. If the header is another "
            "row, set the source's `header_row`.",
            titles,
        )
    following = [row for _, row in head[index + 1 : index + 3]]
    below = read_qualtrics_header(table, following) or read_surveymonkey_header(table, following)
    table.last_header_row = head[index + below][0]
    table.heading = [row for _, row in head[index : index + below + 1]]
    if not (table.is_qualtrics or below):
        skip_descriptions(table, head[index + 1 :], hints)
    return table


def _is_unlike(row: Sequence[str], other: Sequence[str]) -> bool:
    """Whether one of two rows starts with a figure, as an identifier does, and the other not."""
    return ("9" in shape(row[0])) != ("9" in shape(other[0]))


def _is_filled(row: Row) -> bool:
    return any(map(str.strip, row[1]))


def _header_index(head: list[Row], hints: Hints) -> int:
    """The first row as wide as the table, unless another has more of the plan's column names."""
    numbers = [number for number, _ in head]
    if hints.header_row:
        if hints.header_row not in numbers:
            raise Unreadable(f"row {hints.header_row} is empty. Correct the source's `header_row`.")
        return numbers.index(hints.header_row)
    for index, (_, row) in enumerate(head):
        if is_surveymonkey_header(row):
            return index
    widths = [sum(bool(cell.strip()) for cell in row) for _, row in head]
    # The widest row may be a broken one.
    usual = sorted(widths)[-2:][0]
    first = next(index for index, width in enumerate(widths) if width > usual * 0.7)
    below = [row for _, row in head[first + 1 : first + 3]]
    if is_qualtrics_header(head[first][1], below):
        return first
    wanted = set(map(loose, hints.columns))
    known = [
        len(wanted & {loose(name) for cell in row for name in (cell, re.split("[/.-]", cell)[-1])})
        for _, row in head
    ]
    best = known.index(max(known))
    # One name alone may be a word in a title, or an answer.
    is_plausible = known[best] > 1 or widths[best] >= widths[first] or best == 0
    return best if known[best] > known[first] and is_plausible else first
