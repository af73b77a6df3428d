"""Finds the columns that may be the unit of assignment, or may say who is in the trial."""

import re
from math import log

from trialhouse.drafting.tables import DataFile
from trialhouse.intake.readers.export import STAGED, loose

_UNIT = re.compile(
    r"(.*_)?(cluster|school|class(room)?|clinic|village|community|practice|hospital|site|facility"
    r"|cent(re|er)|household|family|ward|district|psu)_?(id|no|code|name)?"
)
_SAMPLE = re.compile(r"(.*_)?(sample|eligible|randomi[sz]ed|enrolled|in_?trial|itt)")
_UNLIKELY = log(1e-6)
_MANY_UNITS = 10
_NEARLY_ALL = 0.97
"""A slip, or a few rows from outside the trial, must not hide a cluster."""


def possible_clusters(data: DataFile, arm: int, participant: int | None) -> list[str]:
    """The columns whose values each lie in one arm, as chance would not leave them. Best first."""
    person = "file_row" if participant is None else f"c{participant}"
    sizes = data.cells(arm)
    commonest, ranked = max(sizes.values()) / sum(sizes.values()), []
    for position, column in data.columns.items():
        cells = data.cells(position)
        is_amount = any(re.fullmatch(r"-?[0-9]*[.,][0-9]*[1-9][0-9]*", cell) for cell in cells)
        if is_amount or not 4 <= len(cells) <= sum(cells.values()) / 2 or position == participant:
            continue
        found = data.connection.execute(
            f"""
            select trim(c{position}), lower(trim(c{arm})), count(distinct {person})
            from {STAGED} where trim(c{arm}) not in ('', 'NA', '.') group by all order by 3, 2
            """
        ).fetchall()
        # Each unit's commonest arm, and how many are in it.
        units = {unit: (own, size) for unit, own, size in found if unit in cells}
        arms, placed = [own for own, _ in units.values()], sum(n for _, n in units.values())
        if placed < _NEARLY_ALL * sum(size for *_, size in found):
            continue
        is_named = bool(_UNIT.fullmatch(loose(column))) and placed > len(units)
        is_chance = (placed - len(units)) * log(commonest) > _UNLIKELY
        if min(map(arms.count, arms)) > 1 and (is_named or not is_chance):
            # Where schools were assigned, classes lie in one arm too. So fewer units go first.
            is_coarse = len(units) < _MANY_UNITS and not is_named
            ranked.append((not is_named, is_coarse, len(units), column))
    return [column for *_, column in sorted(ranked)]


def sample_flags(data: DataFile) -> list[str]:
    """The columns of 0 and 1 that are named as if they told who is in the trial."""
    return [
        column
        for position, column in data.columns.items()
        if _SAMPLE.fullmatch(loose(column)) and data.cells(position).keys() == {"0", "1"}
    ]
