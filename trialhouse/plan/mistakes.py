"""Mistakes in a plan, collected so that all are reported at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from trialhouse.errors import UsageError
from trialhouse.text import counted

Location = tuple[str | int, ...]
"""The keys and list positions that lead to a part of the plan."""


@dataclass(frozen=True)
class Mistake:
    """What is wrong, and where."""

    location: Location
    cause: str
    line: int = 0
    file: Path | None = None
    written: Location | None = None
    """The location as the author wrote it, who may have used a range or a short form."""

    def __str__(self) -> str:
        keys = ".".join(str(key) for key in self.written or self.location if isinstance(key, str))
        parts = [f"{self.file}:{self.line}", keys, self.cause.strip()]
        return ": ".join(filter(None, parts))


class PlanError(UsageError):
    """A plan with mistakes."""

    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        # A range of names shares one line, so its mistake is worth saying once.
        distinct: dict[tuple[str, int, str], Mistake] = {}
        for mistake in mistakes:
            distinct.setdefault((str(mistake.file), mistake.line, mistake.cause), mistake)
        self.mistakes = [distinct[key] for key in sorted(distinct)]
        lines = [str(mistake) for mistake in self.mistakes]
        super().__init__("\n".join([*lines, f"The plan has {counted(len(lines), 'mistake')}."]))
