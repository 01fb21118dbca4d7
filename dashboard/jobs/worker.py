"""A worker process: `python -m dashboard.jobs.worker`.

It reads pickled messages on standard input and answers each job on standard output. It ends when
its input closes, so it never outlives the server.
"""

import _thread
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
import warnings
from typing import Any

from cachetools import LRUCache

import nutm_core as nutm

# Twenty browser tabs, each on a problem of its own, should not evict one another.
KEPT_SOLUTIONS = 24
# An abandoned job may run this long: most finish, which keeps their Solution for the next job.
GRACE_SECONDS = 0.4


class Interrupted(BaseException):
    """Nobody waits for the running job any more."""


class Worker:
    def __init__(self) -> None:
        self.inbox: queue.SimpleQueue[tuple[int, bytes]] = queue.SimpleQueue()
        self.solutions: LRUCache[bytes, Any] = LRUCache(KEPT_SOLUTIONS)
        self.running: int | None = None
        self.abandoned = -1

    def listen(self) -> None:
        """Queue each (number, job); (number, None) abandons that job."""
        while True:
            try:
                number, job = pickle.load(sys.stdin.buffer)
            except (EOFError, pickle.UnpicklingError):
                os._exit(0)
            if job is None:
                threading.Timer(GRACE_SECONDS, self.abandon, [number]).start()
            else:
                self.inbox.put((number, job))

    def abandon(self, number: int) -> None:
        if number == self.running:
            self.abandoned = number
            _thread.interrupt_main()

    def interrupt(self, *_: object) -> None:
        if self.running == self.abandoned:
            self.running = None
            raise Interrupted

    def solution(self, key: bytes, pickled: bytes) -> Any:
        """The Solution of a pickled (problem, tol). A refusal is kept too: it may be costly."""
        if key not in self.solutions:
            try:
                self.solutions[key] = nutm.solve(*pickle.loads(pickled))
            except (nutm.InputError, nutm.AccuracyError) as error:
                vars(error)["unsolvable"] = True
                self.solutions[key] = error
        found = self.solutions[key]
        if isinstance(found, Exception):
            raise found.with_traceback(None)
        return found

    def answer(self, number: int, job: bytes) -> tuple[bool, bytes]:
        """(True, the pickled result) or (False, the pickled exception)."""
        subject = None
        try:
            try:
                self.running = number
                function, args, subject = pickle.loads(job)
                if subject is not None:
                    args = (self.solution(*subject), *args)
                return True, pickle.dumps(function(*args), pickle.HIGHEST_PROTOCOL)
            finally:
                self.running = None
        except Interrupted:
            if subject is not None:  # it may have been stopped halfway through changing itself
                self.solutions.pop(subject[0], None)
            return False, pickle.dumps(InterruptedError("The job was abandoned."))
        except Exception as error:
            if not isinstance(error, nutm.InputError | nutm.AccuracyError):
                error.add_note(traceback.format_exc())
            return False, pickle.dumps(error)


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land among the answers
    if hasattr(os, "nice"):
        os.nice(int(sys.argv[1]))
    warnings.simplefilter("ignore", nutm.AccuracyWarning)  # views show the estimates themselves
    worker = Worker()
    signal.signal(signal.SIGINT, worker.interrupt)
    threading.Thread(target=worker.listen, daemon=True).start()
    nutm.solve(nutm.Problem("exp(-x^2)", 1, nutm.Neumann()), 1e-3)(1, 1)  # warms the solver
    while True:
        pickle.dump(worker.answer(*worker.inbox.get()), answers)
        answers.flush()


if __name__ == "__main__":
    main()
