"""One run of a feed: its problem, its jobs and the time that they may take."""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

import nutm_core as nutm
from dashboard import jobs
from nutm_core.method import AUTO, STEPPING
from nutm_core.plot.compute.choice import (
    LONGEST,
    Choice,
    Window,
    choose,
    first_sentence,
    instead,
    outright,
)
from nutm_core.solution import METHODS
from nutm_core.stepping.refinement import can_step

# Seconds of processor time, added over the workers, after which work pauses and asks to go on.
BUDGET_SECONDS = 60.0
# And those after which time stepping takes over from a transform that has no plan yet.
PLANNING_SECONDS, POLL_SECONDS = 3.0, 0.1
REDRAW_SECONDS = 1.0  # between drawings of a result that is still growing

T = TypeVar("T")


class Work:
    """What a feed's `compute` is given. Its jobs end with the run.

    Attributes
    ----------
    problem, tol, method
        The store's, as they were when the run began.
    limited : bool
        Whether it pauses at the end of a budget.
    progress : float or None
        The share that is done. Set it if you know it.
    """

    def __init__(
        self,
        problem: nutm.Problem | nutm.SpectralProblem,
        tol: float,
        visitor: jobs.Visitor,
        limited: bool = True,
        method: str = AUTO,
        window: Window | None = None,
    ) -> None:
        self.problem, self.tol = problem, tol
        self.method, self._window = method, window
        self._choice: asyncio.Future[Choice] | None = None
        self.progress: float | None = None
        self.limited = limited
        self.account = jobs.Account(visitor, self._budget())
        self.began = time.monotonic()
        self.stopped = False  # by the visitor, not by the budget
        self._jobs: set[asyncio.Future[Any]] = set()
        self._closed = False

    def run(self, function: Callable[..., Any], *args: Any, **options: Any) -> asyncio.Future[Any]:
        """Start function(solution, *args) in a worker, with the transform's solution.

        The options are those of `Pool.submit`.
        """
        return self.submit(function, *args, solving=(self.problem, self.tol), **options)

    async def values(self, function: Callable[..., Any], *args: Any, **options: Any) -> Any:
        """Like `run`, for a function that needs only values of q. They come by the `choice`."""
        chosen = await self.choice()
        method = () if chosen.method == AUTO else (chosen.method,)
        solving = self.problem, chosen.tol, *method
        return await self.submit(function, *args, solving=solving, **options)

    async def choice(self) -> Choice:
        """The method for the window: the store's, or if that is automatic, the one that suits."""
        if self.method == STEPPING:
            return outright(self.tol)
        if not self.may_step or self._window is None:
            return Choice(self.method if self.method in METHODS else AUTO, self.tol)
        self._choice = self._choice or self.start(self._choose(self._window))
        return await asyncio.shield(self._choice)

    async def _choose(self, window: Window) -> Choice:
        """The transform plans the window, unless it refuses or its spectrum alone takes long."""
        stepping = partial(
            self.submit, instead, self.problem, self.tol, window, priority=jobs.QUICK
        )
        planning = partial(self.run, choose, window, priority=jobs.QUICK, fitted=True)
        try:
            if chosen := await self._in_time(planning):
                return chosen
            chosen = await stepping("the transform takes long to find the spectrum", True)
            return chosen if chosen.seconds < LONGEST else await planning()
        except (nutm.InputError, nutm.AccuracyError) as refusal:
            return await stepping(f"the transform refuses ({first_sentence(refusal)})")

    async def _in_time(self, start: Callable[..., asyncio.Future[Any]]) -> Any:
        """The job's result, or None if it is too slow. That verdict then holds for all views."""
        pool, verdict = jobs.pool(), jobs.digest("too slow", self.problem.key, self.tol)
        if pool.recall(verdict):
            return None
        job = start(account=(account := jobs.Account(self.account.visitor)))
        while not (await asyncio.wait([job], timeout=POLL_SECONDS))[0]:
            if account.spent > PLANNING_SECONDS or pool.recall(verdict):
                pool.remember(verdict, True)
                job.cancel()
                return None
        return job.result()

    @property
    def may_step(self) -> bool:
        """Whether time stepping gives q where the transform does not."""
        return self.method in (AUTO, STEPPING) and can_step(self.problem)

    def is_refused(self, error: Exception) -> bool:
        """Whether `error` is the transform's refusal of the whole problem."""
        return getattr(error, "unsolvable", None) == jobs.digest(self.problem.key, self.tol)

    def submit(
        self, function: Callable[..., Any], *args: Any, **options: Any
    ) -> asyncio.Future[Any]:
        """Like `run`, for function(*args)."""
        if self._closed:  # by a callback that was already on its way
            (nothing := asyncio.get_running_loop().create_future()).cancel()
            return nothing
        options.setdefault("account", self.account)
        job = jobs.pool().submit(function, *args, **options)
        return self.start(asyncio.wrap_future(job))

    def start(self, task: Awaitable[Any]) -> asyncio.Future[Any]:
        """Let `task` go on beside the caller, and end with the run."""
        self._jobs.add(future := asyncio.ensure_future(task))
        future.add_done_callback(self._ended)
        return future

    async def each(
        self, step: Callable[[T], Awaitable[None]], items: Iterable[T], room: int
    ) -> None:
        """step(item) for each item, only `room` at a time, so that newer work gets in between."""
        waiting = iter(items)

        async def in_turn() -> None:
            for item in waiting:
                await step(item)

        await asyncio.gather(*(self.start(in_turn()) for _ in range(room)))

    async def series(
        self, function: Callable[..., T], cases: Sequence[tuple[Any, ...]]
    ) -> AsyncIterator[tuple[T, ...]]:
        """`run` each case in turn. Yield the results so far now and then, and at the end."""
        found, drawn = [], time.monotonic()
        for case in cases:
            found.append(await self.run(function, *case))
            self.progress = len(found) / len(cases)
            is_due = len(found) > 1 and time.monotonic() - drawn > REDRAW_SECONDS
            if is_due or len(found) == len(cases):
                yield tuple(found)
                drawn = time.monotonic()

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
        jobs.pool().allow(self.account, self._budget())

    def close(self) -> None:
        self._closed = True
        for future in list(self._jobs):
            future.cancel()

    def _budget(self) -> float:
        return BUDGET_SECONDS if self.limited else math.inf

    def _ended(self, future: asyncio.Future[Any]) -> None:
        self._jobs.discard(future)
        if not future.cancelled():
            future.exception()  # or asyncio logs each failure that nobody came to await
