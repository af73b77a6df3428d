"""The run as a Prefect flow, with a task for each step."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.states import Completed

from flows.prefect_artifacts import publish_artifacts
from flows.progress_log import logged
from flows.redaction import redact_errors
from flows.runs.arrivals import have_settled
from flows.runs.options import Options, day_of
from flows.runs.receipt import up_to_date
from trialhouse.errors import TrialhouseError
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import finish_publishing, wait_for_turn
from trialhouse.study.replacing import Busy

_MOST_SECONDS_IN_LINE = 1800
_RETRY_DELAYS = [5.0, 30.0]
_RETRIED = ("Land the exports", "Publish")
"""The steps that meet other programs' files. The others would only fail again."""


def _without_traceback(record: logging.LogRecord) -> bool:
    """A failed gate is an outcome with a message, and Prefect would log it as a crash."""
    if record.exc_info and isinstance(record.exc_info[1], TrialhouseError):
        record.exc_info = None
    return True


for _logger in ("prefect.flow_runs", "prefect.task_runs", "prefect.engine"):
    logging.getLogger(_logger).addFilter(_without_traceback)


def _may_pass(_task: Any, _run: Any, state: State[Any]) -> bool:
    return isinstance(state.result(raise_on_failure=False), Busy)


def _as_task(study: StudyFolder, name: str, step: Callable[[], None]) -> None:
    @task(
        name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        log_prints=False,
        retries=len(_RETRY_DELAYS) if name in _RETRIED else 0,
        retry_delay_seconds=_RETRY_DELAYS,
        retry_condition_fn=_may_pass,
    )
    def run_step() -> None:
        with redact_errors(study):
            logged(name, step, get_run_logger().info)

    run_step()


@flow(name="trialhouse-run", persist_result=False, log_prints=False)
def run_flow(
    folder: str,
    force: bool = False,
    as_of: str | None = None,
    dask: str | None = None,
    settle: float = 0,
    accept_changes: bool = False,
    verify: bool = False,
) -> State[Any]:
    """Carry out the analysis plan of the study in `folder`, if anything has changed.

    Args:
        folder: The study, as the worker sees it.
        force: Do everything again, changed or not.
        as_of: The day by which windows are judged: a date, or `today`.
        dask: A number of local Dask workers, or a scheduler's address.
        settle: For how many seconds the exports must lie unchanged before they are read.
        accept_changes: Publish even if randomised participants have vanished or changed arm.
        verify: Refit the benchmark estimates with statsmodels, and compare.
    """
    study = StudyFolder.at(Path(folder))
    options = Options(force, day_of(as_of), dask, accept_changes, verify)
    with redact_errors(study):
        if (
            (context := FlowRunContext.get())
            and context.flow_run
            and context.flow_run.deployment_id
        ):
            # A run by hand, or one that outlived its `serve`, must not cost a whole interval.
            wait_for_turn(study, _MOST_SECONDS_IN_LINE)
        was_waiting = finish_publishing(study)
        receipt = None if force else up_to_date(study, options.as_of, verify)
        if receipt and not was_waiting:
            return Completed(name="Unchanged", message=f"Nothing is new since run {receipt.run}.")
        if not receipt:
            if settle and not have_settled(study, settle):
                return Completed(name="Waiting", message="Exports are still being copied.")

            from flows.pipeline import run_study

            receipt = run_study(study, partial(_as_task, study), options)
        publish_artifacts(study, receipt.summary)
    for notice in receipt.summary.notices:
        get_run_logger().info(notice)
    if receipt.summary.verification:
        get_run_logger().info(receipt.summary.verification)
    if lost := sum(n for name, _, n in receipt.summary.checks if name == "answers_are_kept"):
        get_run_logger().warning(f"The exports have lost data. Warnings in the report: {lost}.")
    return Completed(message=f"Published run {receipt.run}.")
