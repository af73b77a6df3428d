"""Maps a function over jobs, in order, in this process or on a Dask cluster.

Jobs go straight to Dask's workers. They hold participants' data, so they never become Prefect
tasks, whose parameters and results the server could record.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from itertools import starmap
from typing import Any, Protocol, TypeVar

from trialhouse import __version__
from trialhouse.errors import TrialhouseError, UsageError

R = TypeVar("R")

_JOBS_PER_THREAD = 4


class Mapper(Protocol):
    """Calls `function(*job)` for each job. The function, jobs and results must pickle."""

    def __call__(
        self, function: Callable[..., R], jobs: Iterable[tuple[Any, ...]], /
    ) -> Iterator[R]: ...


@contextmanager
def spreading(dask: str | None) -> Iterator[Mapper]:
    """A Mapper. `dask` is a number of local workers, a scheduler's address, or None for no Dask."""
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
        yield partial(_on_cluster, client)


def require_dask() -> None:
    """Say how to install the extra, if it is absent."""
    if not find_spec("prefect_dask"):
        raise UsageError("--dask needs an extra. Install `trialhouse[dask]`.")


def _cluster(dask: str) -> dict[str, Any]:
    if not dask.isdecimal():
        return {"address": dask}
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    return {"cluster_kwargs": {"n_workers": int(dask), "threads_per_worker": 1, **local}}


def _version() -> str:
    return __version__


def _call(function: Callable[..., R], job: "_Parcel") -> R:
    return function(*job.arguments)


class _Parcel:
    """Dask searches lists and dataclasses for tasks, and quotes arguments when a job fails."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments


def _on_cluster(
    client: Any, function: Callable[..., R], jobs: Iterable[tuple[Any, ...]]
) -> Iterator[R]:
    """Only a few jobs are under way at once, so that memory does not grow with their number."""
    most = _JOBS_PER_THREAD * sum(client.nthreads().values())
    waiting: deque[Any] = deque()
    for job in jobs:
        waiting.append(client.submit(_call, function, _Parcel(job), pure=False))
        if len(waiting) > most:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()
