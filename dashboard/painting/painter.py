"""q over the window: a preview at once, then sector by sector up to the screen's resolution."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from typing import Any

import numpy as np

import nutm_core as nutm
from dashboard import jobs
from dashboard.painting.jobs import preview
from dashboard.painting.sampler import Sampler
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


class Canvas:
    """A picture that is filling in."""

    def __init__(self, picture: Picture, lam: int) -> None:
        self.picture, self.lam = replace(picture, done=0.0), lam
        self._qx = np.zeros_like(picture.q)
        self._owed = np.ones(picture.q.shape, bool)

    def underlay(self, rough: Picture) -> None:
        """Show a coarser picture of the same window wherever nothing is computed yet."""
        picture, owed = self.picture, self._owed
        rough = rough.resampled(picture.x, picture.t)
        picture.q[owed], picture.error[owed] = rough.q[owed], rough.error[owed]
        picture.aliased[owed] = rough.aliased[owed]

    def fill(self, cells: Array, values: nutm.Evaluation) -> None:
        """Put values at flat indices, and judge the aliasing of the rows that they complete."""
        picture, unfinished = self.picture, self._owed.any(axis=1)
        picture.q.put(cells, values.q)
        picture.error.put(cells, values.error)
        self._qx.put(cells, values.qx)
        self._owed.put(cells, False)
        steps = picture.x[1] - picture.x[0], picture.t[1] - picture.t[0]
        edges = np.diff(unfinished & ~self._owed.any(axis=1), prepend=False, append=False)
        for start, stop in np.flatnonzero(edges).reshape(-1, 2):
            rows = slice(start, stop)
            picture.aliased[rows] = under_sampled(picture.q[rows], self._qx[rows], self.lam, *steps)
        done = 1 - int(np.count_nonzero(self._owed)) / self._owed.size
        self.picture = replace(picture, cause=picture.cause or values.cause, done=done)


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

    def _start_preview(self) -> asyncio.Future[Any]:
        blank = self._blank(COARSE)
        times = blank.t.copy()
        if times[0] == 0:  # three rows that would cost as much as all the others
            times[1:4] = times[[0, 4, 4]]
        points = np.tile(blank.x, times.size), np.repeat(times, blank.x.size)
        return self.work.submit(preview, self.problem, *points, priority=jobs.QUICK)

    def _rough(self, found: Array) -> Picture:
        """The picture of a preview's q and q_x."""
        picture = self._blank(COARSE)
        x, t = picture.x, picture.t
        q, qx = found.reshape(2, t.size, x.size)
        aliased = under_sampled(q, qx, self.problem.lam, x[1] - x[0], t[1] - t[0])
        return replace(picture, q=q.astype(np.complex64), aliased=aliased)

    async def _fill(
        self, size: tuple[int, int], before: Picture | None, priority: jobs.Priority
    ) -> AsyncIterator[Picture]:
        """Pictures on one grid, over `before` or else over a preview, which nothing waits for."""
        key = jobs.digest(self.key, size)
        if (known := jobs.pool().recall(key)) is not None:
            yield known
            return
        canvas = Canvas(self._blank(size), self.problem.lam)
        x, t = canvas.picture.x, canvas.picture.t
        sketching = self._start_preview() if before is None else None
        if before is not None:
            canvas.underlay(before)
        sampler = Sampler(self.work, x, t, priority)
        pause = max(REDRAW_SECONDS, x.size * t.size / REDRAW_POINTS_PER_SECOND)
        drawn = time.monotonic()
        while canvas.picture.done < 1:
            for cells, values in await sampler.news(sketching):
                canvas.fill(cells, values)
            self.work.progress = done = canvas.picture.done
            if sketching is not None and sketching.done():
                found, sketching = sketching.result(), None
                if found is not None and done < 1:
                    canvas.underlay(rough := self._rough(found))
                    yield rough
                    drawn = time.monotonic()
            elif 0 < done < 1 and time.monotonic() - drawn > pause:
                yield canvas.picture
                drawn = time.monotonic()
        if sketching is not None:
            sketching.cancel()
        jobs.pool().remember(key, canvas.picture)
        self.work.progress = None
        yield canvas.picture
