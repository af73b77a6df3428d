"""One view of attributes, items and measures, for code that does not care which it has."""

from dataclasses import dataclass, field
from typing import Literal

from trialhouse.plan.model.variables import Attribute

SQL_TYPES = {
    "integer": "BIGINT",
    "number": "DOUBLE",
    "category": "VARCHAR",
    "choices": "VARCHAR[]",
    "date": "DATE",
    "text": "VARCHAR",
    "continuous": "DOUBLE",
    "count": "BIGINT",
    "binary": "INTEGER",
}

FIXED_COLUMNS = {
    "participant_id": "VARCHAR",
    "wave": "VARCHAR",
    "wave_order": "INTEGER",
    "arm": "VARCHAR",
    "design_block": "VARCHAR",
    "design_cluster": "VARCHAR",
    "design_enrolled": "DATE",
    "wave_completed": "DATE",
    "is_assessed": "BOOLEAN",
    "is_late": "BOOLEAN",
    "is_unreliable": "BOOLEAN",
}
"""The columns of marts.analysis that every study has. Expressions can read them."""

PARTICIPANT_COLUMNS = {"participant_id", "arm", "design_block", "design_cluster", "design_enrolled"}
"""Those of the fixed columns that are the same at every wave."""


@dataclass
class Variable:
    """A typed column of marts.analysis."""

    name: str
    kind: Literal["attribute", "item", "measure"]
    type: str
    label: str
    waves: list[str]
    """The waves at which it can have a value."""
    codes: dict[str, str | None] = field(default_factory=dict)
    is_binary: bool = False
    flags_outliers: bool = False
    favourable: str | None = None
    inputs: set[str] = field(default_factory=set)
    """Every variable and fixed column that it is built from, however indirectly."""
    is_conditional: bool = False
    """Whether it is defined only for people chosen by what happened after randomisation."""
    follows_randomisation: bool = False
    """Whether it records what happened after randomisation, though it has a value at baseline."""

    @property
    def sql_type(self) -> str:
        """Its type in the warehouse."""
        return SQL_TYPES[self.type]

    @property
    def is_numeric(self) -> bool:
        """Whether it can be an outcome."""
        return self.sql_type in ("BIGINT", "DOUBLE", "INTEGER")

    @classmethod
    def asked(
        cls, name: str, kind: Literal["attribute", "item"], codebook: Attribute, waves: list[str]
    ) -> "Variable":
        """An attribute or item."""
        return cls(
            name,
            kind,
            codebook.type,
            codebook.label or name,
            waves,
            codebook.values,
            is_binary=codebook.type == "integer" and codebook.bounds == (0, 1),
            flags_outliers=codebook.outliers != "false",
            favourable=codebook.favourable,
            follows_randomisation=codebook.after_baseline,
        )
