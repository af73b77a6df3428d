"""A column whose spelling is looked into."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from trialhouse.errors import DataError
from trialhouse.intake.readers.export import folded
from trialhouse.intake.responses import Staged
from trialhouse.plan.model.variables import Attribute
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

    @classmethod
    def of(cls, name: str, column: str, codebook: Attribute) -> "Field":
        """The field of an attribute or item."""
        return cls(name, column, codebook.type, codebook.values, codebook.missing)

    @property
    def by_label(self) -> dict[str, str]:
        """The code of each label, which is folded."""
        return {folded(as_code(label)): code for code, label in self.codes.items() if label}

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

    def of_same_file(self, evidence: Mapping["Column", T]) -> list[T]:
        """The evidence of this column's file, whichever source reads it."""
        return [
            each for other, each in evidence.items() if other.staged.export is self.staged.export
        ]

    def ambiguous(self, row: int | None, cause: str) -> DataError:
        """The refusal to guess."""
        place = f", row {row}" if row else ""
        return DataError(f"{self.staged.file}{place}: `{self.field.column}` {cause}")
