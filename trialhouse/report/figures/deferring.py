"""Figures are slow to draw, so they come from the cache, or are drawn on another core."""

import hashlib
import io
import json
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib

from trialhouse.progress import counting
from trialhouse.report.content import Figure
from trialhouse.study.cache import Cache

P = ParamSpec("P")
R = TypeVar("R")

Later = Callable[[Callable[[], R]], Callable[[], R]]
"""Takes work that can be pickled, perhaps to another process, and gives a way to wait for it."""

_scheduler: ContextVar[Callable[["partial[Figure]"], Figure] | None] = ContextVar(
    "schedule", default=None
)


def deferred(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """For a function whose figure follows from its arguments alone."""

    @wraps(draw)
    def scheduled(*arguments: P.args, **options: P.kwargs) -> Figure:
        schedule = _scheduler.get()
        return (
            schedule(partial(scheduled, *arguments, **options))
            if schedule
            else draw(*arguments, **options)
        )

    return scheduled


@contextmanager
def deferring(cache: Cache, later: Later[Any]) -> Iterator[None]:
    """A figure that is asked for inside this may be blank until it ends."""
    pending: list[tuple[Figure, str, Callable[[], Figure]]] = []

    def schedule(work: "partial[Figure]") -> Figure:
        pickler = pickle.Pickler(given := io.BytesIO())
        # Or else equal arguments would differ by which of their parts are one object.
        pickler.fast = True
        pickler.dump([matplotlib.__version__, work.func, work.args, work.keywords])
        if stored := cache.read(key := hashlib.sha256(given.getvalue()).hexdigest()):
            head, _, png = stored.partition(b"\n")
            caption, (width, height), description = json.loads(head)
            return Figure(caption, png, (width, height), description)
        pending.append((blank := Figure("", b"", (0, 0)), key, later(work)))
        return blank

    token = _scheduler.set(schedule)
    try:
        yield
    finally:
        _scheduler.reset(token)
    for figure, key, result in counting(pending, "figures"):
        drawn = result()
        facts = figure.caption, figure.inches, figure.description = (
            drawn.caption,
            drawn.inches,
            drawn.description,
        )
        figure.png = drawn.png
        cache.write(key, json.dumps(facts).encode() + b"\n" + drawn.png)
