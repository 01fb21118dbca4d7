"""A worker process: `python -m dashboard.jobs.worker`.

It reads pickled messages on standard input and answers each job on standard output. With a job may
come its Solution, fitted by another worker, or the request to send one back before the answer. It
ends when its input closes, so it never outlives the server.
"""

import _thread
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
import warnings
from types import FrameType
from typing import Any, BinaryIO
from weakref import WeakValueDictionary

from cachetools import LRUCache

import nutm_core as nutm

# Twenty browser tabs, each on a problem of its own, should not evict one another.
KEPT_SOLUTIONS = 24
# An abandoned job is stopped at once, unless it is in code that changes what outlives the job.
# There it gets GRACE_SECONDS to come out; if it does not, its Solution is thrown away with it.
FRAGILE = ("nutm_core.scattering", "nutm_core.problem", "cachetools")
GRACE_SECONDS = 0.3
KNOCK_SECONDS = 0.02


class Interrupted(BaseException):
    """Nobody waits for the running job any more. The argument: whether it was in FRAGILE code."""


class Worker:
    def __init__(self, answers: BinaryIO) -> None:
        self.answers = answers
        self.inbox: queue.SimpleQueue[tuple[int, bytes, bytes | None, bool]] = queue.SimpleQueue()
        self.solutions: LRUCache[bytes, Any] = LRUCache(KEPT_SOLUTIONS)
        self.fitted: WeakValueDictionary[bytes, Any] = WeakValueDictionary()
        self.running: int | None = None
        self.received = self.answered = self.abandoned = -1
        self.deadline = 0.0

    def listen(self) -> None:
        """Queue each (number, job); (number, None) abandons that job."""
        while True:
            try:
                number, job = pickle.load(sys.stdin.buffer)
            except (EOFError, pickle.UnpicklingError):
                os._exit(0)
            if job is not None:
                self.received = number
                self.inbox.put((number, *job))
            if job is None or number == self.abandoned:  # the two may come in either order
                self.abandon(number)

    def abandon(self, number: int) -> None:
        """Knock until that job has ended; it may not even have begun."""
        self.abandoned, self.deadline = number, time.monotonic() + GRACE_SECONDS
        while self.answered != number == self.received:
            _thread.interrupt_main()
            time.sleep(KNOCK_SECONDS)

    def interrupt(self, _: int, frame: FrameType | None) -> None:
        if self.running != self.abandoned:
            return
        modules = [f.f_globals.get("__name__", "") for f, _ in traceback.walk_stack(frame)]
        if any(module.startswith("importlib") for module in modules):
            return  # a half-imported library would fail every later job
        fragile = any(module.startswith(FRAGILE) for module in modules)
        if not fragile or time.monotonic() > self.deadline:
            self.running = None
            raise Interrupted(fragile)

    def send(self, message: object) -> None:
        running, self.running = self.running, None  # half a message would garble the rest
        pickle.dump(message, self.answers)
        self.answers.flush()
        self.running = running

    def solution(self, key: bytes, pickled: bytes, fitted: bytes | None) -> Any:
        """The Solution of a pickled (problem, tol). A refusal is kept too: it may be costly."""
        if fitted and not (key in self.solutions and key in self.fitted):
            self.solutions[key] = self.fitted[key] = pickle.loads(fitted)
        elif key not in self.solutions:
            try:
                problem, tol = pickle.loads(pickled)
                self.solutions[key] = nutm.solve(problem, tol, warn=False)
            except (nutm.InputError, nutm.AccuracyError) as error:
                vars(error)["unsolvable"] = True
                self.solutions[key] = error
        found = self.solutions[key]
        if isinstance(found, Exception):
            raise found.with_traceback(None)
        return found

    def answer(
        self, number: int, job: bytes, fitted: bytes | None, share: bool
    ) -> tuple[bool, bytes]:
        """(True, the pickled result) or (False, the pickled exception)."""
        subject = None
        try:
            try:
                self.running = number
                function, args, subject = pickle.loads(job)
                if subject is not None:
                    key, pickled = subject
                    args = (solution := self.solution(key, pickled, fitted), *args)
                    if share:
                        solution.prepare()
                        self.fitted[key] = solution
                        self.send(pickle.dumps(solution, pickle.HIGHEST_PROTOCOL))
                return True, pickle.dumps(function(*args), pickle.HIGHEST_PROTOCOL)
            finally:
                self.running = None
        except Interrupted as stop:
            if subject is not None and stop.args[0]:
                self.solutions.pop(subject[0], None)
            return False, pickle.dumps(InterruptedError("The job was abandoned."))
        except Exception as error:
            if not isinstance(error, nutm.InputError | nutm.AccuracyError):
                error.add_note(traceback.format_exc())
            return False, pickle.dumps(error)
        finally:
            self.answered = number


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land among the answers
    if hasattr(os, "nice"):
        os.nice(int(sys.argv[1]))
    warnings.simplefilter("ignore", nutm.AccuracyWarning)  # views show the estimates themselves
    worker = Worker(answers)
    signal.signal(signal.SIGINT, worker.interrupt)
    threading.Thread(target=worker.listen, daemon=True).start()
    nutm.solve(nutm.Problem("exp(-x^2)", 1, nutm.Neumann()), 1e-3)(1, 1)  # warms the solver
    while True:
        worker.send(worker.answer(*worker.inbox.get()))


if __name__ == "__main__":
    main()
