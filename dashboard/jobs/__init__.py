"""Work off the event loop. One pool and one cache serve every browser tab."""

import atexit
import functools
import os
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from dashboard.jobs.pool import Pool, Priority, WorkerLost

__all__ = ["BACKGROUND", "NORMAL", "QUICK", "PoolExecutor", "Priority", "WorkerLost", "pool"]

QUICK, NORMAL, BACKGROUND = Priority
# Each worker solves the problem for itself and holds about 100 MB, so more gain little.
MOST_WORKERS = 8


@functools.cache
def pool() -> Pool:
    """The shared pool, started on first use with a worker for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    shared = Pool(min(cores or 1, MOST_WORKERS))
    atexit.register(shared.close)
    return shared


class PoolExecutor(Executor):
    """The shared pool as a `concurrent.futures` executor: background priority, no cache."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return pool().submit(
            functools.partial(fn, **kwargs), *args, priority=BACKGROUND, cache=False
        )
