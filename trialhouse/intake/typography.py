"""Finds the curly quotes, dashes, odd spaces and other scripts' digits in staged columns."""

from collections.abc import Iterable

from trialhouse.intake.readers.export import STAGED
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection
from trialhouse.text import plain

Replacements = dict[str, str]
"""Maps a piece of a cell to what it is read as. They are made in order."""


def make_plain(connection: Connection, positions: Iterable[int]) -> dict[int, Replacements]:
    """Put plain characters in some staged columns, and return what was replaced in each."""
    if not (positions := sorted(set(positions))):
        return {}
    tests = ", ".join(f"bool_or(strlen(c{n}) <> length(c{n}))" for n in positions)
    (found,) = connection.execute(f"select {tests} from {STAGED}").fetchall()
    made = {}
    for position in (each for each, is_odd in zip(positions, found, strict=True) if is_odd):
        cell = f"c{position}"
        characters = connection.execute(
            f"select distinct unnest(regexp_extract_all({cell}, '[^[:ascii:]]')) "
            f"from (select distinct {cell} from {STAGED}) order by 1"
        ).fetchall()
        if replacements := {each: plain(each) for (each,) in characters if plain(each) != each}:
            for old, new in replacements.items():
                cell = f"replace({cell}, {literal(old)}, {literal(new)})"
            connection.execute(f"update {STAGED} set c{position} = {cell}").fetchall()
            made[position] = replacements
    return made
