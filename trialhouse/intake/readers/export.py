"""What a reader gives: a header, cells as text, and what the file says about them."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

from trialhouse.intake.readers.displays import Display
from trialhouse.study.warehouse import Connection
from trialhouse.text import plain

STAGED = "staged_export"


class Unreadable(Exception):
    """Why a file cannot be read, and the remedy."""


class StartAgain(Exception):
    """DuckDB's reader failed and took the transaction with it. The next staging will not use it."""


@dataclass(frozen=True)
class Hints:
    """What the plan says, or lets a reader infer, about a file."""

    sheet: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    columns: frozenset[str] = frozenset()
    """Names that the header may hold."""
    words: frozenset[str] = frozenset()
    """Codes and labels that the cells may hold."""


@dataclass(frozen=True)
class Note:
    """Something that was left out of a file, or assumed about it."""

    kind: str
    text: str
    rows: tuple[int, ...] = ()


@dataclass
class Labels:
    """What a Stata, SPSS or SAS file says of one column's values."""

    values: dict[str, str] = field(default_factory=dict)
    missing: set[str] = field(default_factory=set)
    missing_ranges: list[tuple[float, float]] = field(default_factory=list)
    display: Display | None = field(default=None, compare=False)
    """Leads back from a date or a time to the number that the ranges are of."""

    def is_missing(self, cell: str) -> bool:
        """Whether the file declares a cell to be a missing value."""
        number = self.display.number if self.display else float
        try:
            return cell in self.missing or any(
                low <= number(cell) <= high for low, high in self.missing_ranges
            )
        except ValueError:
            return False


@dataclass(kw_only=True)
class Export(ABC):
    """A table in a file. Columns are known by their position, from 0."""

    header: Sequence[str]
    sheet: str | None = None
    separator: str | None = None
    """None unless the file is text, where a number has no type of its own."""
    is_qualtrics: bool = False
    is_of_model: bool = False
    """Whether the rows are those of a dbt model of the study's, and of no file."""
    aliases: dict[int, str] = field(default_factory=dict)
    """A column's other name, such as its Qualtrics import ID."""
    questions: dict[int, str] = field(default_factory=dict)
    """A column's question text or variable label."""
    labels: dict[int, Labels] = field(default_factory=dict)
    displays: dict[int, Display] = field(default_factory=dict)
    """The format in which Stata, SPSS or SAS shows a column of dates or times."""
    heading: list[Sequence[str]] = field(default_factory=list)
    """The rows of a header that has several, or that was rewritten, as the file has them."""
    last_header_row: int = 0
    """The number of the last row before the answers."""
    inherited: range = range(0)
    """The columns that a repeat takes from its parent table."""
    companions: list[Path] = field(default_factory=list)
    """Other files that were read for this one."""
    notes: dict[str, Note] = field(default_factory=dict)

    @abstractmethod
    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """Create the temporary table STAGED with `file_row` and a column `c<n>` per position.

        `file_row` is the row's number as the file's own program shows it. A blank cell is ''.
        """

    @property
    def may_have_commas_in_numbers(self) -> bool:
        """False where a reader can rule it out more cheaply than a look at every cell."""
        return True

    def note(self, kind: str, text: str, rows: Sequence[int] = ()) -> None:
        """Record something that the team should be told."""
        self.notes[kind] = Note(kind, text, tuple(rows))


def folded(column: str) -> str:
    """A column's name as it is matched: without regard to case, typography or outer space."""
    return unicodedata.normalize("NFC", plain(column)).strip().casefold()


def loose(column: str) -> str:
    """A name as other programs respell it: Stata saves `score.pre` as `score_pre`."""
    return re.sub(r"[\s./:-]", "_", folded(column))


def squeezed(name: str) -> str:
    """A name's letters and digits, which are all that some programs keep."""
    return re.sub(r"[\W_]", "", folded(name))


def shape(cell: str) -> str:
    """`P017` and `P3` are both `p9`."""
    return "" if cell.strip() in ("NA", ".") else re.sub("[0-9]+", "9", folded(cell))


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
    if isinstance(cell, timedelta):
        return _clock(cell)
    if isinstance(cell, Decimal):
        figures = f"{cell:f}"
        return figures.rstrip("0").rstrip(".") if "." in figures else figures
    if isinstance(cell, list):
        return ",".join(map(cell_text, cell))
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def _clock(duration: timedelta) -> str:
    """Spelt as a time of day is, but the hours go on past 23, and there may be a sign."""
    hours, rest = divmod(abs(duration), timedelta(hours=1))
    sign = "-" if duration < timedelta() else ""
    minutes = time(0, *divmod(rest.seconds, 60), rest.microseconds).isoformat()[2:]
    return f"{sign}{hours:02d}{minutes}"


def single_precision(cell: float) -> float:
    """A four-byte 0.1 is 0.10000000149, which would fail `max: 0.1` and `x = 0.1`."""
    import numpy

    return cell if cell.is_integer() else float(str(numpy.float32(cell)))
