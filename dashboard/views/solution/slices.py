"""q along the two lines through the chosen point, and its value there."""

import asyncio
import math
from collections.abc import AsyncIterator
from typing import Any

import numpy as np
import panel as pn
from bokeh import models
from bokeh.core.properties import value

from dashboard import controls, jobs, style
from dashboard.painting import jobs as work
from dashboard.values import short
from dashboard.views import point
from dashboard.views.base import View
from dashboard.views.solution.curves import Curves
from dashboard.views.solution.lines import Line, along_t, along_x, roughly_along_t
from nutm_core.arrays import Array

WALLS = ("dirichlet", "neumann", "robin")
PREVIEW_AFTER_SECONDS = 0.3  # a slice in t needs a contour for each halving of t


def reading(x: float, t: float, q: complex, error: float) -> str:
    """q to the last digit that its error estimate supports."""
    digits = int(np.clip(-math.floor(math.log10(max(error, 1e-15))), 1, 15))
    number = f"{q.real:z.{digits}f} {'-' if q.imag < 0 else '+'} {abs(q.imag):.{digits}f} i"
    text = f"q({short(x)}, {short(t)}) = {number} ± {error:.0e}"
    return text.replace("e-0", "e-").replace("-", "−")


class Slice(Curves):
    """Curves with a cursor, and a dashed curve to compare |q| with."""

    def __init__(self, along: str) -> None:
        super().__init__(f"slice-{along}", along)
        self.cursor = models.Span(dimension="height", line_color=style.GREY, line_dash="dotted")
        self.plot.add_layout(self.cursor)
        self.overlay = models.ColumnDataSource(dict(s=[], abs=[]), name=f"slice-{along}-overlay")
        dashed = self.plot.line(
            "s", "abs", source=self.overlay, color=style.GREEN, width=2.2, line_dash="dashed"
        )
        self.entry = models.LegendItem(label="linear", renderers=[dashed], visible=False)
        self.plot.legend[0].items.append(self.entry)

    def show(self, result: tuple[Line, str, tuple[str, Array] | None]) -> None:
        line, title, overlay = result
        self.draw(*line, title)
        if overlay is not None:
            label, size = overlay
            self.entry.label = value(label)
            self.overlay.data = dict(s=line.s, abs=size)
            self.include(size)
        elif self.entry.visible:
            self.overlay.data = dict(s=[], abs=[])
        self.entry.visible = overlay is not None


class Slices(View):
    def build(self) -> Any:
        self.in_x, self.in_t = Slice("x"), Slice("t")
        self.value = style.text(css_classes=["reading"], align="center", min_width=300)
        self.linear = self.control("linear")

        scene = ("problem", "tol", "x_range", "t_range")
        self.watch(self.rescale, *scene)
        self.watch(lambda: style.say(self.value, "q = …"), "problem")  # never another's number
        self.watch(self.follow, "x", "t")
        self.feed(self.across, self.in_x.show, *scene, "linear", "t")
        self.feed(self.onwards, self.in_t.show, *scene, "linear", "x")
        self.feed(self.read, lambda text: style.say(self.value, text), "problem", "tol", "x", "t")
        bar = controls.toolbar(
            point.play_button(self), *point.sliders(self, 200), self.linear, self.value
        )
        cards = [style.card(curves.plot) for curves in (self.in_x, self.in_t)]
        return pn.Column(
            pn.Row(*cards, sizing_mode="stretch_both"), bar, sizing_mode="stretch_both"
        )

    async def across(self) -> tuple[Any, ...]:
        t = self.store.t
        line = await along_x(self, t)
        return line, f"At t = {short(t)}", await self.compare(line.s, t)

    async def onwards(self) -> AsyncIterator[tuple[Any, ...]]:
        x = self.store.x
        title, exact = f"At x = {short(x)}", asyncio.ensure_future(along_t(self, x))
        try:
            await asyncio.wait([exact], timeout=PREVIEW_AFTER_SECONDS)
            rough = None if exact.done() else await roughly_along_t(self, x)
            if rough is not None and not exact.done():
                yield rough, f"{title} (preview)", None
            line = await exact
        finally:
            exact.cancel()
        yield line, title, await self.compare(x, line.s)

    async def compare(self, x: Any, t: Any) -> tuple[str, Array] | None:
        """A name and |q| for the linear equation, or for spectral data the solitons alone."""
        if self.store.linear and self.store.boundary in WALLS:
            return await self.run(work.linear_size, x, t)
        if self.store.boundary == "spectral":
            return await self.run(work.envelope, x, t, priority=jobs.QUICK)
        return None

    async def read(self) -> str:
        x, t = self.store.x, self.store.t
        return reading(x, t, *await self.run(work.point, x, t, priority=jobs.QUICK, fitted=True))

    def rescale(self) -> None:
        self.in_x.rescale(self.store.tol)
        self.in_t.rescale(self.store.tol)
        self.linear.visible = self.store.boundary in WALLS

    def follow(self) -> None:
        self.in_x.cursor.location, self.in_t.cursor.location = self.store.x, self.store.t
