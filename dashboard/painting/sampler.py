"""Keeps the workers supplied with the sectors of one grid."""

import asyncio
import itertools
from collections.abc import Iterator
from typing import Any

import nutm_core as nutm
from dashboard import jobs
from dashboard.views.base import Work
from nutm_core.arrays import Array
from nutm_core.plot.compute.canvas import sample_cells
from nutm_core.plot.compute.sectors import sectors


class Sampler:
    """Starts at once. Few of its jobs are queued, so that newer work gets in between.

    The jobs are cached, so a class that opens one picture together computes it once.
    """

    def __init__(self, work: Work, x: Array, t: Array, priority: jobs.Priority) -> None:
        self._work, self._grid, self._priority = work, (x, t), priority
        # Background work leaves a core to the server and the browser.
        self._room = max(jobs.pool().workers + (-1 if priority is jobs.BACKGROUND else 1), 1)
        self._plan = work.run(sectors, x, t, priority=priority, fitted=True)
        self._waiting: Iterator[Array] | None = None
        self._running: dict[asyncio.Future[Any], Array] = {}

    async def news(
        self, other: asyncio.Future[Any] | None = None
    ) -> list[tuple[Array, nutm.Evaluation]]:
        """Wait until a job or `other` has ended. Return the cells and values of finished ones."""
        awaited = [*self._running] if self._waiting else [self._plan]
        await asyncio.wait([*awaited, *([other] if other else [])], return_when="FIRST_COMPLETED")
        if not self._plan.done():
            return []
        self._waiting = self._waiting or iter(self._plan.result())
        finished = [job for job in self._running if job.done()]
        found = [(self._running.pop(job), job.result()) for job in finished]
        for cells in itertools.islice(self._waiting, self._room - len(self._running)):
            options: dict[str, Any] = dict(priority=self._priority, fitted=True)
            self._running[self._work.run(sample_cells, *self._grid, cells, **options)] = cells
        return found
