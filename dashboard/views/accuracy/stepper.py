"""On request, the solver against direct time stepping, across the window at the chosen time."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np
import panel as pn

from dashboard import style
from dashboard.jobs import BACKGROUND
from dashboard.views import point
from dashboard.views.accuracy import jobs
from dashboard.views.accuracy.page import Graph, Page

POINTS = 301
INVITATION = (
    "Press Compare to solve the same problem by time stepping, which uses nothing of inverse"
    " scattering. It takes some seconds, and longer as t grows."
)


class Stepper(Page):
    def obstacle(self) -> str:
        if hasattr(getattr(self.store.problem, "boundary", None), "rho"):
            return ""
        return (
            "Time stepping needs initial data and a Dirichlet, Neumann or Robin wall. For this"
            " problem, see Estimate or Exact."
        )

    def build(self) -> Any:
        self.sizes = Graph("stepped", "|q|", "x", "|q|")
        self.sizes.curve("solver", "unified transform", style.BLUE, width=3)
        self.sizes.curve("stepper", "time stepping", style.ORANGE, line_dash="dashed")
        self.gaps = Graph("stepper", "Difference", "x", "absolute value", "y")
        self.gaps.curve("gap", "difference", style.INK)
        self.gaps.curve("solver", "solver's estimate", style.BLUE, line_dash="dotted")
        self.gaps.curve("stepper", "stepper's estimate", style.ORANGE, line_dash="dotted")
        self.race = self.follow(self.compute, self.draw)
        button = pn.widgets.Button(label="Compare", color="primary", margin=(3, 5), align="center")
        button.on_click(lambda _: self.race.start())
        layout = self.frame([self.sizes, self.gaps], INVITATION, button, point.sliders(self)[1])
        self.watch(self.forget, "problem", "tol", "t", "x_range")
        return layout

    def forget(self) -> None:
        self.race.cancel()
        self.race.failure = ""
        for graph, title in ((self.sizes, "|q|"), (self.gaps, "Difference")):
            graph.clear()
            graph.plot.title.text = title
        style.say(self.caption, INVITATION)

    async def compute(self) -> AsyncIterator[Any]:
        start, end = self.store.x_range
        x, t = np.linspace(start, end, POINTS), self.store.t
        yield x, t, *await self.run(jobs.race, x, t, priority=BACKGROUND)

    def draw(self, result: Any) -> None:
        x, t, solved, stepped, solving, stepping = result
        gap = abs(solved.q - stepped.q)
        for key, values in (("solver", solved), ("stepper", stepped)):
            self.sizes.draw(key, x, abs(values.q))
            self.gaps.draw(key, x, values.error)
        self.gaps.draw("gap", x, gap)
        self.sizes.plot.title.text = f"|q| at t = {t:g}"
        self.gaps.plot.title.text = f"Difference: at most {gap.max():.1e}"
        style.say(
            self.caption,
            f"For these {len(x)} points the unified transform took {solving:.2g} s, with a and b"
            f" already known, and time stepping {stepping:.2g} s, with its error estimate. The"
            " stepper must pass through every earlier time, and is blunt where a mismatch at the"
            " corner sends out fast waves. The difference should stay within the two estimates.",
        )
