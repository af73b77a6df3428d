"""What each kind of workbook is asked for."""

import re
from dataclasses import dataclass, field

NOT_AVAILABLE = "#N/A"
"""A lookup that found nothing, or R's NA. Unlike the other errors, it means no answer."""
NOT_CALCULATED = "#UNCALCULATED!"

Place = tuple[int, int]
"""A cell's row number, from 1, and its column's position, from 0."""


@dataclass
class Marks:
    """The cells of one sheet that show something other than their stored value."""

    faults: dict[Place, str] = field(default_factory=dict)
    percentages: set[Place] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """The first and the last cell of each range."""


def shows_percentage(number_format: str) -> bool:
    """Whether a format multiplies by 100. A sign in quotes, or after a backslash, is only text."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)
