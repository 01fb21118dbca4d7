"""Places where long work may be paused or abandoned.

The solver calls `checkpoint` many times a second, and only where an exception leaves everything
that it keeps (a solution's fits, the caches of recent data) whole.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_watchers: list[Callable[[], None]] = []


@contextmanager
def watched(watcher: Callable[[], None]) -> Iterator[None]:
    """Call `watcher` at every checkpoint in this process. It may block, or raise to stop the work.

    What it raises should derive from BaseException, so that nothing on the way takes it for a
    refusal.
    """
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def checkpoint() -> None:
    for watcher in _watchers:
        watcher()
