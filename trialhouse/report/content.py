"""What a report says, apart from how it looks."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Column:
    """A table's column."""

    heading: str
    is_numeric: bool = True


@dataclass
class Table:
    """Cells are plain text, ready to show."""

    caption: str
    columns: list[Column]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)


@dataclass
class Section:
    """A part of the report. One with no tables is left out."""

    heading: str
    introduction: str
    tables: list[Table]


def text_columns(*headings: str) -> list[Column]:
    """Columns that hold words."""
    return [Column(heading, is_numeric=False) for heading in headings]


def number_columns(*headings: str) -> list[Column]:
    """Columns that hold numbers."""
    return [Column(heading) for heading in headings]
