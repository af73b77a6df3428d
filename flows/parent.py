"""How a child process hears from its parent, and learns that it has ended.

Windows never changes a process's parent id, but everywhere a pipe closes when its writer dies.
"""

import os
from collections.abc import Callable
from threading import Event, Thread


def follow_parent(on_end: Callable[[], object]) -> Event:
    """Call `on_end` when the input closes. The event is set once anything has arrived on it."""
    # On Windows, a waiting read of the standard input hangs any library that is being loaded.
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    told = Event()

    def listen() -> None:
        try:
            while os.read(pipe, 64):
                told.set()
        finally:
            on_end()

    Thread(target=listen, daemon=True).start()
    return told
