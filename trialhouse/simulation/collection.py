"""Fieldwork: who returns a questionnaire and when, and the dirt in what comes back."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from trialhouse.plan.expressions.binder import sealed_connection
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.model.variables import Attribute
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.simulation.answers import Answers
from trialhouse.simulation.logs import Rows, summarised_days
from trialhouse.simulation.marginals import as_text
from trialhouse.simulation.questionnaires import follow_modes, hide_unshown, plant_patterns
from trialhouse.simulation.roster import Array, Roster, attribute_in

_DEFAULT_ATTRITION = 0.1
_DAYS_BETWEEN_WAVES = 90


@dataclass
class Collected:
    """Each array has a row per wave and a column per participant."""

    cells: dict[str, Array]
    """Text, as it will be exported."""
    responded: Array
    completed: Array


def collect(
    resolved: ResolvedPlan,
    roster: Roster,
    answers: Answers,
    logs: dict[str, Rows],
    random: Generator,
) -> Collected:
    """Lose some questionnaires, date the rest, and soil their cells."""
    plan = resolved.plan
    responded = _responded(plan, roster, random)
    in_design = {attribute_in(plan, column) for column in plan.design.blocks}
    in_design.add(plan.modes.item if plan.modes else None)
    falling = {item for check in plan.checks.values() for item in check.never_decreases}
    cells = {}
    for name, codebook in resolved.codebook.items():
        values = answers.values[name]
        if name in falling and codebook.is_numeric:
            values = _with_falls(plan, codebook, values, random)
        text = as_text(values)
        text[answers.unanswered[name]] = ""
        if name not in in_design:
            _soil(plan, codebook, values, text, random)
        cells[name] = text
    hide_unshown(resolved, roster, answers, cells)
    plant_patterns(plan, cells, random)
    follow_modes(plan, cells)
    cells |= {name: np.where(responded, cells[name], "") for name in plan.items}
    days = _completed(resolved, roster, answers, logs, random)
    return Collected(cells, responded, np.where(responded, days.astype(str).astype(object), ""))


def _responded(plan: Plan, roster: Roster, random: Generator) -> Array:
    attrition = plan.simulation.attrition
    extra = np.array([attrition.extra.get(arm, 0) for arm in roster.arm])
    lost = [
        np.full(roster.size, attrition.waves.get(wave, 0))
        if wave == plan.baseline
        else attrition.waves.get(wave, _DEFAULT_ATTRITION) + extra
        for wave in plan.waves
    ]
    # Most people keep their readiness to respond from wave to wave.
    shape = (len(plan.waves), roster.size)
    readiness = np.where(
        random.random(shape) < 0.7, random.random(roster.size), random.random(shape)
    )
    return np.asarray(readiness >= np.array(lost))


def _completed(
    resolved: ResolvedPlan,
    roster: Roster,
    answers: Answers,
    logs: dict[str, Rows],
    random: Generator,
) -> Array:
    plan, order = resolved.plan, list(resolved.plan.waves)
    dirt = plan.simulation.dirt
    dates: list[Array] = []
    for position, (name, wave) in enumerate(plan.waves.items()):
        start = roster.enrolled
        if anchor := resolved.fieldwork.anchors.get(name):
            row = order.index(anchor.wave or plan.baseline)
            if not anchor.name:
                event = dates[row]
            elif anchor.kind == "cell":
                event = answers.values[anchor.name][row].astype("datetime64[D]")
            else:
                event = summarised_days(resolved, anchor.name, logs, roster.size)
            start = np.where(np.isnat(event), start, event)
        opens, late, closes = (_after(start, each) for each in (wave.opens, wave.late, wave.closes))
        usual = roster.enrolled + position * _DAYS_BETWEEN_WAVES
        last = next((day for day in (late, closes) if day is not None), None)
        first = (
            opens if opens is not None else usual if last is None else np.maximum(last - 30, start)
        )
        day = _between(first, first + (14 if position else 0) if last is None else last, random)
        chance = random.random(roster.size)
        if late is not None:
            until = late + 30 if closes is None else closes
            day = np.where(
                chance < dirt.late, _between(np.minimum(late + 1, until), until, random), day
            )
        if closes is not None:
            day = np.where(
                1 - chance < dirt.outside_window, _between(closes + 1, closes + 30, random), day
            )
        dates.append(day)
    return np.array(dates)


def _after(days: Array, duration: str | None) -> Array | None:
    """Calendar arithmetic is left to DuckDB, which also judges the windows."""
    if duration is None:
        return None
    distinct, positions = np.unique(days, return_inverse=True)
    with sealed_connection() as connection:
        query = "select (unnest(?::date[]) + ?::interval)::date"
        moved = connection.execute(query, [distinct.tolist(), duration]).fetchall()
    return np.array([day for (day,) in moved], "datetime64[D]")[positions]


def _between(first: Array, last: Array, random: Generator) -> Array:
    return np.asarray(first + random.integers(0, np.maximum((last - first).astype(int), 0) + 1))


def _with_falls(plan: Plan, codebook: Attribute, values: Array, random: Generator) -> Array:
    fallen = np.vstack([np.full(values.shape[1], np.nan), values[:-1] - 1])
    lowest = -np.inf if codebook.bounds[0] is None else codebook.bounds[0]
    falls = (random.random(values.shape) < plan.simulation.dirt.decrease) & (fallen >= lowest)
    return np.where(falls & ~np.isnan(values), fallen, values)


def _soil(plan: Plan, codebook: Attribute, values: Array, text: Array, random: Generator) -> None:
    dirt = plan.simulation.dirt
    kinds = [(dirt.blank, "")]
    kinds += [(dirt.missing_code / len(codebook.missing), code) for code in codebook.missing]
    if invalid := _invalid(codebook):
        kinds.append((dirt.invalid, invalid))
    if codebook.outliers != "false" and codebook.bounds[1] is None:
        kinds.append((dirt.outlier, str(int(abs(np.nanmax(values, initial=0))) * 10 + 100)))
    chance = np.where(text == "", 1, random.random(text.shape))
    passed = 0.0
    for share, replacement in kinds:
        text[(chance >= passed) & (chance < passed + share)] = replacement
        passed += share


def _invalid(codebook: Attribute) -> str | None:
    """An entry that the codebook neither admits nor knows as a missing code."""
    low, high = codebook.bounds
    beyond = [] if high is None else [int(high) + step for step in (2, 3, 4)]
    beyond += [] if low is None else [int(low) - step for step in (2, 3, 4)]
    candidates = [*map(str, beyond), "unreadable"]
    return next(
        (c for c in candidates if c not in codebook.missing and not codebook.admits(c)), None
    )
