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
_COMMENT_OR_QUOTED = re.compile(r"""--.*|'[^']*'|"[^"]*\"""")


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


def steps(model: str) -> Iterator[Piece]:
    """Each CTE of a model, whole, followed by the expressions that the plan adds to it."""
    # A line break in a quoted name or text is no part of the layout.
    masked = _COMMENT_OR_QUOTED.sub(lambda found: found[0].replace("\n", "\0"), model)
    for cte in _CTE.finditer(masked):
        step = _unmasked(cte[2].strip('"'))
        yield Piece(step, None, cte[1], _unmasked(cte[0].removeprefix(cte[1])))
        for comment, sql, column in _COLUMN.findall(cte[3]):
            flush = _unmasked(sql.replace("\n        ", "\n"))
            yield Piece(step, _unmasked(column), textwrap.dedent(comment), flush)


def _unmasked(text: str) -> str:
    return text.replace("\0", "\n")
