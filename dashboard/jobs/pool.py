"""A pool of worker processes with priorities, a result cache and real cancellation.

`concurrent.futures.ProcessPoolExecutor` has one queue, cannot stop a running job, and breaks for
good when one worker dies; a dashboard needs the opposite of all three.
"""

import contextlib
import enum
import hashlib
import io
import itertools
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cachetools import LRUCache

CACHE_BYTES = 256 * 2**20
# A job that kills two workers in a row is probably what kills them.
ATTEMPTS = 2
# Long work yields the processor to the server, the browser and the quick worker.
BULK_NICENESS = 5
ONE_THREAD = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class Priority(enum.IntEnum):
    QUICK = 0  # follows the pointer; one worker is kept for these
    NORMAL = 1
    BACKGROUND = 2  # fills in a picture that is already on the screen, or sweeps


class WorkerLost(RuntimeError):
    """The worker died on every attempt at a job."""


@dataclass(eq=False)
class Job:
    number: int
    priority: Priority
    message: bytes
    key: bytes | None
    subject: bytes | None  # the key of its Solution
    fitted: bool
    waiters: list[Future[Any]] = field(default_factory=list)
    attempts: int = 0


def digest(*parts: object) -> bytes:
    """A key that depends on every byte of the values, and not on which of them are shared."""
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.fast = True
    pickler.dump(parts)
    return hashlib.sha256(stream.getbuffer()).digest()


