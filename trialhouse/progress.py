"""How long work says where it is, without knowing who listens. It never tells of a participant."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_listeners: ContextVar[tuple[Callable[[str], object], ...]] = ContextVar("listeners", default=())


@contextmanager
def listening(listener: Callable[[str], object]) -> Iterator[None]:
    """Hear what is told inside. A listener may raise, to end the work."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


def tell(state: str) -> None:
    """Say how far the step is."""
    for listener in _listeners.get():
        listener(state)


def counting(things: Collection[T], plural: str) -> Iterator[T]:
    """Go through some things, and tell how many are done."""
    for done, thing in enumerate(things, 1):
        yield thing
        tell(f"{done:,} of {len(things):,} {plural}")
