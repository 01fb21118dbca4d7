"""q over the window: a preview at once, then sector by sector up to the screen's resolution."""

import asyncio
import itertools
import time
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import nutm_core as nutm
from dashboard import jobs
from dashboard.painting.jobs import preview, sample
from dashboard.painting.plan import sectors
from dashboard.views.base import Work
from nutm_core.arrays import Array
from nutm_core.plot.compute.picture import Picture
from nutm_core.plot.compute.sampling import under_sampled

# Grids, as (points in x, points in t). Each halving of t costs a new set of contours, and a power
# of two gets the most rows out of them.
COARSE = (48, 32)
FULL = (200, 128)
# A picture that is filling in is sent to the browser this often, and less often if it is large.
REDRAW_SECONDS = 1.0
REDRAW_POINTS_PER_SECOND = 100_000


class Sampler:
    """Starts on a grid at once. Few of its jobs are queued, so that newer work gets in between."""

    def __init__(self, work: Work, x: Array, t: Array, priority: jobs.Priority) -> None:
        self.work, self.x, self.t = work, x, t
        self.options: dict[str, Any] = dict(priority=priority, cache=False, fitted=True)
        # Background work leaves a core to the server and the browser.
        self.room = max(jobs.pool().workers + (-1 if priority is jobs.BACKGROUND else 1), 1)
        self.plan = work.run(sectors, x, t, **self.options)
        self.waiting: Iterator[Array] | None = None
        self.running: dict[asyncio.Future[Any], Array] = {}
        self.plan.add_done_callback(self._planned)

    def _planned(self, plan: asyncio.Future[Any]) -> None:
        """The first sectors need not wait for the preview to be drawn."""
        if not plan.cancelled() and plan.exception() is None:
            self._top_up()

    def _top_up(self) -> None:
        self.waiting = self.waiting or iter(self.plan.result())
        for sector in itertools.islice(self.waiting, self.room - len(self.running)):
            rows, columns = np.divmod(sector, self.x.size)
            self.running[self.work.run(sample, self.x[columns], self.t[rows], **self.options)] = (
                sector
            )

    async def finished(self) -> AsyncIterator[tuple[Array, nutm.Evaluation]]:
        await self.plan
        self._top_up()
        while self.running:
            done, _ = await asyncio.wait(self.running, return_when=asyncio.FIRST_COMPLETED)
            found = [(self.running.pop(job), job.result()) for job in done]
            self._top_up()
            for pair in found:
                yield pair


class Painter:
    """The pictures of the work's problem over a window."""

    def __init__(
        self, work: Work, x_range: tuple[float, float], t_range: tuple[float, float]
    ) -> None:
        self.work, self.problem, self.tol = work, work.problem, work.tol
        self.x_range, self.t_range = x_range, t_range
        self.key = jobs.digest("picture", self.problem.key, self.tol, self.x_range, self.t_range)

    async def pictures(self, screen: Callable[[], tuple[int, int]]) -> AsyncIterator[Picture]:
        """Ever better pictures. `screen` is asked for its size late, once the page is laid out."""
        async for picture in self._fill(FULL, None, jobs.NORMAL):
            yield picture
        size = np.maximum(screen(), FULL)
        if (size > FULL).any():
            async for better in self._fill((int(size[0]), int(size[1])), picture, jobs.BACKGROUND):
                yield better

    def _blank(self, size: tuple[int, int]) -> Picture:
        x, t = np.linspace(*self.x_range, size[0]), np.linspace(*self.t_range, size[1])
        blank = np.full((t.size, x.size), np.nan, np.float32)
        return Picture(x, t, blank.astype(np.complex64), blank, np.isnan(blank), self.tol)

    async def _preview(self) -> Picture | None:
        picture = self._blank(COARSE)
        x, t = picture.x, picture.t
        times = t.copy()
        if t[0] == 0:  # three rows that would cost as much as all the others
            times[1:4] = t[[0, 4, 4]]
        points = np.tile(x, t.size), np.repeat(times, x.size)
        found = await self.work.submit(
            preview, self.problem, *points, priority=jobs.QUICK, cache=False
        )
        if found is None:
            return None
        q, qx = found.reshape(2, t.size, x.size)
        aliased = under_sampled(q, qx, self.problem.lam, x[1] - x[0], t[1] - t[0])
        return replace(picture, q=q.astype(np.complex64), aliased=aliased)

    async def _fill(
        self, size: tuple[int, int], before: Picture | None, priority: jobs.Priority
    ) -> AsyncIterator[Picture]:
        key = jobs.digest(self.key, size)
        if (known := jobs.pool().recall(key)) is not None:
            yield known
            return
        picture = self._blank(size)
        x, t = picture.x, picture.t
        sampler = Sampler(self.work, x, t, priority)
        if before is None and (before := await self._preview()) is not None:
            yield before
        if before is not None:
            picture = replace(before.resampled(x, t), cause=None)
        steps = x[1] - x[0], t[1] - t[0]
        pause = max(REDRAW_SECONDS, x.size * t.size / REDRAW_POINTS_PER_SECOND)
        qx = np.zeros_like(picture.q)
        owed, drawn = np.ones(qx.shape, bool), time.monotonic()
        judged: Array = np.zeros(t.size, bool)
        async for sector, samples in sampler.finished():
            picture.q.put(sector, samples.q)
            picture.error.put(sector, samples.error)
            qx.put(sector, samples.qx)
            owed.put(sector, False)
            self.work.progress = done = 1 - np.count_nonzero(owed) / owed.size
            picture = replace(picture, cause=picture.cause or samples.cause, done=done)
            whole = np.asarray(~owed.any(axis=1))
            for rows in _runs(whole & ~judged):
                picture.aliased[rows] = under_sampled(
                    picture.q[rows], qx[rows], self.problem.lam, *steps
                )
            judged = whole
            if done < 1 and time.monotonic() - drawn > pause:
                yield picture
                drawn = time.monotonic()
        jobs.pool().remember(key, picture)
        self.work.progress = None
        yield picture


def _runs(chosen: Array) -> list[slice]:
    """The stretches over which a row of booleans is true."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
