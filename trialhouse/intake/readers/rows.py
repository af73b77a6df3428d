"""Finds the table among the rows of a text file or a worksheet."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.export import Export, Hints, Unreadable, folded, loose
from trialhouse.intake.readers.qualtrics import is_qualtrics_header, read_qualtrics_header
from trialhouse.intake.readers.staging import Batch, stage_batches
from trialhouse.study.warehouse import Connection

Row = tuple[int, Sequence[str]]
"""A row's number in its file, and its cells."""

HEAD_ROWS = 50
"""The header is looked for among this many rows that are not empty."""
TOTAL = re.compile(r"\s*(grand )?(totals?|sum):?\s*", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9.,]*[0-9]")
# A REDCap dictionary and an XLSForm's sheets, whose first row is often unlike the rest.
_CODEBOOKS = ({"field_type", "form_name"}, {"type", "name"}, {"list_name"})
_CELLS_PER_BATCH = 2_000_000


@dataclass(kw_only=True)
class RowTable(Export):
    """An export that is read a row at a time."""

    rows: Callable[[], Iterator[Row]]
    last_header_row: int

    def body(self) -> Iterator[Row]:
        """The rows of data, each as wide as the header."""
        width = len(self.header)
        named = max((n for n, name in enumerate(self.header, 1) if name.strip()), default=0)
        held: Row | None = None
        for number, row in filter(_is_filled, self.rows()):
            if number <= self.last_header_row:
                continue
            if len(row) != width:
                if len(row) < named or "".join(row[width:]).strip():
                    raise Unreadable(
                        f"row {number} has {len(row)} cells, but the header has {width}. "
                        "The file may be cut short or have a stray separator. Export it again."
                    )
                row = [*row, *[""] * width][:width]
            if held:
                yield held
            held = number, row
        if held and self._is_total(held):
            self.note("total", "a row of totals, left out.", [held[0]])
        elif held:
            yield held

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
    below = read_qualtrics_header(table, [row for _, row in head[index + 1 : index + 3]])
    is_codebook = any(names <= set(map(loose, table.header)) for names in _CODEBOOKS)
    if not (table.is_qualtrics or is_codebook) and _starts_with_descriptions(
        head[index + 1 :], hints
    ):
        below = 1
        table.note(
            "descriptions",
            "descriptions or units under the header, so left out. If these are answers, list "
            "their words under the items' `missing`.",
            [head[index + 1][0]],
        )
    table.last_header_row = head[index + below][0]
    return table


def _starts_with_descriptions(body: list[Row], hints: Hints) -> bool:
    """Whether the first row has words where the others have a pattern, and fits them nowhere.

    Every column is looked at, so that all the sources of one file number its rows alike.
    """
    words = set(map(folded, hints.words))
    misfits, is_over_figures = set(), False
    for first, *others in zip(*(row for _, row in body), strict=False):
        if not (shape := _shape(first)):
            continue
        shapes = list(filter(None, map(_shape, others)))
        if shape in shapes or folded(first) in words or _NUMBER.fullmatch(shape):
            return False
        if shapes and len(set(shapes)) * 2 <= len(shapes):
            misfits.add(shape)
            is_over_figures |= "9" in shapes[0]
    return is_over_figures and len(misfits) > 1


def _shape(cell: str) -> str:
    """`P017` and `P3` are both `p9`."""
    return "" if cell.strip() in ("NA", ".") else re.sub("[0-9]+", "9", folded(cell))


def _is_filled(row: Row) -> bool:
    return any(map(str.strip, row[1]))


def _header_index(head: list[Row], hints: Hints) -> int:
    """The first row as wide as the table, unless another has more of the plan's column names."""
    numbers = [number for number, _ in head]
    if hints.header_row:
        if hints.header_row not in numbers:
            raise Unreadable(f"row {hints.header_row} is empty. Correct the source's `header_row`.")
        return numbers.index(hints.header_row)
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
