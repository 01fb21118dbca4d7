"""Play, and the sliders that move (x, t) along a ray through many decades of t."""

import asyncio
import itertools
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from typing import Any

import panel as pn

from dashboard import controls
from dashboard.jobs import QUICK
from dashboard.store import Store
from dashboard.views.base import View, Work
from dashboard.views.shared import course
from nutm_core.plot.compute.contour import Scene, contour

FRAME_SECONDS = 1 / 20
FRAMES, RAY_FRAMES = 160, 241  # through the window, and through the eight decades of a ray
AHEAD = 8  # frames that the workers compute before they are due


def ray_sliders(store: Store, width: int) -> list[controls.Control]:
    both: dict[str, Any] = dict(follows=["x", "t", "problem"], width=width)
    return [
        controls.slider(
            store,
            "speed",
            "x/t",
            "The ray. Its saddle is k₀ = −x/4t.",
            lambda: course.speeds(store),
            show=lambda: course.speed(store),
            read=lambda speed: course.on_ray(store, speed, store.t),
            **both,
        ),
        controls.slider(
            store,
            "decade",
            "t",
            "The time, on a logarithmic scale. x moves with it.",
            lambda: course.times(store),
            0.05,
            show=lambda: store.t,
            read=lambda t: course.on_ray(store, course.speed(store), t),
            log=True,
            **both,
        ),
    ]


class Player:
    """Steps the store through its `course`, to each point once its contour is in the cache.

    The points are the same on every round, so that the second one computes nothing.
    """

    def __init__(self, view: View, scene: Callable[[], Scene]) -> None:
        self.store, self.scene = view.store, scene
        self.button = pn.widgets.Toggle(label="Play", width=62, margin=(3, 5), align="center")
        self._feed = view.feed(self._points, self._step, endless=True)
        self.button.param.watch(lambda _: self._restart(), "value")
        view.param.watch(lambda _: self.button.param.update(value=False), "visible")
        view.watch(self._restart, "problem", "tol")

    def _step(self, point: dict[str, float]) -> None:
        self.store.apply(point)

    def _restart(self) -> None:
        self.button.label = "Pause" if self.button.value else "Play"
        self._feed.cancel()
        if self.button.value:
            self._feed.start()

    def _coming(self) -> list[Scene]:
        points = course.course(self.store, RAY_FRAMES if self.store.on_ray else FRAMES)
        later = [point for point in points if point["t"] > self.store.t]
        coming = itertools.islice(itertools.chain(later, points), AHEAD)
        return [replace(self.scene(), x=point["x"], t=point["t"]) for point in coming]

    async def _points(self, work: Work) -> AsyncIterator[dict[str, float]]:
        jobs: dict[Scene, asyncio.Future[Any]] = {}
        due = time.monotonic()
        while True:
            coming = self._coming()
            for scene in jobs.keys() - set(coming):
                jobs.pop(scene).cancel()
            for scene in coming:
                if scene not in jobs:
                    jobs[scene] = work.run(contour, scene, False, priority=QUICK, fitted=True)
            before = self.scene()
            await asyncio.wait([jobs[coming[0]]])  # a failure is for the view to report
            await asyncio.sleep(due - time.monotonic())
            due = max(due + FRAME_SECONDS, time.monotonic())
            if self.scene() == before:  # or else a hand has moved it meanwhile
                yield {"x": coming[0].x, "t": coming[0].t}