class Lane:
    """One worker process, replaced when it dies."""

    def __init__(self, quick: bool) -> None:
        self.quick = quick
        self.job: Job | None = None
        self.fitting: bytes | None = None  # the Solution that other jobs are waiting for
        self.writing = threading.Lock()
        self.spawn()

    def spawn(self) -> None:
        self.holds: bytes | None = None  # the fitted Solution that it had last
        root = str(Path(__file__).parents[2])  # `panel serve` takes it off sys.path again
        path = os.pathsep.join([root, *filter(None, sys.path)])
        niceness = 0 if self.quick else BULK_NICENESS
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "dashboard.jobs.worker", str(niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(ONE_THREAD, "1") | {"PYTHONPATH": path},
        )

    def send(self, number: int, message: tuple[bytes, bytes | None, bool] | None) -> None:
        assert self.process.stdin
        with self.writing, contextlib.suppress(OSError, ValueError):  # `receive` reports a death
            pickle.dump((number, message), self.process.stdin)
            self.process.stdin.flush()

    def receive(self) -> Any:
        """The worker's next message, or None if it died."""
        assert self.process.stdout
        try:
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return None

    def stop(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:  # closes the pipes and reaps it
            pass


class Pool:
    """`workers` processes for any job, and one more that waits for quick jobs."""

    def __init__(self, workers: int, cache_bytes: int = CACHE_BYTES) -> None:
        self.workers = workers
        self.cache: LRUCache[bytes, bytes] = LRUCache(cache_bytes, getsizeof=len)
        self.lanes = [Lane(quick=index == 0) for index in range(workers + 1)]
        self._waiting: list[Job] = []
        self._unfinished: dict[bytes, Job] = {}
        self._numbers = itertools.count()
        self._changed = threading.Condition()
        self._closed = False
        for lane in self.lanes:
            threading.Thread(target=self._serve, args=[lane], daemon=True).start()

    def submit(
        self,
        function: Callable[..., Any],
        *args: Any,
        solving: tuple[Any, float] | None = None,
        priority: Priority = Priority.NORMAL,
        cache: bool = True,
        fitted: bool = False,
    ) -> Future[Any]:
        """Run function(*args), or function(solution, *args) when `solving` is (problem, tol).

        Equal requests share one run and its cached result; each gets a copy of its own.
        Cancelling the future stops the job, even a running one, unless others wait for it.
        A job that needs values of q should say `fitted`: then one worker solves the problem and
        makes its fits, and the others get a copy.
        """
        solution_key = digest(solving[0].key, solving[1]) if solving else None
        key = digest(function, args, solution_key) if cache else None
        future: Future[Any] = Future()
        with self._changed:
            if key and key in self.cache:
                future.set_result(pickle.loads(self.cache[key]))
                return future
            job = self._unfinished.get(key) if key else None
            if job is None:
                subject = (solution_key, pickle.dumps(solving)) if solving else None
                message = pickle.dumps((function, args, subject), pickle.HIGHEST_PROTOCOL)
                job = Job(next(self._numbers), priority, message, key, solution_key, fitted)
                self._waiting.append(job)
                if key:
                    self._unfinished[key] = job
            job.priority = min(job.priority, priority)
            job.waiters.append(future)
            self._changed.notify_all()
        future.add_done_callback(lambda done: self._withdraw(job, done))
        return future

    def remember(self, key: bytes, value: object) -> None:
        """Cache something put together from several jobs, under a `digest` of its parameters."""
        self._keep(key, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

    def recall(self, key: bytes) -> Any:
        """A copy of what was remembered, or None."""
        with self._changed:
            payload = self.cache.get(key)
        return None if payload is None else pickle.loads(payload)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for lane in self.lanes:
            lane.process.kill()

    def _keep(self, key: bytes, payload: bytes) -> None:
        with self._changed:
            if len(payload) <= self.cache.maxsize:
                self.cache[key] = payload

    def _withdraw(self, job: Job, future: Future[Any]) -> None:
        if not future.cancelled():
            return
        future.set_running_or_notify_cancel()  # wakes concurrent.futures.wait
        with self._changed:
            if future in job.waiters:
                job.waiters.remove(future)
            if job.waiters:
                return
            self._forget(job)
            lanes = [lane for lane in self.lanes if lane.job is job]
        for lane in lanes:
            lane.send(job.number, None)

    def _forget(self, job: Job) -> None:
        if job in self._waiting:
            self._waiting.remove(job)
        if job.key and self._unfinished.get(job.key) is job:
            del self._unfinished[job.key]

    def _next(self, lane: Lane) -> Job | None:
        """Quick jobs go to the quick worker when it is free. While it works, it has a core."""
        busy = sum(other.job is not None for other in self.lanes)
        if not lane.quick and busy >= max(self.workers, 2):
            return None
        awaited = {other.fitting for other in self.lanes} - {None}
        jobs = [job for job in self._waiting if job.subject not in awaited]
        if lane.quick:
            jobs = [job for job in jobs if job.priority is Priority.QUICK]
        elif self.lanes[0].job is None:
            jobs = [job for job in jobs if job.priority is not Priority.QUICK]
        return min(jobs, key=lambda job: (job.priority, job.number), default=None)

    def _serve(self, lane: Lane) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._closed or self._next(lane))
                job = lane.job = self._next(lane)
                if self._closed or job is None:
                    break
                self._waiting.remove(job)
                solution = self.cache.get(job.subject) if job.subject else None
                if job.fitted and solution is None and lane.holds != job.subject:
                    lane.fitting = job.subject
                self._changed.notify_all()
            if lane.process.poll() is None:
                job.attempts += 1
            answer = self._ask(lane, job, solution)
            if answer is None and not self._closed:
                lane.stop()
                lane.spawn()
            self._finish(lane, job, answer)
        lane.stop()

    def _ask(self, lane: Lane, job: Job, solution: bytes | None) -> tuple[bool, bytes] | None:
        """The worker's answer, or None if it died. `solution` is the job's, fitted and pickled."""
        news = solution if lane.holds != job.subject else None
        lane.send(job.number, (job.message, news, lane.fitting is not None))
        answer = lane.receive()
        if isinstance(answer, bytes) and job.subject:
            with self._changed:
                self._keep(job.subject, solution := answer)
                lane.fitting = None
                self._changed.notify_all()
            answer = lane.receive()
        if job.subject:
            lane.holds = job.subject if solution and answer and answer[0] else None
        return answer

    def _finish(self, lane: Lane, job: Job, answer: tuple[bool, bytes] | None) -> None:
        with self._changed:
            lane.job = lane.fitting = None
            self._changed.notify_all()
            if answer is None and job.waiters and job.attempts < ATTEMPTS:
                self._waiting.append(job)
                return
            lost = WorkerLost("The worker process died twice on this job; memory may have run out.")
            succeeded, payload = answer or (False, pickle.dumps(lost))
            if succeeded and job.key:
                self._keep(job.key, payload)
            self._forget(job)
            waiters, job.waiters = job.waiters, []
        for future in waiters:
            try:
                value, ok = pickle.loads(payload), succeeded
            except Exception as error:
                value, ok = error, False
            with contextlib.suppress(InvalidStateError):  # cancelled this very moment
                (future.set_result if ok else future.set_exception)(value)
