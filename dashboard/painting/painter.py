"""q over the window: a preview at once, then sector by sector up to the screen's resolution."""

import asyncio
import itertools
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard import jobs
from dashboard.jobs.pool import digest
from dashboard.painting.jobs import Samples, band, preview, sample
from dashboard.painting.plan import Sector, sectors
from dashboard.views.base import View, Work
from dashboard.views.base.feed import current
from nutm_core.arrays import Array
from nutm_core.descent.tiles import octaves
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
    """Starts on the sectors of a grid at once. Few are queued, so that others get their turn.

    The latest two octaves keep the workers busy until the band is known.
    """

    def __init__(self, work: Work, x: Array, t: Array, priority: jobs.Priority) -> None:
        self.work, self.priority = work, priority
        rest = min(rows.start for rows in itertools.islice(octaves(t), 2))
        self.band, self.earlier = work.run(band, priority=priority, fitted=True), (x, t[:rest])
        self.waiting: Iterator[Sector] = itertools.takewhile(
            lambda sector: sector.rows.start >= rest, sectors(x, t)
        )
        self.running: dict[asyncio.Future[Any], Sector] = {}
        self._top_up()

    def _top_up(self) -> None:
        room = max(jobs.pool().workers + (-1 if self.priority is jobs.BACKGROUND else 1), 1)
        options: dict[str, Any] = dict(priority=self.priority, cache=False, fitted=True)
        for sector in itertools.islice(self.waiting, room - len(self.running)):
            self.running[self.work.run(sample, sector.x, sector.t, **options)] = sector

    async def finished(self) -> AsyncIterator[tuple[Sector, Samples]]:
        self.waiting = itertools.chain(self.waiting, sectors(*self.earlier, await self.band))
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
        self,
        work: Any,
        x_range: tuple[float, float] = (0, 0),
        t_range: tuple[float, float] = (0, 0),
    ) -> None:
        if isinstance(work, View):
            work, x_range, t_range = current.get(), work.store.x_range, work.store.times()
        self.work, self.problem, self.tol = work, work.problem, work.tol
        self.x_range, self.t_range = x_range, t_range
        self.key = digest("picture", self.problem.key, self.tol, self.x_range, self.t_range)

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
        places = np.empty((2, *picture.q.shape))
        for sector in sectors(x, times):
            for grid, values in zip(places, (sector.x, sector.t), strict=True):
                grid[sector.rows][sector.where] = values
        points = places.reshape(2, -1)
        found = await self.work.submit(
            preview, self.problem, *points, priority=jobs.QUICK, cache=False
        )
        if found is None:
            return None
        q, qx = found.reshape(places.shape)
        aliased = under_sampled(q, qx, self.problem.lam, x[1] - x[0], t[1] - t[0])
        return replace(picture, q=q.astype(np.complex64), aliased=aliased)

    async def _fill(
        self, size: tuple[int, int], before: Picture | None, priority: jobs.Priority
    ) -> AsyncIterator[Picture]:
        key = digest(self.key, size)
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
        finished: Counter[int] = Counter()
        points, drawn = 0, time.monotonic()
        async for sector, samples in sampler.finished():
            rows = sector.rows
            for grid, new in (
                (picture.q, samples.q),
                (qx, samples.qx),
                (picture.error, samples.error),
            ):
                grid[rows][sector.where] = new
            finished[rows.start] += 1
            if finished[rows.start] == sector.count:
                picture.aliased[rows] = under_sampled(
                    picture.q[rows], qx[rows], self.problem.lam, *steps
                )
            points += sector.x.size
            picture = replace(picture, cause=picture.cause or samples.cause, done=points / qx.size)
            self.work.progress = picture.done
            if points < qx.size and time.monotonic() - drawn > pause:
                yield picture
                drawn = time.monotonic()
        jobs.pool().remember(key, picture)
        self.work.progress = None
        yield picture
