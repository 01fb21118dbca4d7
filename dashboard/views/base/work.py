"""One run of a feed: its problem, its jobs and the time that they may take."""

import asyncio
import math
import time
from collections.abc import Callable
from typing import Any

import nutm_core as nutm
from dashboard import jobs

# Seconds of the workers' time, added up, after which work pauses and asks whether to go on.
BUDGET_SECONDS = 60.0


class Work:
    """What a feed's `compute` is given. Its jobs end with the run.

    Attributes
    ----------
    problem, tol
        The store's, as they were when the run began.
    progress : float or None
        The share that is done. Set it if you know it.
    """

    def __init__(
        self,
        problem: nutm.Problem | nutm.SpectralProblem,
        tol: float,
        visitor: jobs.Visitor,
        endless: bool = False,
    ) -> None:
        self.problem, self.tol, self.endless = problem, tol, endless
        self.progress: float | None = None
        self.account = jobs.Account(visitor, math.inf if endless else BUDGET_SECONDS)
        self.began = time.monotonic()
        self.stopped = False  # by the visitor, not by the budget
        self._jobs: set[asyncio.Future[Any]] = set()
        self._closed = False

    def run(
        self,
        function: Callable[..., Any],
        *args: Any,
        priority: jobs.Priority = jobs.NORMAL,
        cache: bool = True,
        fitted: bool = False,
        problem: nutm.Problem | nutm.SpectralProblem | None = None,
    ) -> asyncio.Future[Any]:
        """Start function(solution, *args) in a worker. The options are those of `Pool.submit`.

        The solution is that of the work's problem, unless another `problem` is given.
        """
        solving = self.problem if problem is None else problem, self.tol
        return self.submit(
            function, *args, solving=solving, priority=priority, cache=cache, fitted=fitted
        )

    def submit(
        self, function: Callable[..., Any], *args: Any, **options: Any
    ) -> asyncio.Future[Any]:
        """Like `run`, for function(*args)."""
        if self._closed:  # by a callback that was already on its way
            (nothing := asyncio.get_running_loop().create_future()).cancel()
            return nothing
        job = jobs.pool().submit(function, *args, account=self.account, **options)
        self._jobs.add(future := asyncio.wrap_future(job))
        future.add_done_callback(self._ended)
        return future

    @property
    def paused(self) -> bool:
        return self.account.exhausted and bool(self._jobs)

    def stop(self) -> None:
        """Pause the jobs where they stand."""
        self.stopped = True
        jobs.pool().allow(self.account, 0)

    def go_on(self) -> None:
        """Resume them, with a new budget."""
        self.stopped = False
        jobs.pool().allow(self.account, BUDGET_SECONDS)

    def close(self) -> None:
        self._closed = True
        for future in list(self._jobs):
            future.cancel()

    def _ended(self, future: asyncio.Future[Any]) -> None:
        self._jobs.discard(future)
        if not future.cancelled():
            future.exception()  # or asyncio logs each failure that nobody came to await
