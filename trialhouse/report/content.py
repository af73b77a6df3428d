"""What a report says, apart from how it looks. HTML, Word and Excel all render this."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

BLANK = "\N{EN DASH}"


@dataclass(slots=True, unsafe_hash=True)
class Number:
    """A cell that is shown rounded, and that a workbook holds in full."""

    text: str
    value: float | None = None
    pattern: str = "General"
    """Excel's format for the same rounding."""

    def __str__(self) -> str:
        return self.text


Cell = str | Number | None
"""Text is always plain: no renderer reads markup or a formula in it."""


@dataclass
class Table:
    """A table with its footnotes."""

    caption: str
    headings: list[str]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, caption: str, records: Sequence[Mapping[str, Cell]], *notes: str) -> "Table":
        """A column for each key that has a value in any record. `Note` becomes footnotes."""
        keys = dict.fromkeys(key for record in records for key in record)
        headings = [key for key in keys if any(record.get(key) is not None for record in records)]
        remarks = list(dict.fromkeys(str(r["Note"]) for r in records if r.get("Note")))
        marks: dict[Cell, Cell] = {text: f"({at})" for at, text in enumerate(remarks, 1)}
        rows = [
            [marks.get(r.get(key), "") if key == "Note" else r.get(key) for key in headings]
            for r in records
        ]
        return cls(
            caption, headings, rows, [*notes, *(f"{marks[each]} {each}" for each in remarks)]
        )

    @cached_property
    def is_numeric(self) -> list[bool]:
        """For each column, whether it is aligned to the right."""
        return [
            any(isinstance(cell, Number) for cell in column)
            for column in zip(*self.rows, strict=True)
        ]

    @cached_property
    def texts(self) -> list[list[str]]:
        """The cells as they are shown."""
        return [[BLANK if cell is None else str(cell) for cell in row] for row in self.rows]


@dataclass
class Figure:
    """A picture. Its numbers are in a table too."""

    caption: str
    png: bytes
    inches: tuple[float, float]


@dataclass
class Group:
    """Blocks under a heading, which a screen shows folded."""

    heading: str
    blocks: "list[Block]"

    def __post_init__(self) -> None:
        self.blocks = with_content(self.blocks)

    def names(self, block: object) -> bool:
        """Whether the heading already is a table's caption, which then need not be shown again."""
        return (
            isinstance(block, Table) and block is self.blocks[0] and block.caption == self.heading
        )


Block = str | Table | Figure | Group
"""A string is a paragraph."""


@dataclass
class Section:
    """A part of the report. One that has only its introduction is left out."""

    heading: str
    introduction: str
    blocks: list[Block]

    def __post_init__(self) -> None:
        self.blocks = with_content(self.blocks)


@dataclass
class Document:
    """A whole report."""

    title: str
    notices: list[str]
    """What must be on every page, such as that the data is simulated."""
    sections: list[Section]
    footer: str


def with_content(blocks: Sequence[Block]) -> list[Block]:
    """Those of the blocks that are not empty."""
    return [
        block
        for block in blocks
        if (
            block.rows
            if isinstance(block, Table)
            else block.blocks
            if isinstance(block, Group)
            else block
        )
    ]


def flattened(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block, a group before those in it."""
    for block in blocks:
        yield block
        if isinstance(block, Group):
            yield from flattened(block.blocks)


def folded_if_long(table: Table) -> Block:
    """A table that would take more than a screen or two to scroll past is folded."""
    return Group(table.caption, [table]) if len(table.rows) > 50 else table
