"""q along the two lines through the chosen point, and its value there."""

import math
from typing import Any

import numpy as np
import panel as pn
from bokeh import models

from dashboard import controls, jobs, style
from dashboard.views import point
from dashboard.views.base import View
from dashboard.views.solution import jobs as work
from dashboard.views.solution.curves import POINTS, Curves
from dashboard.views.solution.sampling import under_sampled


async def along_x(view: View, t: float, priority: jobs.Priority) -> tuple[Any, ...]:
    """The first arguments of Curves.draw, across the window at time t."""
    store = view.store
    x, lam, tol = np.linspace(*store.x_range, POINTS), store.problem.lam, store.tol
    found = await view.run(work.sample, x[None, :], t, priority=priority)
    aliased = under_sampled(found.q, found.qx, lam, x[1] - x[0], 0)
    return x, found.q[0], aliased[0], found.error[0] > tol


async def along_t(view: View, x: float, slope: bool = False) -> tuple[Any, ...]:
    """The same for q, or with `slope` for q_x, at one x."""
    store = view.store
    t, lam, tol = np.linspace(*store.times(), POINTS), store.problem.lam, store.tol
    found = await view.run(work.slice_in_t, x, t)
    aliased = under_sampled(found.q, found.qx, lam, work.NEIGHBOUR, t[1] - t[0])
    return t, (found.qx if slope else found.q)[:, 0], aliased[:, 0], found.error[:, 0] > tol


def reading(x: float, t: float, q: complex, error: float) -> str:
    """q to the last digit that its error estimate supports."""
    digits = int(np.clip(-math.floor(math.log10(max(error, 1e-15))), 1, 15))
    value = f"{q.real:z.{digits}f} {'-' if q.imag < 0 else '+'} {abs(q.imag):.{digits}f} i"
    return f"q({x:.12g}, {t:.12g}) = {value.replace('-', '−')}  ± {error:.0e}"


class Slices(View):
    def build(self) -> Any:
        self.in_x, self.in_t = Curves("slice-x", "x"), Curves("slice-t", "t")
        self.cursors = {}
        for name, curves in (("x", self.in_x), ("t", self.in_t)):
            cursor = models.Span(dimension="height", line_color=style.GREY, line_dash="dotted")
            curves.plot.add_layout(cursor)
            self.cursors[name] = cursor
        self.value = style.text(css_classes=["reading"], align="center", min_width=310)
        self.linear = self.control("linear")

        scene = ("problem", "tol", "x_range", "t_range")
        self.watch(self.rescale, *scene)
        self.watch(self.follow, "x", "t")
        self.feed(self.across, lambda line: self.in_x.draw(*line), *scene, "t")
        self.feed(self.onwards, lambda line: self.in_t.draw(*line), *scene, "x")
        self.feed(self.read, lambda text: style.say(self.value, text), "problem", "tol", "x", "t")
        bar = controls.toolbar(
            point.play_button(self), *point.sliders(self, 200), self.linear, self.value
        )
        plots = pn.Row(
            style.card(self.in_x.plot), style.card(self.in_t.plot), sizing_mode="stretch_both"
        )
        return pn.Column(plots, bar, sizing_mode="stretch_both")

    async def across(self) -> tuple[Any, ...]:
        t = self.store.t
        return *await along_x(self, t, jobs.QUICK), f"At t = {t:.10g}"

    async def onwards(self) -> tuple[Any, ...]:
        x = self.store.x
        return *await along_t(self, x), f"At x = {x:.10g}"

    async def read(self) -> str:
        x, t = self.store.x, self.store.t
        return reading(x, t, *await self.run(work.point, x, t, priority=jobs.QUICK))

    def rescale(self) -> None:
        self.in_x.peak = self.in_t.peak = 0.0

    def follow(self) -> None:
        for name, cursor in self.cursors.items():
            cursor.location = getattr(self.store, name)
