"""A column whose spelling is looked into."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from trialhouse.errors import DataError
from trialhouse.intake.readers.export import STAGED, Labels, folded
from trialhouse.intake.responses import Staged
from trialhouse.plan.model.variables import Attribute
from trialhouse.study.warehouse import Connection
from trialhouse.text import as_code

T = TypeVar("T")


@dataclass
class Field:
    """What the plan expects of a column."""

    name: str
    """An attribute or item. A key, such as `:wave`, starts with a colon."""
    column: str
    type: str
    """An item's type, or `participant`, `arm` or `wave`."""
    codes: Mapping[str, str | None] = field(default_factory=dict)
    missing: Mapping[str, str] = field(default_factory=dict)
    codebook: Attribute | None = None

    @classmethod
    def of(cls, name: str, column: str, codebook: Attribute) -> "Field":
        """The field of an attribute or item."""
        return cls(name, column, codebook.type, codebook.values, codebook.missing, codebook)

    @property
    def by_label(self) -> dict[str, str]:
        """The code of each label, which is folded."""
        return {folded(as_code(label)): code for code, label in self.codes.items() if label}

    @property
    def is_numeric(self) -> bool:
        """Whether it holds numbers."""
        return self.type in ("integer", "number")

    @property
    def words(self) -> list[str]:
        """Every code, label and missing code that the plan gives it."""
        return [*self.codes, *filter(None, self.codes.values()), *self.missing]

    @property
    def is_key(self) -> bool:
        """Whether it places a row, and so has no status of its own."""
        return self.name.startswith(":") or self.type == "arm"


@dataclass(eq=False)
class Column:
    """A field in one file."""

    source_id: int
    staged: Staged
    field: Field

    @property
    def position(self) -> int:
        """Where it is in the file."""
        return self.staged.positions[self.field.column]

    @property
    def labels(self) -> Labels:
        """What its file says of its values."""
        return self.staged.labels.get(self.position, Labels())

    def cells(self, connection: Connection, condition: str = "true") -> list[str]:
        """Its distinct cells that are not blank. The condition knows each as `cell`."""
        query = f"select distinct c{self.position} as cell from {STAGED} where {condition}"
        return sorted(cell for (cell,) in connection.execute(query).fetchall() if cell.strip())

    def note(self, kind: str, text: str, rows: Sequence[int] = ()) -> None:
        """Tell the team something about it."""
        self.staged.export.note(
            f"{kind} {self.field.column}", f"`{self.field.column}` {text}", rows
        )

    def of_same_file(self, evidence: Mapping["Column", T]) -> list[T]:
        """The evidence of this column's file, whichever source reads it."""
        return [
            each for other, each in evidence.items() if other.staged.export is self.staged.export
        ]

    def ambiguous(self, row: int | None, cause: str) -> DataError:
        """The refusal to guess."""
        place = f", row {row}" if row else ""
        cause = cause.replace("the source", self.staged.holder())
        return DataError(f"{self.staged.file}{place}: `{self.field.column}` {cause}")
