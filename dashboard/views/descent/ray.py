"""Controls that move (x, t) along a ray x/t, through many decades of t."""

import asyncio
import math
import time
from collections.abc import AsyncIterator
from typing import Any

import panel as pn

from dashboard import controls
from dashboard.views.base import View
from dashboard.views.point import FRAME_SECONDS

DECADES = -2.0, 6.0
DECADES_PER_SECOND = 0.6
FASTEST = 20.0


class Ray:
    """`widgets` are sliders for x/t and log₁₀ t, and a button that plays t."""

    def __init__(self, view: View, width: int) -> None:
        self.store, self._following = view.store, False
        look = dict(show_value=False, sizing_mode="stretch_width", min_width=60)
        self.speed = pn.widgets.FloatSlider(start=0, end=FASTEST, step=0.1, **look)
        self.decade = pn.widgets.FloatSlider(start=DECADES[0], end=DECADES[1], step=0.05, **look)
        self.readings = [
            pn.pane.HTML(width=50, disable_math=True, styles={"text-align": "center"})
            for _ in range(2)
        ]
        self.play = pn.widgets.Toggle(label="Play", width=62, margin=(3, 5), align="center")
        rows = (
            ("speed", "x/t", "The ray. Its saddle is k₀ = −x/4t.", self.speed),
            ("decade", "t", "The time, on a logarithmic scale. x moves with it.", self.decade),
        )
        self.widgets: list[Any] = [
            controls.Field(*row, reading, width=width)
            for row, reading in zip(rows, self.readings, strict=True)
        ] + [self.play]
        self.speed.param.watch(lambda event: self._move(event.new, self._now()[1]), "value")
        self.decade.param.watch(lambda event: self._move(self._now()[0], 10**event.new), "value")
        self._feed = view.feed(self._times, lambda t: self._move(self._now()[0], t))
        self.play.param.watch(self._toggled, "value")
        view.param.watch(lambda _: self.play.param.update(value=False), "visible")
        view.watch(self._follow, "x", "t", "on_ray")

    def _now(self) -> tuple[float, float]:
        """x/t and t. No ray passes through t = 0, so there it is the first time of the slider."""
        x, t = self.store.x, self.store.t
        return (x / t, t) if t else (min(x, FASTEST), 10 ** DECADES[0])

    def _move(self, speed: float, t: float) -> None:
        if not self._following:
            t = min(float(f"{t:.3g}"), self.store.t_limit)
            self.store.apply({"x": float(f"{speed * t:.10g}"), "t": t})

    def _follow(self) -> None:
        if not self.store.on_ray:
            return
        speed, t = self._now()
        self._following = True
        self.speed.value, self.decade.value = speed, math.log10(t)
        self._following = False
        self.readings[0].object = f"{speed:.3g}" if self.store.t else "∞"
        self.readings[1].object = f"{self.store.t:.3g}"

    def _toggled(self, event: Any) -> None:
        self.play.label = "Pause" if event.new else "Play"
        (self._feed.start if event.new else self._feed.cancel)()

    async def _times(self) -> AsyncIterator[float]:
        before = time.monotonic()
        while True:
            await asyncio.sleep(FRAME_SECONDS)
            now = time.monotonic()
            t = self._now()[1] * 10 ** (DECADES_PER_SECOND * (now - before))
            before = now
            yield t if t <= min(10 ** DECADES[1], self.store.t_limit) else 10 ** DECADES[0]
