"""The run as a Prefect flow, with a task for each step."""

import logging
from collections.abc import Callable
from pathlib import Path

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from flows.pipeline import run_study
from trialhouse.errors import TrialhouseError


def _without_traceback(record: logging.LogRecord) -> bool:
    """A failed gate is an outcome with a message, and Prefect would log it as a crash."""
    if record.exc_info and isinstance(record.exc_info[1], TrialhouseError):
        record.exc_info = None
    return True


for _logger in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_logger).addFilter(_without_traceback)


def _as_task(name: str, step: Callable[[], None]) -> None:
    @task(name=name, cache_policy=NO_CACHE, persist_result=False)
    def run_step() -> None:
        step()

    run_step()


@flow(name="trialhouse-run", persist_result=False)
def run_flow(folder: str) -> None:
    """Carry out the analysis plan of the study in `folder`."""
    run_study(Path(folder), _as_task)
