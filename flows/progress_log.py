"""A step's progress as lines for a log."""

import time
from collections.abc import Callable
from contextvars import copy_context
from threading import Event, Thread
from typing import TypeVar

from trialhouse.progress import listening

T = TypeVar("T")

_SECONDS_BETWEEN_LINES = 5.0


def logged(name: str, step: Callable[[], T], write: Callable[[str], object]) -> T:
    """Run a step with a line at its start and end, and some between even if it says nothing."""
    started, ended, said = time.monotonic(), Event(), ""

    def hear(state: str) -> None:
        nonlocal said
        said = f" {state},"

    def beat() -> None:
        while not ended.wait(_SECONDS_BETWEEN_LINES):
            write(f"{name}:{said} {time.monotonic() - started:.0f} s so far")

    write(name)
    # Prefect keeps its settings in the context, and without them starts a server for the log.
    (heart := Thread(target=copy_context().run, args=[beat], daemon=True)).start()
    try:
        with listening(hear):
            result = step()
    finally:
        ended.set()
        heart.join()
    write(f"{name}:{said} done in {time.monotonic() - started:.1f} s")
    return result
