"""A view's background computation: only the latest state is computed, and only while it shows."""

import asyncio
import enum
import inspect
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any, Protocol

import nutm_core as nutm
from dashboard import jobs
from dashboard.store import Store
from dashboard.views.base.updates import Updates
from dashboard.views.base.work import Work
from nutm_core.plot.compute.choice import first_sentence

Compute = Callable[[Work], Awaitable[Any] | AsyncIterator[Any]]

# Changes that come faster than results would cancel every run and freeze the picture. So a run
# that has drawn nothing yet is spared until it has, or until it is this old.
PATIENCE_SECONDS = 0.8
WORTH_FINISHING_SECONDS = 3.0

_log = logging.getLogger(__name__)


class Kind(enum.Enum):
    PICTURE = enum.auto()  # pauses at the end of its budget
    PLAY = enum.auto()  # has no budget, and no notice
    EXPORT = enum.auto()  # has no budget, and goes on while its view is hidden


class Host(Protocol):
    """What a feed needs of its view."""

    store: Store
    updates: Updates
    visible: bool

    def obstacle(self) -> str: ...

    def begin_work(self, limited: bool) -> Work: ...

    def renew_status(self) -> None: ...


class Feed:
    """One computation of a view, and the function that draws its results.

    Attributes
    ----------
    work : Work or None
        The run that is under way.
    failure : str
        Why the last run failed, as a sentence for the page.
    is_beyond : bool
        Whether that is because only time stepping solves the problem.
    """

    def __init__(
        self, view: Host, compute: Compute, draw: Callable[[Any], object], kind: Kind
    ) -> None:
        self.view, self.compute, self.draw, self.kind = view, compute, draw, kind
        self.work: Work | None = None
        self.stale = self.is_beyond = False
        self.failure = ""
        self._task: asyncio.Task[None] | None = None
        self._spared = self._again = False

    @property
    def busy(self) -> bool:
        return self.work is not None or (self.stale and self.view.visible)

    def start(self) -> None:
        """Compute afresh, as soon as the view is visible. An older run is cancelled."""
        self.stale = True
        self.view.updates.unlocked(self._advance)

    def refit(self) -> None:
        """Start again for a plot's new shape, but let a long run finish first.

        The notice about long work itself reshapes the plots, and must not undo that work.
        """
        if self.work and time.monotonic() - self.work.began > WORTH_FINISHING_SECONDS:
            self._again = True
        else:
            self.start()

    def cancel(self) -> None:
        """Stop the run and its jobs. What it has drawn stays."""
        if (task := self._task) is not None and not task.get_loop().is_closed():
            task.get_loop().call_soon_threadsafe(task.cancel)  # a widget may call from a thread
        self._task, self.work, self._spared, self.stale = None, None, False, False
        self._again = False
        self.view.renew_status()

    def suspend(self) -> None:
        """Cancel, and owe the run again if it was unfinished."""
        unfinished = self.stale or self.work is not None
        self.cancel()
        self.stale = unfinished

    def _advance(self) -> None:
        if not self.stale or not self.view.visible or self._spared:
            return
        self.cancel()
        if self.view.obstacle():
            self.failure, self.is_beyond = "", False
            return
        self.work = self.view.begin_work(limited=self.kind is Kind.PICTURE)
        self._spared = True
        self._task = asyncio.ensure_future(self._run(self.work))

    def _stop_sparing(self, work: Work) -> None:
        if work is self.work and self._spared:
            self._spared = False
            if self.stale:
                self.start()

    async def _run(self, work: Work) -> None:
        timer = asyncio.get_running_loop().call_later(PATIENCE_SECONDS, self._stop_sparing, work)
        try:
            results: Any = self.compute(work)
            if inspect.isasyncgen(results):
                try:
                    async for result in results:
                        await self._show(work, result)
                        if self.stale:  # before it starts more jobs
                            break
                finally:
                    await results.aclose()
            else:
                await self._show(work, await results)
            self.failure = ""
        except Exception as error:
            if work is self.work and not self.stale:
                self.failure = self._explain(error, work)
        finally:
            timer.cancel()
            work.close()
            self._stop_sparing(work)
            if work is self.work:
                self._task = self.work = None
                self.view.renew_status()
                if self._again:
                    self.start()

    async def _show(self, work: Work, result: Any) -> None:
        def draw() -> None:
            if work is self.work:
                if self.is_beyond:
                    self.is_beyond = False
                    self.view.renew_status()
                self.draw(result)
                self.failure = ""

        await self.view.updates.soon(draw)
        self._stop_sparing(work)

    def _explain(self, error: Exception, work: Work) -> str:
        """The sentence to show for a failure; empty if it becomes the store's error."""
        if work.is_refused(error) and work.may_step:
            self.is_beyond = True
            return (
                f"This needs the transform, which refuses this problem ({first_sentence(error)})."
            )
        if work.is_refused(error):
            self.view.store.refuse(work.problem, error)
            return ""
        # The data does not suit the whole line, and the problem that is kept has no x < 0. The
        # store's error says why.
        is_kept = self.view.store.whole_line and not work.problem.whole_line
        if is_kept and isinstance(error, nutm.InputError) and error.field == "x":
            return ""
        if isinstance(error, nutm.InputError | nutm.AccuracyError | jobs.WorkerLost):
            return str(error)
        _log.error("%s failed", type(self.view).__name__, exc_info=error)
        return f"This view failed unexpectedly: {type(error).__name__}: {error}"
