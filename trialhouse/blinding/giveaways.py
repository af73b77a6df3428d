"""Notices data from which the true arm could be read. A false alarm costs only a shuffle."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from math import sqrt

_UNLIKELY = 1e-4
_NEARLY_ABSENT = 0.2
"""Of the share that an arm would have by chance. It leaves room for some crossover."""
_FEWEST = 6


def lacks_an_arm(holders: Counter[str], everyone: Counter[str]) -> bool:
    """Whether an arm is all but absent from a group, as chance would hardly leave it."""
    from scipy.special import bdtr

    size, total = holders.total(), everyone.total()
    for arm, count in everyone.items():
        share = count / total
        if holders[arm] <= _NEARLY_ABSENT * share * size and size:
            is_everyone_else = not holders[arm] and size == total - count and total >= _FEWEST
            if is_everyone_else or bdtr(holders[arm], size, share) < _UNLIKELY:
                return True
    return False


def values_tell(cells: Iterable[tuple[Hashable, str]]) -> bool:
    """Whether some value, or having one at all, marks an arm. Each cell comes with its arm."""
    groups: dict[Hashable, Counter[str]] = {}
    for (value, arm), count in Counter(cells).items():
        groups.setdefault(value, Counter())[arm] = count
    everyone = sum(groups.values(), Counter())
    answered = everyone - groups.get(None, Counter())
    if any(lacks_an_arm(each, everyone) for each in (answered, *groups.values())):
        return True
    # Many rare values, such as the names of groups, can each belong to one arm.
    shared = [each for value, each in groups.items() if value is not None and each.total() > 1]
    pure = sum(each.total() - 1 for each in shared if len(each) == 1)
    commonest = max(everyone.values(), default=0) / max(everyone.total(), 1)
    is_mostly_pure = pure > 0.9 * sum(each.total() - 1 for each in shared)
    return is_mostly_pure and commonest**pure < _UNLIKELY


def order_tells(arms: Sequence[str]) -> bool:
    """Whether like arms sit together in a sequence, by the number of runs."""
    counts, size = Counter(arms), len(arms)
    if len(counts) < 2 or size < 4:
        return False
    changes = sum(first != second for first, second in pairwise(arms))
    differing = 1 - sum(n * (n - 1) for n in counts.values()) / (size * (size - 1))
    spread = sqrt((size - 1) * differing * (1 - differing))
    return changes == len(counts) - 1 or changes < (size - 1) * differing - 3.5 * spread
