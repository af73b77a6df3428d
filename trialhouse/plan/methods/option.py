"""What the rest of Trialhouse knows of an analysis's option."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from pydantic.fields import FieldInfo


@dataclass(frozen=True)
class Option:
    """Annotates a field of `Variant`, which has the option's type, default and meaning."""

    taken_with: str | None = None
    """The methods that take it are those with this name in their record's `options`. None: all."""
    lock: Literal["value", "unordered", "resolved", "never"] = "value"
    """A lock holds it only where it is not at its default, so a new option changes no hash. Of a
    `resolved` one, `canonical.py` holds what it came to in each fit. `never` is for one
    that can change no number."""
    affects: Literal["estimates", "subgroups", "balance", "posteriors"] = "estimates"
    """The results that a change to it, or a note on it, reaches."""
    is_lenient: bool = False
    """Whether it may be written where no method takes it. If not, that is a mistake."""
    warns_unless: Literal["every_fit", "any_fit"] | None = None
    """Which fits must use it, or else `check` warns. `every_fit` counts those that inherit it."""
    used_if: Callable[[Any], object] = lambda _: True
    """Whether a `Fit` whose method takes it has a use for it."""
    hint: str = ""
    """What it is, for the message to a plan whose method `needs` it."""

    @classmethod
    def of(cls, field: FieldInfo) -> "Option":
        """A field without one is taken by all methods, and locked by its value."""
        return next((each for each in field.metadata if isinstance(each, cls)), cls())


OPTIONS: dict[str, Option] = {}
"""By key. `model/analysis.py` registers them: it needs the methods' names, so cannot be imported
from here."""
