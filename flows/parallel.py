"""Maps a function over jobs, in order, on this machine or on a Dask cluster.

Jobs go straight to Dask's workers. They hold participants' data, so they never become Prefect
tasks, whose parameters and results the server could record.
"""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from itertools import chain, starmap
from multiprocessing import get_context, parent_process
from typing import Any, Protocol, TypeVar

from trialhouse import __version__
from trialhouse.errors import TrialhouseError, UsageError

R = TypeVar("R")

_JOBS_PER_THREAD = 4
_MOST_PROCESSES = 8
_SECONDS_ALONE = 2.0


class Mapper(Protocol):
    """Calls `function(*job)` for each job. The function, jobs and results must pickle."""

    def __call__(
        self, function: Callable[..., R], jobs: Iterable[tuple[Any, ...]], /
    ) -> Iterator[R]: ...


class Cores:
    """A Mapper on this machine. Only heavy work repays the time that processes take to start."""

    def __init__(self) -> None:
        self.count = min(os.cpu_count() or 1, _MOST_PROCESSES)
        self._pool: ProcessPoolExecutor | None = None
        self._starting: list[Future[None]] = []
        self._spent = 0.0

    def _start(self, module: str) -> None:
        """Start the other processes, and have each import the module of the work."""
        if not self._pool and self.count > 1:
            self._pool = ProcessPoolExecutor(self.count, get_context("spawn"), _follow_parent)
            self._starting = [self._pool.submit(_import, module) for _ in range(self.count)]

    def close(self) -> None:
        """Let them end. Jobs write nothing, so one that is under way need not be waited for."""
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)

    def __call__(
        self, function: Callable[..., R], jobs: Iterable[tuple[Any, ...]], /
    ) -> Iterator[R]:
        for job in (jobs := iter(jobs)):
            if self._pool and any(each.done() for each in self._starting):
                yield from _in_order(self._pool.submit, self.count, function, chain([job], jobs))
                return
            started = time.monotonic()
            result = function(*job)
            self._spent += time.monotonic() - started
            if self._spent > _SECONDS_ALONE:
                self._start(function.__module__)
            yield result


@contextmanager
def job_mapper(dask: str | None, otherwise: Mapper = starmap) -> Iterator[Mapper]:
    """A Mapper. `dask` is a number of local workers, a scheduler's address, or None for no Dask."""
    if not dask:
        yield otherwise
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
    """A worker would otherwise outlive a run that is killed, and print Ctrl+C as a traceback."""
    signal.signal(signal.SIGINT, lambda *_: os._exit(1))

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _import(module: str) -> None:
    import_module(module)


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
        # One long job must not keep the other threads idle, so those that are done do not count.
        while sum(not each.done() for each in waiting) > _JOBS_PER_THREAD * threads:
            time.sleep(0.005)
        while waiting and waiting[0].done():
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()
