"""Three experiments on the contour: more nodes, later times, and the 1/k tails."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np
from bokeh import models

from dashboard import style
from dashboard.views import point
from dashboard.views.accuracy import jobs
from dashboard.views.accuracy.page import Graph, Page
from nutm_core.checks import experiments

NODES = 512  # on each of the two contours that are compared
TIMES = 2.0 ** np.arange(-2, 11)
ROUNDING = 1e-12
NODES_LABEL = "collocation nodes"


class Convergence(Page):
    def build(self) -> Any:
        self.errors = Graph("convergence", "Error in q", NODES_LABEL, "absolute error", "y")
        self.errors.curve("error", "equal on each piece", style.BLUE, dots=True)
        self.errors.curve("solver", "solver's choice", style.ORANGE, dots=True)
        self.errors.curve("doubt", "uncertainty", style.GREY, line_dash="dotted")
        plane = style.figure("The solver's nodes and poles (×)", "Re k", "Im k")
        self.marks = {key: models.ColumnDataSource(dict(x=[], y=[])) for key in ("nodes", "poles")}
        plane.scatter(source=self.marks["nodes"], size=4, color=style.ORANGE)
        plane.scatter(source=self.marks["poles"], size=9, marker="x", color=style.INK, line_width=2)
        self.follow(self.compute, self.draw, "problem", "tol", "x", "t")
        cells = [style.card(self.errors.plot, styles={"flex": "1.4 0 0"}), style.card(plane)]
        return self.frame(cells, "", *point.sliders(self))

    async def compute(self) -> AsyncIterator[Any]:
        x, t = self.store.x, self.store.t
        yield x, t, *await self.run(jobs.convergence, x, t)

    def draw(self, result: Any) -> None:
        x, t, curves, nodes, poles, against = result
        for key, curve in curves.items():
            self.errors.draw(key, *curve)
        for source, k in zip(self.marks.values(), (nodes, poles), strict=True):
            source.data = dict(x=k.real.copy(), y=k.imag.copy())
        self.errors.plot.title.text = f"Error in q({x:g}, {t:g})"
        lesson = (
            "A straight line on this scale is spectral convergence: each few nodes more give"
            " another digit, until rounding or the truncation of the contour takes over."
            if (curves["error"][1] > ROUNDING).any()
            else "Here the jumps cancel or are negligible: only poles count, and need no nodes."
        )
        style.say(
            self.caption,
            f"The contour, solved with more and more nodes and compared with {against}. {lesson}",
        )


class Deformation(Page):
    def build(self) -> Any:
        self.graphs = [
            Graph("deformation", f"Error with about {NODES} nodes", "t", "absolute error", "xy"),
            Graph("needed", "Nodes needed for the tolerance", "t", NODES_LABEL, "xy"),
        ]
        for graph in self.graphs:
            graph.curve("undeformed", "undeformed, on the axes", style.RED, dots=True)
            graph.curve("deformed", "deformed", style.BLUE, dots=True)
        self.follow(self.compute, self.draw, "problem", "tol", "x", "t")
        return self.frame(self.graphs, "", *point.sliders(self))

    async def compute(self) -> AsyncIterator[Any]:
        store, found = self.store, []
        speed = store.x / (store.t or 1)
        times = TIMES if store.t_limit > TIMES[-1] else np.geomspace(1 / 64, 1, 7) * store.t_limit
        for t in times:
            found.append(await self.run(experiments.deformation, speed * t, t, NODES))
            self.progress = len(found) / len(times)
            yield speed, times[: len(found)], list(found)

    def draw(self, result: Any) -> None:
        speed, t, found = result
        tables = np.array([(each.errors, each.needed) for each in found], dtype=float)
        tables[:, 1][tables[:, 1] == 0] = np.nan
        for graph, table in zip(self.graphs, tables.transpose(1, 2, 0), strict=True):
            for key, values in zip(graph.sources, table, strict=True):
                graph.draw(key, t, values)
        style.say(
            self.caption,
            f"Along the ray x = {speed:.4g} t through the chosen point. On the axes exp(2iθ) turns"
            " ever faster, so the nodes needed grow like t (the curve ends where they are too many"
            " to count) and a fixed number loses every digit. On the deformed contour it decays"
            " instead, and late times cost no more than early ones. The axes are cut 8 past the"
            " saddle, which also shows as an error where the jump has 1/k tails.",
        )


class Tails(Page):
    def obstacle(self) -> str:
        if np.isinf(self.store.t_limit):
            return ""
        return "With a finite T the tail of Γ oscillates like exp(4ik²T): no 1/k term removes it."

    def build(self) -> Any:
        self.errors = Graph("tails", "Error at t = 0", NODES_LABEL, "absolute error", "y")
        self.sizes = Graph("jumps", "What is left on the real axis", "−k", "|γ| + |Γ|", "xy")
        for graph in (self.errors, self.sizes):
            graph.curve(
                "none", "none subtracted", style.RED, graph is self.errors, line_dash="dashed"
            )
            graph.curve("one", "one term", style.GREEN, graph is self.errors)
        self.errors.curve("all", "all terms", style.BLUE, dots=True)
        self.follow(self.compute, self.draw, "problem", "tol", "tails_x")
        caption = (
            "At t = 0 nothing damps the jumps, and γ and Γ fall only like 1/k. Cutting the cross"
            " at radius 50 then leaves an error that no number of nodes removes. Subtracting the"
            " first term leaves 1/k², and a lower floor; if q₀(0) = 0 there is no such term, and"
            " the two curves coincide. The solver fits rational functions, which carry every term:"
            " its curve is for falling tolerances, and counts their poles as nodes."
        )
        return self.frame([self.errors, self.sizes], caption, self.control("tails_x"))

    async def compute(self) -> AsyncIterator[Any]:
        x = self.store.tails_x
        errors = [self.run(jobs.tail_errors, x, terms) for terms in self.errors.sources]
        yield x, self.sizes, await self.run(jobs.tail_sizes)
        for job in errors:
            yield x, self.errors, await job

    def draw(self, result: Any) -> None:
        x, graph, curves = result
        if graph is self.sizes:
            self.errors.clear()
            self.errors.plot.title.text = f"Error in q({x:g}, 0)"
        for key, curve in curves.items():
            graph.draw(key, *curve)
