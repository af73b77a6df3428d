"""Notices data from which the true arm could be read. A false alarm costs only a shuffle."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from math import sqrt
from typing import Any

from trialhouse.text import natural_order

_UNLIKELY = 1e-4
_NEARLY_ABSENT = 0.2
"""Of the share that an arm would have by chance. It leaves room for some crossover."""
_FEWEST = 6
_SEPARATORS = re.compile(r"[,;|\s]+")

Levels = dict[Any, Counter[str]]
"""How many of each arm have each value. None is no value."""


def tells_arm(cells: Iterable[tuple[str | None, str]]) -> bool:
    """Whether some texts, each given with its owner's true arm, could pick out people of one arm.

    This is the one test of all that a blind study writes. It looks at the whole text, at its parts
    (the options that were ticked, a day, a time) and at its shape, by level and by rank.
    """
    counts = Counter(cells)
    views: list[Callable[[str], Any]] = [_rank, _shape, len, _last_part, _weekday]
    for view in views:
        levels: Levels = {}
        for (text, arm), count in counts.items():
            levels.setdefault(view(text) if text else None, Counter())[arm] += count
        if _a_level_tells(levels) or _a_range_tells(levels):
            return True
    return _a_part_tells(counts)


def _rank(text: str) -> Any:
    """Numbers sort by their size, and anything else as a list of files would."""
    if re.fullmatch(r"-?[0-9.]+e[-+]?[0-9]+", text):
        with suppress(ValueError):
            return ((float(text), ""),), text
    parts, _ = natural_order(text)
    return tuple(parts), text


def _shape(text: str) -> str:
    """`3.0` and `4.5` have one shape, and `3` another."""
    return re.sub("[a-z]+", "a", re.sub("[A-Z]+", "A", re.sub("[0-9]+", "9", text)))


def _last_part(text: str) -> Any:
    """Such as the time after a day, or a number's decimals."""
    return _rank(re.split(r"[ T.]", text)[-1])


def _weekday(text: str) -> int:
    try:
        return date.fromisoformat(text[:10]).weekday() if text[4:5] == "-" else -1
    except ValueError:
        return -1


def _total(levels: Iterable[Counter[str]]) -> Counter[str]:
    total = Counter[str]()
    for each in levels:
        total.update(each)
    return total


def lacks_an_arm(holders: Counter[str], everyone: Counter[str]) -> bool:
    """Whether an arm is all but absent from a group, as chance would hardly leave it."""
    size, total = holders.total(), everyone.total()
    for arm, count in everyone.items():
        share = count / total
        if holders[arm] <= _NEARLY_ABSENT * share * size and size:
            if not holders[arm] and size == total - count and total >= _FEWEST:
                return True
            if (1 - share) ** size < _UNLIKELY and _at_most(holders[arm], size, share) < _UNLIKELY:
                return True
    return False


def _at_most(count: int, size: int, share: float) -> float:
    from scipy.special import bdtr

    return float(bdtr(count, size, share))


def _a_level_tells(levels: Levels) -> bool:
    """Some value, or having one at all."""
    everyone = _total(levels.values())
    answered = everyone - levels.get(None, Counter())
    if any(lacks_an_arm(each, everyone) for each in (answered, *levels.values())):
        return True
    # Many rare values, such as the names of groups, can each belong to one arm.
    shared = [each for value, each in levels.items() if value is not None and each.total() > 1]
    pure = sum(each.total() - 1 for each in shared if len(each) == 1)
    commonest = max(everyone.values(), default=0) / max(everyone.total(), 1)
    is_mostly_pure = pure > 0.9 * sum(each.total() - 1 for each in shared)
    return is_mostly_pure and commonest**pure < _UNLIKELY


def _a_range_tells(levels: Levels) -> bool:
    """All values above or below some point, or a long stretch in between."""
    ordered = [levels[value] for value in sorted(levels.keys() - {None})]
    everyone = _total(ordered)
    for inwards in (ordered, ordered[::-1]):
        tail = Counter[str]()
        for level in inwards:
            tail.update(level)
            if lacks_an_arm(tail, everyone):
                return True
    for arm, count in everyone.items():
        stretch = 0
        for level in ordered:
            stretch = 0 if level[arm] else stretch + level.total()
            # A stretch could have begun after any member of the arm.
            if stretch and count * (1 - count / everyone.total()) ** stretch < _UNLIKELY:
                return True
    return False


def _a_part_tells(counts: Counter[tuple[str | None, str]]) -> bool:
    """Having some option or word, or lacking it."""
    everyone = Counter[str]()
    parts: Levels = {}
    for (text, arm), count in counts.items():
        if text:
            everyone[arm] += count
            for part in set(_SEPARATORS.split(text)):
                parts.setdefault(part, Counter())[arm] += count
    return any(
        lacks_an_arm(each, everyone) or lacks_an_arm(everyone - each, everyone)
        for each in parts.values()
        if each.total() > 1
    )


def order_tells(arms: Sequence[str]) -> bool:
    """Whether like arms sit together in a sequence, by the number of runs."""
    counts, size = Counter(arms), len(arms)
    if len(counts) < 2 or size < 4:
        return False
    changes = sum(first != second for first, second in pairwise(arms))
    differing = 1 - sum(n * (n - 1) for n in counts.values()) / (size * (size - 1))
    spread = sqrt((size - 1) * differing * (1 - differing))
    return changes == len(counts) - 1 or changes < (size - 1) * differing - 3.5 * spread
