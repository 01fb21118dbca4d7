"""Handing a table's cases to an executor, and surviving the death of its workers."""

import signal
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from typing import Any

from nutm_core.sweeps.case import Case, failure
from nutm_core.sweeps.table import Index, SweepTable
from nutm_core.threads import ONE_THREAD

QUEUED = 512  # cases handed at once to an executor whose size is unknown
POLL_SECONDS = 0.1  # how soon a cancel is seen
IDLE_SECONDS = 10  # a worker whose parent was killed gives up after this and loky's own half minute
DIED = "the worker process died twice on this case; memory may have run out"
Cases = Generator[tuple[Index, Case], None, None]
Stop = Callable[[], bool]
Lost = dict[Index, BaseException]


class ExecutorLostError(ConnectionError):
    """An executor stopped serving a sweep. `result` holds what was done; the rest is pending."""

    result: Any = None


def _run(
    table: SweepTable,
    owed: deque[Index],
    submit: Callable[[Callable[[], Case]], Future[Case]],
    queued: int,
    stop: Stop,
    running: dict[Future[Case], Index],
) -> Generator[tuple[Index, Case], None, Lost]:
    """Move cases from `owed` to `running`, and yield each as it ends.

    If the executor breaks, return the cases that were lost with it. If it goes away, no case
    is to blame: that raises ExecutorLostError.
    """
    lost: Lost = {}
    stopping, refusal = False, ""
    while not stopping and (running or (owed and not lost)):
        stopping = stop()
        while owed and len(running) < queued and not lost and not stopping:
            index = owed.popleft()
            try:
                running[submit(table.job(index))] = index
            except BrokenExecutor as error:
                lost[index] = error
            except (RuntimeError, OSError, CancelledError) as error:  # shut down, or out of reach
                refusal = f"takes no more cases ({error})"
                break
        ended = wait(running, 0 if stopping else POLL_SECONDS, FIRST_COMPLETED).done
        # `wait` does not report a future that was cancelled before it began.
        for future in ended | {future for future in running if future.cancelled()}:
            index = running.pop(future)
            try:
                case = future.result()
            except BrokenExecutor as error:
                lost[index] = error
                continue
            except (CancelledError, OSError):  # a case's own errors are in its result
                refusal = "dropped its cases"
                continue
            except Exception as error:
                case = failure(error)
            yield index, case
        if refusal:
            raise ExecutorLostError(
                f"the executor {refusal}: it was shut down, or its scheduler was lost"
            )
    return lost


def on_executor(table: SweepTable, executor: Executor, stop: Stop) -> Cases:
    """The executor is the caller's: it stays open, and if it breaks the cases left fail."""
    owed, running = deque(table.owed()), dict[Future[Case], Index]()
    try:
        lost = yield from _run(table, owed, executor.submit, QUEUED, stop, running)
    finally:
        for future in running:
            future.cancel()
    for index in [*lost, *owed] if lost else []:
        yield index, failure(next(iter(lost.values())))


def on_processes(table: SweepTable, workers: int | None, stop: Stop) -> Cases:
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
