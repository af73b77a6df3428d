"""The run as a Prefect flow, with a task for each step."""

import logging
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed

from flows.steps.arrivals import have_settled
from flows.steps.artifacts import publish_artifacts
from flows.steps.options import Options, day_of
from flows.steps.receipt import up_to_date
from trialhouse.errors import TrialhouseError
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import Busy

_RETRY_DELAYS = [5.0, 30.0]
_RETRIED = ("Land the exports", "Publish")
"""The steps that meet other programs' files. The others would only fail again."""


def _without_traceback(record: logging.LogRecord) -> bool:
    """A failed gate is an outcome with a message, and Prefect would log it as a crash."""
    if record.exc_info and isinstance(record.exc_info[1], TrialhouseError):
        record.exc_info = None
    return True


for _logger in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_logger).addFilter(_without_traceback)


@contextmanager
def _discreetly(study: StudyFolder) -> Iterator[None]:
    """A library's exception may quote an answer, so its text stays in the study folder."""
    try:
        yield
    except TrialhouseError:
        raise
    except OSError as error:
        raise Busy(f"{error.filename or study.root}: {error.strerror}.") from None
    except Exception as error:
        details = study.workspace / "last_error.txt"
        with suppress(OSError):
            details.write_text(traceback.format_exc(), encoding="utf-8")
        raise TrialhouseError(f"The run met a {type(error).__name__}. See {details}.") from None


def _may_pass(_task: Any, _run: Any, state: State[Any]) -> bool:
    return isinstance(state.result(raise_on_failure=False), Busy)


def _as_task(study: StudyFolder, name: str, step: Callable[[], None]) -> None:
    @task(
        name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        log_prints=False,
        retries=len(_RETRY_DELAYS) * (name in _RETRIED),
        retry_delay_seconds=_RETRY_DELAYS,
        retry_condition_fn=_may_pass,
    )
    def run_step() -> None:
        with _discreetly(study):
            step()

    run_step()


@flow(name="trialhouse-run", persist_result=False, log_prints=False)
def run_flow(
    folder: str,
    force: bool = False,
    as_of: str | None = None,
    dask: str | None = None,
    settle: float = 0,
) -> State[Any]:
    """Carry out the analysis plan of the study in `folder`, if anything has changed.

    Args:
        folder: The study, as the worker sees it.
        force: Do everything again, changed or not.
        as_of: The day by which windows are judged: a date, or `today`.
        dask: A number of local Dask workers, or a scheduler's address.
        settle: For how many seconds the exports must lie unchanged before they are read.
    """
    study, options = StudyFolder.at(Path(folder)), Options(force, day_of(as_of), dask)
    with _discreetly(study):
        if not force and (last := up_to_date(study, options.as_of)):
            return Completed(name="Unchanged", message=f"Nothing is new since run {last.run}.")
        if settle and not have_settled(study, settle):
            return Completed(name="Waiting", message="Exports are still being copied.")

        from flows.pipeline import run_study

        receipt = run_study(study, partial(_as_task, study), options)
        publish_artifacts(study, receipt.summary)
    for notice in receipt.summary.notices:
        get_run_logger().info(notice)
    return Completed(message=f"Published run {receipt.run}.")
