"""Work off the event loop. One pool and one cache serve every browser tab."""

import atexit
import threading

from loky import cpu_count

from dashboard.jobs.pool import Pool, WorkerLost, digest
from dashboard.jobs.turns import Account, Priority, Visitor

__all__ = [
    "BACKGROUND",
    "NORMAL",
    "QUICK",
    "Account",
    "Priority",
    "Visitor",
    "WorkerLost",
    "digest",
    "pool",
]

QUICK, NORMAL, BACKGROUND = Priority
# Each worker holds about 100 MB, and one visitor's picture gains little from more.
MOST_WORKERS = 8

_shared: list[Pool] = []
_starting = threading.Lock()


def pool(workers: int | None = None) -> Pool:
    """The shared pool. The first call starts it, with `workers` or else one for each core."""
    with _starting:
        if not _shared:
            _shared.append(Pool(workers or min(cpu_count(), MOST_WORKERS)))
            atexit.register(_shared[0].close)
    return _shared[0]
