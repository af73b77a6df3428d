"""A simulated population in which everyone appears once in each arm, with the same luck.

The arms then differ only by what treatment does, so the population's true effects are known.
"""

from dataclasses import dataclass, replace

import numpy as np

from trialhouse.plan.model.logs import SCREENING
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.simulation.answers import draw_answers
from trialhouse.simulation.collection import Collected, collect
from trialhouse.simulation.keys import numbered_part
from trialhouse.simulation.layout import lay_out
from trialhouse.simulation.logs import Rows, draw_logs
from trialhouse.simulation.records import record_sheets, with_records
from trialhouse.simulation.roster import Array, Roster, draw_roster
from trialhouse.simulation.saving import save_exports
from trialhouse.simulation.screening import draw_screening
from trialhouse.study.folder import StudyFolder


@dataclass
class Twins:
    """Person `i`, in the arm at position `a`, has the number `a * len(unit) + i + 1`."""

    arms: list[str]
    unit: Array
    """Each person's cluster, in ascending order. Without clusters, each is their own."""
    part: int
    """Which part of an identifier is the number."""

    def numbers(self, identifiers: Array) -> Array:
        """The number of each participant."""
        return np.array([int(each.split(" / ")[self.part]) for each in identifiers])


def simulate_twins(study: StudyFolder, resolved: ResolvedPlan, size: int, seed: int) -> Twins:
    """Write the exports of `size` people in every arm."""
    plan = resolved.plan

    def luck(stage: int) -> np.random.Generator:
        return np.random.default_rng([seed, 0, stage])

    people = draw_roster(plan, size, luck(0))
    arms, units = sorted(set(people.arm)), people.cluster.max() + 1
    rosters, collections, all_logs = [], [], []
    for position, arm in enumerate(arms):
        roster = replace(
            people,
            participant=(np.arange(size) + position * size + 1).astype(str).astype(object),
            arm=np.full(size, arm, object),
        )
        logs = draw_logs(resolved, roster, luck(1))
        if plan.screening:
            logs[SCREENING] = draw_screening(resolved, roster, luck(2))
        answers = draw_answers(resolved, roster, luck(3))
        collections.append(collect(resolved, roster, answers, logs, luck(4)))
        rosters.append(roster)
        all_logs.append(logs)
    roster = Roster(
        participant=np.concatenate([each.participant for each in rosters]),
        arm=np.concatenate([each.arm for each in rosters]),
        cluster=np.concatenate([people.cluster + n * units for n in range(len(arms))]),
        blocks=_joined([each.blocks for each in rosters]),
        enrolled=np.tile(people.enrolled, len(arms)),
    )
    collected = Collected(
        _joined([each.cells for each in collections]),
        np.hstack([each.responded for each in collections]),
        np.hstack([each.completed for each in collections]),
    )
    logs = {name: _joined_rows([each[name] for each in all_logs], size) for name in all_logs[0]}
    records = record_sheets(plan, roster, collected, logs, luck(5))
    save_exports(study, plan, with_records(lay_out(plan, roster, collected, luck(6)), records))
    return Twins(arms, people.cluster, numbered_part(plan.design))


def _joined(parts: list[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.hstack([part[name] for part in parts]) for name in parts[0]}


def _joined_rows(parts: list[Rows], size: int) -> Rows:
    people = [np.where(p.person < 0, -1, p.person + n * size) for n, p in enumerate(parts)]
    return Rows(parts[0].log, np.concatenate(people), _joined([part.values for part in parts]))
