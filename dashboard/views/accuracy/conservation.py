"""The mass and the energy of the computed solution, through the window's times."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np
import panel as pn

from dashboard import style
from dashboard.views.accuracy.page import Graph, Page
from nutm_core import checks

TIMES = 8
TITLES = {"mass": "Mass ∫|q|² dx", "energy": "Energy ∫(|qₓ|² − λ|q|⁴) dx + ρ|q(0, t)|²"}
WALL = (
    "Each time is solved on its own, so nothing but accuracy keeps these constant. The integrals"
    " stop where the fast waves are no longer followed; what lies beyond is estimated from the"
    " spectrum, and explains a change that exceeds the error. The term in ρ is the Robin wall's."
)
OPEN = (
    "Without a Dirichlet, Neumann or Robin wall, mass and energy flow through x = 0 and are not"
    " conserved: they change as solitons and radiation come and go. There is no term in ρ."
)
INFINITE = " The jump at the corner gives this solution infinite energy; only a part is shown."


class Conservation(Page):
    def build(self) -> Any:
        self.values, self.changes, self.lower, columns = {}, {}, [], []
        for name, title in TITLES.items():
            self.values[name] = value = Graph(name, title, "t", name)
            value.curve("value", "", style.BLUE, dots=True)
            value.curve("zero", "", style.GREY, width=0)  # or the scale would magnify rounding
            self.changes[name] = change = Graph(
                f"{name}-change", "Change", "t", "absolute value", "y"
            )
            change.curve("change", "change", style.BLUE, dots=True)
            change.curve("error", "error estimate", style.GREY, line_dash="dotted")
            change.curve("outside", "beyond the range", style.ORANGE, line_dash="dashed")
            self.lower.append(style.card(change.plot, styles={"flex": "1.3 0 0"}))
            columns.append(
                pn.Column(style.card(value.plot), self.lower[-1], sizing_mode="stretch_both")
            )
        self.follow(self.compute, self.draw, "problem", "tol", "t_range")
        return self.frame(columns, WALL)

    async def compute(self) -> AsyncIterator[Any]:
        times, found = np.linspace(*self.store.times(), TIMES + 1)[1:], []
        walled = hasattr(getattr(self.store.problem, "boundary", None), "rho")
        for t in times:
            found.append(await self.run(checks.conserved, t))
            self.progress = len(found) / TIMES
            yield walled, times[: len(found)], list(found)

    def draw(self, result: Any) -> None:
        walled, t, found = result
        for name in TITLES:
            integrals = [getattr(each, name) for each in found]
            inside, error, outside, initial = np.array(
                [(i.inside, i.error, i.outside, i.initial) for i in integrals]
            ).T
            self.values[name].draw("value", t, inside)
            self.values[name].draw("zero", t[:1], 0)
            title = TITLES[name] if walled else TITLES[name].partition(" + ")[0]
            self.values[name].plot.title.text = title
            self.changes[name].plot.title.text = f"Change from {initial[0]:.9g} at t = 0"
            for key, values in dict(
                change=abs(inside - initial), error=error, outside=outside
            ).items():
                self.changes[name].draw(key, t, values)
        for card in self.lower:
            card.visible = walled
        infinite = bool(np.isinf(found[0].energy.outside))
        style.say(self.caption, WALL + INFINITE * infinite if walled else OPEN)
