"""Maps a function over jobs, in order, on this machine or on a Dask cluster.

Jobs go straight to Dask's workers. They hold participants' data, so they never become Prefect
tasks, whose parameters and results the server could record.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from itertools import starmap
from multiprocessing import get_context, parent_process
from typing import Any, Protocol, TypeVar

from trialhouse import __version__
from trialhouse.errors import TrialhouseError, UsageError

R = TypeVar("R")

_JOBS_PER_THREAD = 4
_MOST_PROCESSES = 8


class Mapper(Protocol):
    """Calls `function(*job)` for each job. The function, jobs and results must pickle."""

    def __call__(
        self, function: Callable[..., R], jobs: Iterable[tuple[Any, ...]], /
    ) -> Iterator[R]: ...


@contextmanager
def spreading(dask: str | None, is_heavy: bool = False) -> Iterator[Mapper]:
    """A Mapper. `dask` is a number of local workers, a scheduler's address, or None for no Dask.

    Without Dask, only heavy work repays the second or two that other processes take to start.
    """
    cores = min(os.cpu_count() or 1, _MOST_PROCESSES)
    if not dask and is_heavy and cores > 1:
        with ProcessPoolExecutor(cores, get_context("spawn"), _follow_parent) as pool:
            try:
                yield partial(_in_order, pool.submit, cores)
            finally:
                pool.shutdown(cancel_futures=True)
        return
    if not dask:
        yield starmap
        return
    require_dask()
    from prefect_dask import DaskTaskRunner

    with ExitStack() as stack:
        try:
            runner = stack.enter_context(DaskTaskRunner(**_cluster(dask)))
            # The runner's own client would turn each job into a Prefect task.
            from distributed import Client

            client = stack.enter_context(Client(runner.client.scheduler.address))
            client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            raise TrialhouseError(f"The Dask cluster `{dask}` cannot be used: {error}") from None
        if set(client.run(_version, on_error="return").values()) != {__version__}:
            raise TrialhouseError(f"Install Trialhouse {__version__} on every worker of {dask}.")
        threads = sum(client.nthreads().values())
        yield partial(_in_order, partial(client.submit, pure=False), threads)


def require_dask() -> None:
    """Say how to install the extra, if it is absent."""
    if not find_spec("prefect_dask"):
        raise UsageError("--dask needs an extra. Install `trialhouse[dask]`.")


def _cluster(dask: str) -> dict[str, Any]:
    if not dask.isdecimal():
        return {"address": dask}
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    return {"cluster_kwargs": {"n_workers": int(dask), "threads_per_worker": 1, **local}}


def _follow_parent() -> None:
    """A worker would otherwise outlive a run that is killed."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _version() -> str:
    return __version__


def _call(function: Callable[..., R], job: "_Parcel") -> R:
    return function(*job.arguments)


class _Parcel:
    """Dask searches lists and dataclasses for tasks, and quotes arguments when a job fails."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments


def _in_order(
    submit: Callable[..., Any],
    threads: int,
    function: Callable[..., R],
    jobs: Iterable[tuple[Any, ...]],
) -> Iterator[R]:
    """Only a few jobs are under way at once, so that memory does not grow with their number."""
    waiting: deque[Any] = deque()
    for job in jobs:
        waiting.append(submit(_call, function, _Parcel(job)))
        if len(waiting) > _JOBS_PER_THREAD * threads:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()
