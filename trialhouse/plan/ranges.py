"""`a01..a12` stands for the twelve names."""

import re

MOST_NAMES_IN_RANGE = 10_000

_RANGE = re.compile(r"(\S*?)([0-9]{1,9})([^\s0-9]*)\.\.\1([0-9]{1,9})\3")
_FROM_NEGATIVE = re.compile(r"()(-[0-9]{1,9})()\.\.(-?[0-9]{1,9})")


def expand(text: str) -> list[str]:
    """The names that `text` stands for: itself, unless it is a range."""
    if ".." not in text or len(text) >= 300:
        return [text]
    signed = _FROM_NEGATIVE.fullmatch(text)
    match = signed if signed and int(signed[2]) < int(signed[4]) else _RANGE.fullmatch(text)
    if not match:
        return [text]
    prefix, first, suffix, last = match.groups()
    numbers = range(int(first), int(last) + 1)
    if not numbers:
        raise ValueError(f"the range `{text}` runs backwards. Put the lower number first.")
    if len(numbers) > MOST_NAMES_IN_RANGE:
        raise ValueError(
            f"the range `{text}` has {len(numbers):,} names, and the limit is "
            f"{MOST_NAMES_IN_RANGE:,}. Check its ends."
        )
    width = 1 if match is signed else len(first)
    return [f"{prefix}{number:0{width}d}{suffix}" for number in numbers]
