"""Radiation and solitons told apart at one late time, and the solitons' rays over the heat map."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np
from bokeh import models

from dashboard import style
from dashboard.painting.painter import FULL, Painter
from dashboard.views.accuracy.page import Graph
from dashboard.views.asymptotics import jobs
from dashboard.views.asymptotics.rays import LongTime
from dashboard.views.solution.heatmap import HeatMap
from nutm_core.plot.compute.picture import Picture

LISTED = 4  # solitons described in the caption


class Late(LongTime):
    def build(self) -> Any:
        self.slice = Graph("late", "|q|", "x", "modulus")
        self.slice.curve("q", "|q|", style.GREY, width=3)
        self.slice.curve("radiation", "radiation", style.BLUE)
        self.slice.curve("solitons", "solitons", style.ORANGE)
        self.map = HeatMap("late-map", models.Range1d(0, 1), models.Range1d(0, 1))
        self.map.plot.tools = [models.SaveTool()]
        self.map.plot.toolbar.active_scroll = None
        self.paths = models.ColumnDataSource(dict(xs=[], ys=[]), name="soliton-rays")
        for colour, dash in (("black", "solid"), ("white", "dashed")):
            self.map.plot.multi_line(source=self.paths, color=colour, line_dash=dash, line_width=2)
        scene = ("problem", "tol", "x_range", "t_range")
        self.follow(self.compute_slice, self.draw_slice, "problem", "tol", "late")
        self.follow(self.compute_map, self.draw_map, *scene)
        cells = [style.card(self.slice.plot, styles={"flex": "1.3 0 0"}), style.card(self.map.plot)]
        return self.frame(cells, "")

    async def compute_slice(self) -> AsyncIterator[Any]:
        t = self.store.late
        yield t, *await self.run(jobs.late_slice, t)

    def draw_slice(self, result: Any) -> None:
        t, x, curves = result
        for key, values in curves.items():
            self.slice.draw(key, x, values if values.any() else np.nan)
        self.slice.plot.title.text = f"At t = {t:g}: |q| and the two parts of the formula"

    async def compute_map(self) -> AsyncIterator[Any]:
        painter, solitons = Painter(self), await self.run(jobs.solitons)
        async for picture in painter.pictures(lambda: FULL):
            yield picture, solitons

    def draw_map(self, result: tuple[Picture, list[Any]]) -> None:
        picture, solitons = result
        plot, t = self.map.plot, picture.t[[0, -1]]
        self.map.draw(picture, "abs")
        plot.title.text = "|q|" + " and the solitons' final rays" * bool(solitons)
        plot.x_range.update(start=picture.x[0], end=picture.x[-1])
        plot.y_range.update(start=t[0], end=t[1])
        xs = [s.position + s.velocity * t for s in solitons]
        self.paths.data = dict(xs=xs, ys=[t] * len(xs))
        listed = [f"height {s.amplitude:.3g} at speed {s.velocity:.3g}" for s in solitons[:LISTED]]
        some = (
            f"Solitons keep their height and speed ({'; '.join(listed)}"
            f"{'; and more' * (len(solitons) > LISTED)}). Their rays include the shifts from the"
            " wall, the radiation and one another."
        )
        style.say(
            self.caption,
            "The radiation fans out and sinks like 1/√t. "
            + (some if solitons else "No soliton stays on the half-line."),
        )
