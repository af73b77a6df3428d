"""Simulated exports for any plan."""

import numpy as np

from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.simulation.answers import draw_answers
from trialhouse.simulation.collection import collect
from trialhouse.simulation.layout import lay_out
from trialhouse.simulation.roster import draw_roster
from trialhouse.simulation.saving import save_exports
from trialhouse.study.folder import StudyFolder


def simulate(
    study: StudyFolder,
    resolved: ResolvedPlan,
    participants: int | None = None,
    seed: int | None = None,
) -> list[str]:
    """Write the files that the plan's sources name, and return their paths in the study."""
    settings = resolved.plan.simulation
    random = np.random.default_rng(settings.seed if seed is None else seed)
    roster = draw_roster(resolved.plan, participants or settings.participants, random)
    answers = draw_answers(resolved, roster, random)
    collected = collect(resolved, roster, answers, random)
    return save_exports(study, resolved.plan, lay_out(resolved.plan, roster, collected, random))
