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
LOOSE = {"1e-2": style.RED, "1e-5": style.GREEN}  # tolerances at which the solver takes fewer nodes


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
            Graph(f"exact-{line}", "Error", along, "error" * (line == "x"), "y", min_height=130)
            for line, along in (("x", "x"), ("t", "t"), ("diagonal", "t"))
        ]
        for graph in self.graphs:
            graph.curve("size", "|q|", style.INK)
            for tol, colour in LOOSE.items():
                graph.curve(tol, f"tol {tol}", colour, width=1.2)
            graph.curve("error", "solver", style.BLUE)
            graph.curve("estimate", "estimate", style.GREY, line_dash="dotted")
            graph.legend.visible = False
        last = self.graphs[-1]
        last.plot.below.remove(last.legend)
        last.plot.add_layout(last.legend, "right")
        last.legend.update(visible=True, orientation="vertical", spacing=0, click_policy="none")
        cards = [
            style.card(graph.plot, styles={"flex": f"{1 + 0.36 * (graph is last)} 0 0"})
            for graph in self.graphs
        ]
        self.follow(self.compute, self.draw, "problem", "tol", "x", "t", "x_range", "t_range")
        if self.store.tab != "accuracy":  # under the heat maps there is room for the plots alone
            return self.frame(cards, "")
        caption = (
            "Along the two lines through the chosen point and the window's diagonal: the exact |q|,"
            " the solver's error with its estimate, and its errors at looser tolerances, with fewer"
            " nodes. The closed form serves this comparison alone: the solver does not know it."
        )
        return self.frame(cards, caption, *point.sliders(self))

    async def compute(self) -> AsyncIterator[Any]:
        store, tol = self.store, self.store.tol
        x, t = (np.linspace(a, b, POINTS + 1)[1:] for a, b in (store.x_range, store.times()))
        lines = {
            f"At t = {store.t:g}": (x, x, np.full(POINTS, store.t)),
            f"At x = {store.x:g}": (t, np.full(POINTS, store.x), t),
            "Diagonal": (t, x, t),
        }
        for graph, (where, (s, *at)) in zip(self.graphs, lines.items(), strict=True):
            curves = await self.run(jobs.exact_line, *at, tol)
            yield graph, s, curves, f"{where}: ≤ {curves['error'].max():.1e}"
        for loose in (text for text in LOOSE if float(text) > tol):
            for graph, (s, *at) in zip(self.graphs, lines.values(), strict=True):
                curves = await self.run(jobs.exact_line, *at, float(loose), priority=BACKGROUND)
                yield graph, s, {loose: curves["error"]}, ""

    def draw(self, result: Any) -> None:
        graph, s, curves, title = result
        if title:
            graph.clear()
            graph.plot.title.text = title
        for key, values in curves.items():
            graph.draw(key, s, values)
