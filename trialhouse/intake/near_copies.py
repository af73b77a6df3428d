"""Finds the name of an arm, block or cluster that looks like a slip for another."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import SequenceMatcher

from trialhouse.intake.readers.export import folded

MOST_ARMS = 40
"""A column with more values than this is not the arm, and may well hold names."""

_SHORTEST_WORD = 5


def respelt(sizes: Mapping[str, int]) -> dict[str, str]:
    """Each name that differs from a commoner one only in punctuation, accents or zeros."""
    commonest: dict[str, str] = {}
    found = {}
    for name in sorted(sizes, key=lambda name: (-sizes[name], len(name), name)):
        if (usual := commonest.setdefault(_bare(name) or name, name)) != name:
            found[name] = usual
    return found


def near_copies(sizes: Mapping[str, int]) -> dict[str, str]:
    """The same for arms, and each rare arm that is a common one mistyped."""
    if len(sizes) > MOST_ARMS:
        return {}
    return {
        name: usual
        for name in sizes
        for usual in sizes
        if sizes[name] * 2 < sizes[usual] and _is_mistyped(name, usual)
    } | respelt(sizes)


def near_copy_advice(name: str, usual: str) -> str:
    """What to tell the team of one such arm."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name)
    return (
        f"the arm `{shown}` is a near copy of `{usual}`. Correct the roster or, if it is an arm "
        "of its own, list every arm in `design.arms`."
    )


def _bare(name: str) -> str:
    """`CBT+` is not `CBT`, nor `1.5` `15`, nor `-1` `1`."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", folded(name)))
    parts = re.findall(
        r"(?:^-|(?<= )-)?[0-9]+(?:[.,][0-9]+)?|[^\s!-/:-@\[-`{-~\x00-\x1f]|[+<>]|(?<=\w)-$", letters
    )
    return " ".join(re.sub(r"^0+(?=[0-9])", "", part) for part in parts)


def _is_mistyped(name: str, usual: str) -> bool:
    """One slip of the keys. `Group A` and `Group B`, or `dose1` and `dose2`, differ by design."""
    first, second = (_bare(each).replace(" ", "") for each in (name, usual))
    marks = [
        re.findall(r"[0-9+<>]+|(?<![A-Za-z])[A-Za-z]\b|(?<=[a-z])[A-Z]\b|\bI+\b", n)
        for n in (name, usual)
    ]
    if len(second) < _SHORTEST_WORD or marks[0] != marks[1]:
        return False
    shared = sum(each.size for each in SequenceMatcher(None, first, second).get_matching_blocks())
    return max(len(first), len(second)) - shared <= 1
