"""Serves each study as a deployment of the one flow."""

import os
import re
import signal
import sys
from contextlib import ExitStack, chdir, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flows.launch import prefect_api, require_answer
from flows.schedule.local_server import local_server
from flows.steps.spreading import require_dask
from trialhouse.errors import UsageError
from trialhouse.history.inputs import digest
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder


def serve(
    folders: list[Path], cron: str | None, every: int, port: int, parameters: dict[str, Any]
) -> None:
    """Run until interrupted, then pause the schedules and stop any server that was started."""
    studies = {_name(study): study.root.resolve() for study in map(StudyFolder.at, folders)}
    if parameters["dask"]:
        require_dask()
    schedule = _schedule(cron, every)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))

    from prefect import serve as serve_deployments
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from prefect.types.entrypoint import EntrypointType

    from flows.prefect_flow import run_flow

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        if api := prefect_api():
            require_answer(api, "to have a local one started")
        else:
            api = stack.enter_context(local_server(port))
            stack.enter_context(temporary_settings({PREFECT_API_URL: api}))
            os.environ["no_proxy"] = f"127.0.0.1,{os.environ.get('no_proxy', '')}"
        # A run imports from its working directory, where a `stats` folder may be the user's own.
        stack.enter_context(chdir(stack.enter_context(TemporaryDirectory())))
        deployments: list[Any] = [
            run_flow.to_deployment(
                name,
                schedule=schedule,
                parameters={"folder": str(root), **parameters},
                concurrency_limit=_one_at_a_time(),
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            for name, root in studies.items()
        ]
        for name, root in studies.items():
            print(f"Serving {root} as {run_flow.name}/{name}.")
        print(f"Prefect is at {api.removesuffix('/api')}. Ctrl-C stops serving.", flush=True)
        serve_deployments(*deployments, print_starting_message=False)


def _name(study: StudyFolder) -> str:
    """Two folders may hold plans with one id. Loading the plan also finds its mistakes early."""
    name = re.sub(r"[^\w.-]+", "-", load_plan(study.plan).plan.id).replace(".", "-")
    return f"{name}-{digest(study.root.resolve())[:6]}"


def _schedule(cron: str | None, every: int) -> Any:
    from prefect.schedules import Cron, Interval
    from tzlocal import get_localzone_name

    if cron is None:
        if every < 1:
            raise UsageError("--every must be a second or more.")
        return Interval(every)
    try:
        return Cron(cron, timezone=get_localzone_name() or "UTC")
    except ValueError:
        raise UsageError(
            f'`{cron}` is not a cron expression. "0 6 * * *" is every day at six.'
        ) from None


def _one_at_a_time() -> Any:
    """Runs that fall due during a long one are dropped, since the next sees all that changed."""
    from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy

    return ConcurrencyLimitConfig(limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW)
