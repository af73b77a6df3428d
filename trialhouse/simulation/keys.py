"""The simulated cells of the design's columns. A cluster or an identifier may span several."""

import numpy as np

from trialhouse.plan.model.design import Design
from trialhouse.plan.model.key_columns import columns_of
from trialhouse.plan.model.plan import Plan
from trialhouse.simulation.roster import Array, Roster, block_levels


def design_cells(plan: Plan, roster: Roster) -> dict[str, Array]:
    """Each participant's cell in the columns of the design, and of an identifier in parts."""
    design, cells = plan.design, dict(roster.blocks)
    for position, column in enumerate(design.arm):
        parts = [[*arm.split(" / ", len(design.arm) - 1), *["1"] * position] for arm in roster.arm]
        cells[column] = np.array([each[position] for each in parts], object)
    clusters = columns_of(design.cluster)
    identifier = design.participant if isinstance(design.participant, list) else []
    if clusters:
        own = clusters[_last_free(clusters, [*design.blocks, *design.arm])]
        cells[own] = (roster.cluster + 1).astype(str).astype(object)
    if identifier:
        cells[identifier[numbered_part(design)]] = roster.participant
    for column in (each for each in [*clusters, *identifier] if each not in cells):
        levels = np.array(list(block_levels(plan, column)), object)
        cells[column] = levels[roster.cluster % len(levels)]
    if design.enrolled:
        cells[design.enrolled] = roster.enrolled.astype(str).astype(object)
    return cells


def numbered_part(design: Design) -> int:
    """Which of the identifier's columns holds the participant's number."""
    taken = [*design.blocks, *design.arm, *columns_of(design.cluster)]
    return _last_free(columns_of(design.participant), taken)


def _last_free(columns: list[str], taken: list[str]) -> int:
    return max((n for n, each in enumerate(columns) if each not in taken), default=-1)


def identifier_cells(
    plan: Plan, roster: Roster, columns: list[str], numbers: Array
) -> dict[str, Array]:
    """A file's identifier columns, for rows with these numbers. A stranger's may be any."""
    parts = [numbers]
    if len(identifier := columns_of(plan.design.participant)) > 1:
        cells, places = design_cells(plan, roster), {n: i for i, n in enumerate(roster.participant)}
        person = np.array([places.get(number, 0) for number in numbers], int)
        parts = [np.where(numbers == "", "", cells[column][person]) for column in identifier]
        parts[numbered_part(plan.design)] = numbers
        if len(columns) == 1:
            whole = [" / ".join(row) if all(row) else "" for row in zip(*parts, strict=True)]
            parts = [np.array(whole, object)]
    return dict(zip(columns, parts, strict=False))
