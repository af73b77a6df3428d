"""What the data checks found."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

Severity = Literal["stop", "warn"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One row is a data check that passed, or one fault that a check found."""

    suite: str
    """The suite of expectations: the table that was checked."""
    name: str
    """The check."""
    expectation: str
    """The Great Expectations type that carried it out."""
    severity: Severity
    """`stop` or `warn`: what a failure does to the run."""
    passed: bool
    """Whether the expectation was met."""
    parameters: str = "{}"
    """The expectation's arguments, as JSON."""
    rows_checked: int = 0
    """The rows of the frame that was checked."""
    rows_unexpected: int = 0
    """How many of them were unexpected."""
    message: str | None = None
    """The file, rows, cause and remedy. It never names a participant."""


def messages(findings: Iterable[Finding], severity: Severity, most: int) -> list[str]:
    """The messages of one severity, with at most `most` from each check."""
    failed = [each for each in findings if not each.passed and each.severity == severity]
    lines = []
    for _, group in groupby(failed, key=lambda finding: finding.name):
        texts = list(dict.fromkeys(finding.message or "" for finding in group))
        lines += texts[:most]
        if len(texts) > most:
            lines[-1] += f" There are {len(texts) - most:,} more like it."
    return lines
