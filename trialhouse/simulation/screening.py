"""A simulated screening log: the randomised meet the criteria, and most of the others fail one."""

import numpy as np
from numpy.random import Generator

from trialhouse.plan.model.logs import SCREENING
from trialhouse.plan.model.simulation import Distribution
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.simulation.logs import Rows, waves_of_log
from trialhouse.simulation.marginals import values_for
from trialhouse.simulation.roster import Array, Roster

_REDRAWS = 40
_ELIGIBLE_BUT_LOST = 0.1
_UP_TO_SIXTY_YEARS_AGO = Distribution(days_from_enrolment=(-21915, 0))


def draw_screening(resolved: ResolvedPlan, roster: Roster, random: Generator) -> Rows:
    """Fields are drawn again until each person meets the criteria that they are meant to."""
    plan, criteria = resolved.plan, list(resolved.fieldwork.criteria.values())
    log, settings = plan.all_logs[SCREENING], plan.simulation
    others = round(settings.screening.excluded * roster.size)
    person = np.concatenate([np.arange(roster.size), np.full(others, -1)])
    day = np.concatenate([roster.enrolled, random.choice(roster.enrolled, others)])
    rows = Rows(SCREENING, person, {"logged_on": day, "design_enrolled": day})
    rows.values["participant_id"] = np.where(person >= 0, roster.participant[person], "")
    rows.values["wave"] = np.full(len(person), waves_of_log(resolved, log)[0], object)

    def draw(name: str) -> Array:
        spread = settings.screening.variables.get(name) or _UP_TO_SIXTY_YEARS_AGO
        return values_for(log.fields[name], spread, random.standard_normal(len(day)), random, day)

    rows.values |= {name: draw(name) for name in log.fields}
    if not criteria:
        return rows
    chance = np.where(person >= 0, settings.dirt.ineligible, 1 - _ELIGIBLE_BUT_LOST)
    to_fail = random.integers(len(criteria), size=len(person))
    to_fail[random.random(len(person)) >= chance] = -1
    for redraws_left in reversed(range(_REDRAWS)):
        verdicts = rows.evaluate(resolved, [f"coalesce({each.sql}, false)" for each in criteria])
        wrong = [met.astype(bool) == (to_fail == n) for n, met in enumerate(verdicts)]
        if not np.any(wrong):
            break
        is_sound = ~np.any(wrong, axis=0) & (to_fail < 0)
        for criterion, rows_wrong in zip(criteria, wrong, strict=True):
            read = {
                r.name for c in (criterion.met, *criterion.amended.values()) for r in c.references
            }
            names = [name for name in log.fields if name in read or read & log.scores.keys()]
            if redraws_left > _REDRAWS // 4 or not is_sound.any():
                fresh = {name: draw(name) for name in names} if rows_wrong.any() else {}
            else:
                # A rare answer is borrowed from an eligible person screened about the same day.
                donors = np.flatnonzero(is_sound)[np.argsort(day[is_sound], kind="stable")]
                near = np.searchsorted(day[donors], day) + random.integers(-3, 3, len(day))
                fresh = {n: rows.values[n][donors[near.clip(0, len(donors) - 1)]] for n in names}
            for name, values in fresh.items():
                rows.values[name] = np.where(rows_wrong, values, rows.values[name])
    return rows
