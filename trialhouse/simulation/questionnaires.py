"""What the way of answering does to simulated cells: short forms and response patterns."""

import numpy as np
from numpy.random import Generator

from trialhouse.plan.expressions.binder import sealed_connection
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.model.variables import Attribute
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.review.fieldwork import options_of
from trialhouse.simulation.answers import Answers
from trialhouse.simulation.conditions import Conditions
from trialhouse.simulation.roster import Array, Roster


def hide_unshown(
    resolved: ResolvedPlan, roster: Roster, answers: Answers, cells: dict[str, Array]
) -> None:
    """Blank the items that a form would not show, given the answers as they were entered."""
    if not resolved.fieldwork.shown:
        return
    entered = {
        name: np.where(
            _is_valid(resolved.codebook[name], cells[name]) | answers.unanswered[name],
            values,
            np.array(None if values.dtype == object else np.nan),
        )
        for name, values in answers.values.items()
    }
    with sealed_connection() as connection:
        conditions = Conditions(connection, resolved, roster)
        for name, condition in resolved.fieldwork.shown.items():
            cells[name][~conditions.holds(condition, entered)] = ""


def _is_valid(codebook: Attribute, texts: Array) -> Array:
    if codebook.type == "choices":
        return np.asarray(texts != "")
    return np.isin(texts, [text for text in set(texts.ravel()) if text and codebook.admits(text)])


def plant_patterns(plan: Plan, cells: dict[str, Array], random: Generator) -> None:
    """Overwrite some questionnaires with one option, two in turn, or all in order up or down."""
    for pattern in plan.patterns.values():
        chosen = random.random(cells[pattern.items[0]].shape) < plan.simulation.dirt.patterned
        for position, person in np.argwhere(chosen):
            wave, kind, pick = list(plan.waves)[position], random.integers(4), 0
            for name in pattern.items:
                if wave in plan.waves_of_item(plan.items[name]):
                    options = options_of(plan.items[name])
                    pick = _next_pick(int(kind), pick, len(options))
                    cells[name][position, person] = options[pick - 1]


def _next_pick(kind: int, last: int, size: int) -> int:
    """Options count from 1, and `last` is 0 at the first item."""
    up = last + 1 if last < size else 1
    down = last - 1 if 1 < last <= size + 1 else size
    return [1, min(2, size) if last == 1 else 1, up, down][kind]


def follow_modes(plan: Plan, cells: dict[str, Array]) -> None:
    """Blank what a short form does not ask. The baseline is taken in full."""
    if not plan.modes:
        return
    modes, short_forms = cells[plan.modes.item], plan.modes.short_forms
    if full := [code for code in plan.items[plan.modes.item].values if code not in short_forms]:
        modes[0, np.isin(modes[0], list(short_forms))] = full[0]
    for mode, asked in short_forms.items():
        for name in plan.items.keys() - {*asked, plan.modes.item}:
            cells[name][modes == mode] = ""
