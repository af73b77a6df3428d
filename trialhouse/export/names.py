"""Column names that Stata, SPSS and R all accept."""

import re
import unicodedata

_LONGEST = 28
"""Stata allows 32, and the scripts add a prefix."""
_RESERVED = frozenset(
    [
        "all",
        "and",
        "break",
        "by",
        "byte",
        "double",
        "else",
        "eq",
        "false",
        "float",
        "for",
        "function",
        "ge",
        "gt",
        "if",
        "in",
        "inf",
        "int",
        "le",
        "long",
        "lt",
        "na",
        "nan",
        "ne",
        "next",
        "not",
        "null",
        "or",
        "repeat",
        "strl",
        "to",
        "true",
        "using",
        "while",
        "with",
    ]
)


class Names:
    """Hands out each safe name once."""

    def __init__(self) -> None:
        self.taken: set[str] = set()

    def safe(self, wanted: str) -> str:
        """`wanted` itself where it can be, and otherwise something like it."""
        plain = unicodedata.normalize("NFKD", wanted).encode("ascii", "ignore").decode()
        plain = re.sub(r"\W", "_", plain)
        if not plain[:1].isalpha() or plain.lower() in _RESERVED or re.fullmatch(r"str\d+", plain):
            plain = f"v_{plain}"
        name, number = plain[:_LONGEST], 1
        while name.lower() in self.taken:
            number += 1
            name = f"{plain[: _LONGEST - len(str(number)) - 1]}_{number}"
        self.taken.add(name.lower())
        return name


def comment(*parts: str) -> str:
    """Text for a script's comment, without anything that could end it or expand a macro."""
    return re.sub(r"[^\w ,.:()-]", " ", ", ".join(parts))
