"""Cuts a compiled model into the pieces that each make a column.

It rests on the models' layout: a CTE starts and ends in the first column, and a variable's
expression starts with a comma eight columns in and ends with its quoted name.
"""

import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

_CTE = re.compile(
    r'^((?:--.*\n)*)(?:with )?(\w+|"[^\n]+") as (?:[a-z ]+ )?\($(?s:(.*?))^\)', re.MULTILINE
)
_COLUMN = re.compile(
    r'^((?: {8}--.*\n)*) {8}, ((?:.*\n(?= {9}| {8}[^-, ]))*?.* as "((?:[^"\n]|"")+)")$',
    re.MULTILINE,
)


class Piece(NamedTuple):
    """A column's expression or a whole CTE, with the comment above it."""

    step: str
    """The CTE."""
    column: str | None
    comment: str
    sql: str

    @property
    def owner(self) -> str:
        """The variable, rule or log after which it is named."""
        return (self.column or self.step).replace('""', '"').rsplit(":", 1)[0]


def columns(model: str) -> Iterator[Piece]:
    """The expressions that the plan adds to a model, in order."""
    for cte in _CTE.finditer(model):
        for comment, sql, column in _COLUMN.findall(cte[3]):
            flush = sql.replace("\n        ", "\n")
            yield Piece(cte[2].strip('"'), column, textwrap.dedent(comment), flush)


def steps(model: str) -> Iterator[Piece]:
    """Each CTE of a model, whole, followed by its expressions."""
    for cte in _CTE.finditer(model):
        yield Piece(cte[2].strip('"'), None, cte[1], cte[0].removeprefix(cte[1]))
        yield from columns(cte[0])
