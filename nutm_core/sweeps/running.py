"""Handing a table's cases to an executor, and surviving the death of its workers."""

import signal
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait

from nutm_core.sweeps.case import Case, failure
from nutm_core.sweeps.table import Index, Table

QUEUED = 512  # cases handed at once to an executor whose size is unknown
POLL_SECONDS = 0.1  # how soon a cancel is seen
IDLE_SECONDS = 10  # a worker whose parent was killed gives up after this and loky's own half minute
# The cases are the parallel work; threads inside each would only compete.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
DIED = "the worker process died twice on this case; memory may have run out"
Cases = Generator[tuple[Index, Case], None, None]
Stop = Callable[[], bool]
Lost = dict[Index, BaseException]


def _run(
    table: Table,
    owed: deque[Index],
    submit: Callable[[Callable[[], Case]], Future[Case]],
    queued: int,
    stop: Stop,
    running: dict[Future[Case], Index],
) -> Generator[tuple[Index, Case], None, Lost]:
    """Move cases from `owed` to `running`, and yield each as it ends.

    If the executor breaks, return the cases that were lost with it.
    """
    lost: Lost = {}
    stopping = False
    while not stopping and (running or (owed and not lost)):
        stopping = stop()
        while owed and len(running) < queued and not lost and not stopping:
            index = owed.popleft()
            try:
                running[submit(table.job(index))] = index
            except BrokenExecutor as error:
                lost[index] = error
        for future in wait(running, 0 if stopping else POLL_SECONDS, FIRST_COMPLETED).done:
            index = running.pop(future)
            try:
                case = future.result()
            except BrokenExecutor as error:
                lost[index] = error
                continue
            except Exception as error:
                case = failure(error)
            yield index, case
    return lost


def on_executor(table: Table, executor: Executor, stop: Stop) -> Cases:
    """The executor is the caller's: it stays open, and if it breaks the cases left fail."""
    owed, running = deque(table.owed()), dict[Future[Case], Index]()
    try:
        lost = yield from _run(table, owed, executor.submit, QUEUED, stop, running)
    finally:
        for future in running:
            future.cancel()
    for index in [*lost, *owed] if lost else []:
        yield index, failure(next(iter(lost.values())))


def on_processes(table: Table, workers: int | None, stop: Stop) -> Cases:
    """On a pool of our own, which is replaced if a worker dies.

    The cases lost with it are tried again one at a time, so only one that kills workers fails.
    """
    import loky  # unlike the standard pool, it takes lambdas and needs no __main__ guard

    owed, suspects = deque(table.owed()), deque[Index]()
    while (owed or suspects) and not stop():
        retrying = bool(suspects)
        size = 1 if retrying else min(workers or loky.cpu_count(), len(owed))
        pool = loky.ProcessPoolExecutor(
            size,
            timeout=IDLE_SECONDS,
            env=ONE_THREAD,
            initializer=signal.signal,  # Ctrl-C is the parent's to handle
            initargs=(signal.SIGINT, signal.SIG_IGN),
        )
        queue, queued = (suspects, 1) if retrying else (owed, 2 * size)
        try:
            lost = yield from _run(table, queue, pool.submit, queued, stop, {})
        finally:
            pool.shutdown(kill_workers=True)
        if retrying:
            yield from ((index, {"status": "failed", "reason": DIED}) for index in lost)
        else:
            suspects.extend(lost)
