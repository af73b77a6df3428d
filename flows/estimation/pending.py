"""Holds back the fits of a wave whose export has not arrived."""

from collections.abc import Iterator
from dataclasses import replace

from flows.estimation.fits import Fitter, Job
from stats.task import Task
from trialhouse.estimate_notes import Note
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.warehouse import Connection


def unless_pending(connection: Connection, resolved: ResolvedPlan, fitter: Fitter) -> Fitter:
    """A Fitter whose rows say so, even where a measure would fill in for the absent answers."""
    waves = {wave for (wave,) in connection.execute("select wave from raw.pending").fetchall()}

    def held(task: Task) -> Task:
        fit = task.fit
        read = {fit.outcome, *resolved.variables[fit.outcome].inputs}
        if fit.wave not in waves or read.isdisjoint(resolved.plan.items):
            return task
        return replace(task, closed_gate=Note("pending", wave=fit.wave))

    def held_jobs(jobs: Iterator[Job]) -> Iterator[Job]:
        return ((list(map(held, tasks)), sample) for tasks, sample in jobs)

    return lambda jobs: fitter(held_jobs(jobs))
