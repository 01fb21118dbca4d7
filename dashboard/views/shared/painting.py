"""q over the window: a preview at once, then sector by sector up to the screen's resolution."""

import asyncio
from collections.abc import AsyncIterator, Callable
from dataclasses import replace

import numpy as np

from dashboard import jobs
from dashboard.store import Store
from dashboard.views.base.work import REDRAW_SECONDS, Work
from nutm_core.arrays import Array
from nutm_core.method import STEPPING
from nutm_core.plot.compute.canvas import Canvas, Span, blank, preview, sample_cells
from nutm_core.plot.compute.picture import Picture
from nutm_core.plot.compute.sectors import sectors

Size = tuple[int, int]  # of a grid: the points in x and in t

# Each halving of t costs a new set of contours, and a power of two gets the most rows out of them.
COARSE = (48, 32)
FULL = (200, 128)
FINEST_STEPPED = (480, 320)  # time stepping must begin again for a finer grid, in a single job
REDRAW_POINTS_PER_SECOND = 100_000  # a large picture that is filling in is sent less often
# After a change the server and the browser need a core for about this long. Left none, they would
# take turns with the preview, which is what the user waits for.
FIRST = dict(priority=jobs.QUICK, head_start=0.025)


async def pictures(
    work: Work, store: Store, screen: Callable[[], Size] = lambda: FULL
) -> AsyncIterator[Picture]:
    """Ever better pictures. `screen` is asked for its size late, once the page is laid out."""
    window = store.x_range, store.times()
    async for picture in _fill(work, window, FULL, None):
        yield picture
    width, height = map(
        int, np.clip(screen(), FULL, FINEST_STEPPED if picture.is_stepped else None)
    )
    if (width, height) != FULL:
        async for better in _fill(work, window, (width, height), picture):
            yield better


async def _fill(
    work: Work, window: tuple[Span, Span], size: Size, before: Picture | None
) -> AsyncIterator[Picture]:
    """Pictures on one grid, over `before` or else over a preview, which nothing waits for."""
    key = jobs.digest("picture", work.problem.key, work.tol, work.method, window, size)
    if (known := jobs.pool().recall(key)) is not None:
        yield known
        return
    canvas, sketching = Canvas(blank(*window, size, work.tol), work.problem.lam), set()
    if before is not None:
        canvas.underlay(before)
    elif work.method != STEPPING:
        coarse = blank(*window, COARSE, work.tol)
        sketching.add(work.submit(preview, work.problem, coarse, **FIRST))
    filling = work.start(_sample(work, canvas, jobs.BACKGROUND if before else jobs.NORMAL))
    pause = max(REDRAW_SECONDS, size[0] * size[1] / REDRAW_POINTS_PER_SECOND)
    drawn = 0.0  # the share of points that the page has
    while True:
        ended, _ = await asyncio.wait(
            {filling, *sketching}, timeout=pause, return_when="FIRST_COMPLETED"
        )
        if filling.done():
            break
        if ended and (sketched := sketching.pop().result()):
            yield sketched
            canvas.underlay(sketched)
        elif canvas.picture.done > drawn:
            drawn = canvas.picture.done
            yield canvas.picture
    filling.result()
    for job in sketching:
        job.cancel()
    jobs.pool().remember(key, canvas.picture)
    work.progress = None
    yield canvas.picture


async def _sample(work: Work, canvas: Canvas, priority: jobs.Priority) -> None:
    """The jobs are cached, so a class that opens one picture together computes it once."""
    grid, options = (canvas.picture.x, canvas.picture.t), dict(priority=priority, fitted=True)

    canvas.picture = replace(canvas.picture, tol=(await work.choice()).tol)

    async def fill(cells: Array) -> None:
        canvas.fill(cells, await work.values(sample_cells, *grid, cells, **options))
        work.progress = canvas.picture.done

    # Background work leaves a core to the server and the browser.
    room = max(jobs.pool().workers + (-1 if priority is jobs.BACKGROUND else 1), 1)
    await work.each(fill, await work.values(sectors, *grid, **options), room)
