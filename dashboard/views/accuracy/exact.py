"""The error against a closed form, along three lines through the window."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np

from dashboard import style
from dashboard.jobs import BACKGROUND
from dashboard.views import point
from dashboard.views.accuracy import jobs
from dashboard.views.accuracy.page import Graph, Page
from nutm_core.checks.exact import closed_form

POINTS = 96
STRIDE = 8  # with too few nodes each point is solved on its own, so fewer are shown


class ExactError(Page):
    def obstacle(self) -> str:
        if closed_form(self.store.problem):
            return ""
        return (
            "No closed form is known for this problem. The gallery has some: solitons and a"
            " positon with their boundary values, a breather, and bound states at a Robin wall."
        )

    def build(self) -> Any:
        self.graphs = [
            Graph(f"exact-{line}", "Error", along, "absolute value" * (line == "x"), "y")
            for line, along in (("x", "x"), ("t", "t"), ("diagonal", "t"))
        ]
        for graph in self.graphs:
            graph.curve("size", "|q|", style.INK)
            for order, colour in zip(jobs.COARSE_ORDERS, (style.RED, style.GREEN), strict=True):
                graph.curve(str(order), f"{order} nodes", colour, line_dash="dashed")
            graph.curve("error", "solver", style.BLUE)
            graph.curve("estimate", "estimate", style.GREY, line_dash="dotted")
            graph.legend.update(ncols=3, spacing=2)
        self.follow(self.compute, self.draw, "problem", "tol", "x", "t", "x_range", "t_range")
        caption = (
            "The exact |q|, the solver's error with its estimate, and the errors with only 3 or 6"
            " nodes on each piece of the contour. The closed form is used for this comparison alone."
        )
        return self.frame(self.graphs, caption, *point.sliders(self))

    async def compute(self) -> AsyncIterator[Any]:
        store = self.store
        x, t = (np.linspace(*ends, POINTS + 1)[1:] for ends in (store.x_range, store.times()))
        lines = {
            f"At t = {store.t:g}": (x, x, np.full(POINTS, store.t)),
            f"At x = {store.x:g}": (t, np.full(POINTS, store.x), t),
            "On the diagonal": (t, x, t),
        }
        for graph, (where, (s, *at)) in zip(self.graphs, lines.items(), strict=True):
            curves = await self.run(jobs.exact_line, *at)
            yield graph, s, curves, f"{where}: error ≤ {curves['error'].max():.1e}"
        for graph, line in zip(self.graphs, lines.values(), strict=True):
            s, *at = (values[STRIDE - 1 :: STRIDE] for values in line)
            yield graph, s, await self.run(jobs.coarse_line, *at, priority=BACKGROUND), ""

    def draw(self, result: Any) -> None:
        graph, s, curves, title = result
        if title:
            graph.clear()
            graph.plot.title.text = title
        for key, values in curves.items():
            graph.draw(key, s, values)
