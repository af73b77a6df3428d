"""What each kind of workbook is asked for."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from trialhouse.intake.readers.displays import LONGEST_DURATION

BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 55), 57, 58), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47, 55, 56), "h:mm"),
}
"""A format of the same kind as each that a workbook names only by its number."""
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
    times: dict[Place, timedelta | datetime | float] = field(default_factory=dict)
    """calamine wraps a time at midnight, and makes a time of a negative date."""

    def add_time(self, place: Place, days: float, kind: str | None) -> None:
        """Note a number under a format of some kind, if calamine may misread it."""
        if kind == "clock" and abs(days) < LONGEST_DURATION.days:
            self.times[place] = timedelta(milliseconds=round(days * 86_400_000))
        elif kind in ("clock", "date") and days < 0:
            self.times[place] = days


def shows_percentage(number_format: str) -> bool:
    """Whether a format multiplies by 100."""
    return "%" in _codes(number_format)


def time_kind(number_format: str) -> str | None:
    """`clock` for a format of times without a year, and `date` for any other of dates."""
    codes = _codes(number_format).lower().replace("general", "")
    if re.search("[0#?]", re.sub(r"s\.0+", "s", codes)):
        return None
    if re.search("[hs]", codes) and "y" not in codes:
        return "clock"
    return "date" if re.search("[dy]", codes) else None


def _codes(number_format: str) -> str:
    """What is in quotes, or after a backslash, is only text. `[h]` is a code, but `[Red]` not."""
    return re.sub(r'"[^"]*"|[\\_*].|\[(?![hHmMsS]+\])[^\]]*\]', "", number_format)
