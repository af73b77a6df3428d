"""Small pieces of wording and ordering that every layer shares."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from difflib import SequenceMatcher, get_close_matches
from functools import cache

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_TYPOGRAPHY = {
    **dict.fromkeys("\u2018\u2019\u201a\u201b\u2032\u02bc\u00b4", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u201f\u2033\u00ab\u00bb", '"'),
    "\u2212": "-",
    "\u2026": "...",
    "\u066b": ".",  # The Arabic decimal mark, and its mark for thousands.
    "\u066c": "",
}


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate most like `name`, if any is like it."""
    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(name.casefold(), by_folded, n=5, cutoff=0.6)
    return next((by_folded[each] for each in matches if _is_near(name.casefold(), each)), None)


def _is_near(name: str, other: str) -> bool:
    """A slip or two apart, or a shortening. Long names share many letters by chance."""
    matcher = SequenceMatcher(None, other, name)
    shared = sum(block.size for block in matcher.get_matching_blocks())
    return (
        matcher.ratio() >= 0.75
        or len(name) + len(other) - 2 * shared <= 2
        or shared == min(len(name), len(other))
        or name.rsplit(".", 1)[0] == other.rsplit(".", 1)[0]
    )


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or else lists the valid ones."""
    valid = list(candidates)
    if match := nearest(name, valid):
        return f"Did you mean `{match}`?"
    return f"Choose from {listing(f'`{each}`' for each in valid)}." if valid else ""


def listing(things: Iterable[object], most: int = 12) -> str:
    """`a, b and c`, cut short after `most` things."""
    words = [str(thing) for thing in things]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, singular: str, plural: str = "") -> str:
    """`1 row`, `2 rows`."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def place(file: object, rows: Iterable[int]) -> str:
    """`data/a.csv, rows 3 and 9`, or just the file."""
    numbers = sorted(set(rows))
    if not numbers:
        return str(file)
    return f"{file}, {'row' if len(numbers) == 1 else 'rows'} {listing(numbers, most=10)}"


def natural_order(text: str) -> tuple[list[tuple[float, str]], str]:
    """A sort key under which `2` comes before `10`, and `-2` before `1.5`."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        return [(float(text), "")], text
    parts = re.findall(r"([0-9]+)|([^0-9]+)", text)
    return [(float(digits or "inf"), word.casefold()) for digits, word in parts], text


def as_code(text: str) -> str:
    """A code as the `code` dbt macro spells it: `1.0` is `1`, and `001` keeps its zeros."""
    return re.sub(r"^(-?[0-9]+)\.0+$", r"\1", text.strip())


def plain(text: str) -> str:
    """Text as a plain keyboard types it: its quotes, dashes, spaces and digits are ASCII's."""
    return text if text.isascii() else "".join(map(_plain_character, text))


@cache
def _plain_character(character: str) -> str:
    kind = unicodedata.category(character)
    if kind == "Nd" or "\uff01" <= character <= "\uff5e":
        return str(unicodedata.decimal(character, unicodedata.normalize("NFKC", character)))
    by_kind = {"Cf": "", "Zs": " ", "Zl": " ", "Zp": " ", "Pd": "-"}
    return _TYPOGRAPHY.get(character, by_kind.get(kind, character))


def printable(text: str) -> str:
    """With a space for each character that XML cannot hold, or that a browser shows as a box."""
    return _UNPRINTABLE.sub(" ", text)


def long_date(day: date) -> str:
    """Such as `5 March 2024`."""
    return f"{day.day} {day:%B %Y}"
