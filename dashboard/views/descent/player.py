"""Play, and the sliders that move (x, t) along a ray through many decades of t."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from typing import Any

from dashboard import controls
from dashboard.jobs import QUICK
from dashboard.store import Store
from dashboard.views.base import Work
from dashboard.views.point import FRAME_SECONDS
from dashboard.views.shared import course
from nutm_core.plot.compute.contour import Scene, contour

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


async def points(
    store: Store, scene: Callable[[], Scene], work: Work
) -> AsyncIterator[dict[str, float]]:
    """Those of the store's `course`, each once its contour is in the cache.

    They are the same on every round, so that the second one computes nothing.
    """
    jobs: dict[Scene, asyncio.Future[Any]] = {}
    due = time.monotonic()
    while True:
        before, every = scene(), course.course(store, RAY_FRAMES if store.on_ray else FRAMES)
        ahead = [*(point for point in every if point["t"] > store.t), *every][:AHEAD]
        coming = [replace(before, x=point["x"], t=point["t"]) for point in ahead]
        for passed in jobs.keys() - set(coming):
            jobs.pop(passed).cancel()
        for each in coming:
            if each not in jobs:
                jobs[each] = work.run(contour, each, False, priority=QUICK, fitted=True)
        await asyncio.wait([jobs[coming[0]]])  # a failure is for the view to report
        await asyncio.sleep(due - time.monotonic())
        due = max(due + FRAME_SECONDS, time.monotonic())
        if scene() == before:  # or else a hand has moved it meanwhile
            yield ahead[0]
