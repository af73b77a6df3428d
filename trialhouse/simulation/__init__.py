"""Simulated exports for any plan."""

import numpy as np

from trialhouse.errors import UsageError
from trialhouse.plan.model.logs import SCREENING
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.simulation.answers import draw_answers
from trialhouse.simulation.collection import collect
from trialhouse.simulation.layout import lay_out
from trialhouse.simulation.logs import draw_logs
from trialhouse.simulation.records import record_sheets, with_records
from trialhouse.simulation.roster import draw_roster
from trialhouse.simulation.saving import save_exports
from trialhouse.simulation.screening import draw_screening
from trialhouse.study.folder import StudyFolder


def refuse_own_sources(plan: Plan) -> None:
    """Nothing says what a table's columns hold, and a model cannot be run backwards."""
    if plan.tables or plan.source_models:
        raise UsageError(
            "plan.yml has `tables`, or a source with `model`, and these cannot be simulated. To "
            "try the analyses, extend the plan with one whose sources are plain files."
        )


def simulate(
    study: StudyFolder,
    resolved: ResolvedPlan,
    participants: int | None = None,
    seed: int | None = None,
) -> list[str]:
    """Write the files that the plan names, and return their paths in the study."""
    refuse_own_sources(resolved.plan)
    settings = resolved.plan.simulation
    random = np.random.default_rng(settings.seed if seed is None else seed)
    roster = draw_roster(resolved.plan, participants or settings.participants, random)
    answers = draw_answers(resolved, roster, random)
    logs = draw_logs(resolved, roster, random)
    if resolved.plan.screening:
        logs[SCREENING] = draw_screening(resolved, roster, random)
    collected = collect(resolved, roster, answers, logs, random)
    records = record_sheets(resolved.plan, roster, collected, logs, random)
    files = lay_out(resolved.plan, roster, collected, random)
    return save_exports(study, resolved.plan, with_records(files, records))
