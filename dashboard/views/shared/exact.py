"""The error against a closed form, along three lines through the window."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np

from dashboard.jobs import BACKGROUND, NORMAL
from dashboard.views import point
from dashboard.views.base import Work
from dashboard.views.shared.page import Page
from nutm_core.checks.exact import closed_form
from nutm_core.plot.compute.accuracy import ExactLine, exact_line
from nutm_core.plot.figures import accuracy as figures

POINTS = 96
LOOSE = (1e-2, 1e-5)  # tolerances at which the solver takes fewer nodes
CAPTION = (
    "Along the two lines through the chosen point and the window's diagonal: the exact |q|, the"
    " solver's error with its estimate, and its errors at looser tolerances, with fewer nodes. The"
    " closed form serves this comparison alone: the solver does not know it."
)


class ExactError(Page):
    def obstacle(self) -> str:
        if closed_form(self.store.problem):
            return ""
        return (
            "No closed form is known for this problem. The gallery has some: solitons and a"
            " positon with their boundary values, a breather, and bound states at a Robin wall."
        )

    def build(self) -> Any:
        self.graphs = [self.figure(f"exact-{line}") for line in ("x", "t", "diagonal")]
        self.feed(self.compute, self.draw, "x", "t", "x_range", "t_range")
        if self.store.tab != "accuracy":  # under the heat maps there is room for the plots alone
            return self.frame("")
        return self.frame(CAPTION, *point.sliders(self))

    async def compute(self, work: Work) -> AsyncIterator[Any]:
        store = self.store
        x, t = (np.linspace(a, b, POINTS + 1)[1:] for a, b in (store.x_range, store.times()))
        lines = [
            (f"At t = {store.t:g}", "x", x, (x, np.full(POINTS, store.t))),
            (f"At x = {store.x:g}", "t", t, (np.full(POINTS, store.x), t)),
            ("Diagonal", "t", t, (x, t)),
        ]
        found: list[list[ExactLine]] = [[], [], []]
        loose = [tol for tol in LOOSE if tol > work.tol]
        for tolerances, priority in (([work.tol], NORMAL), (loose, BACKGROUND)):
            for graph, (*line, at), errors in zip(self.graphs, lines, found, strict=True):
                for tol in tolerances:
                    errors.append(await work.run(exact_line, *at, tol, priority=priority))
                yield graph, *line, tuple(errors)

    def draw(self, result: Any) -> None:
        graph, *found = result
        graph.show(figures.exact, *found)
