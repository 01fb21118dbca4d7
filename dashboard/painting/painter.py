"""q over the window: a preview at once, then sector by sector up to the screen's resolution."""

import time
from collections.abc import AsyncIterator, Callable

import numpy as np

from dashboard import jobs
from dashboard.painting.sampler import Sampler
from dashboard.store import Store
from dashboard.views.base import Work
from nutm_core.plot.compute.canvas import Canvas, Span, blank, preview
from nutm_core.plot.compute.picture import Picture

Size = tuple[int, int]  # of a grid: the points in x and in t

# Each halving of t costs a new set of contours, and a power of two gets the most rows out of them.
COARSE = (48, 32)
FULL = (200, 128)
# A picture that is filling in is sent to the browser this often, and less often if it is large.
REDRAW_SECONDS = 1.0
REDRAW_POINTS_PER_SECOND = 100_000


async def pictures(
    work: Work, store: Store, screen: Callable[[], Size] = lambda: FULL
) -> AsyncIterator[Picture]:
    """Ever better pictures. `screen` is asked for its size late, once the page is laid out."""
    window = store.x_range, store.times()
    async for picture in _fill(work, window, FULL, None):
        yield picture
    width, height = map(int, np.maximum(screen(), FULL))
    if (width, height) != FULL:
        async for better in _fill(work, window, (width, height), picture):
            yield better


async def _fill(
    work: Work, window: tuple[Span, Span], size: Size, before: Picture | None
) -> AsyncIterator[Picture]:
    """Pictures on one grid, over `before` or else over a preview, which nothing waits for."""
    key = jobs.digest("picture", work.problem.key, work.tol, window, size)
    if (known := jobs.pool().recall(key)) is not None:
        yield known
        return
    canvas, sketching = Canvas(blank(*window, size, work.tol), work.problem.lam), None
    if before is None:
        coarse = blank(*window, COARSE, work.tol)
        sketching = work.submit(preview, work.problem, coarse, priority=jobs.QUICK)
    else:
        canvas.underlay(before)
    priority = jobs.NORMAL if before is None else jobs.BACKGROUND
    sampler = Sampler(work, canvas.picture.x, canvas.picture.t, priority)
    pause = max(REDRAW_SECONDS, size[0] * size[1] / REDRAW_POINTS_PER_SECOND)
    drawn = time.monotonic()
    while canvas.picture.done < 1:
        for cells, values in await sampler.news(sketching):
            canvas.fill(cells, values)
        work.progress = done = canvas.picture.done
        if sketching is not None and sketching.done():
            rough, sketching = sketching.result(), None
            if rough is not None and done < 1:
                yield rough
                canvas.underlay(rough)
                drawn = time.monotonic()
        elif 0 < done < 1 and time.monotonic() - drawn > pause:
            yield canvas.picture
            drawn = time.monotonic()
    if sketching is not None:
        sketching.cancel()
    jobs.pool().remember(key, canvas.picture)
    work.progress = None
    yield canvas.picture
