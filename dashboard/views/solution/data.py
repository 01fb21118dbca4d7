"""The initial and boundary values that the solution takes; for spectral data, those it implies."""

from collections.abc import AsyncIterator
from typing import Any

import panel as pn

from dashboard import style
from dashboard.views.base import View
from dashboard.views.solution.curves import Curves
from dashboard.views.solution.lines import along_t, along_x


class Data(View):
    def build(self) -> Any:
        self.curves = {
            "q0": Curves("q0", "x", "q₀"),
            "g0": Curves("g0", "t", "g₀"),
            "g1": Curves("g1", "t", "g₁"),
        }
        self.feed(self.compute, self.draw, "problem", "tol", "x_range", "t_range")
        cards = [style.card(curves.plot) for curves in self.curves.values()]
        return pn.Row(*cards, sizing_mode="stretch_both")

    async def compute(self) -> AsyncIterator[tuple[Any, ...]]:
        yield "g0", *await along_t(self, 0.0), "g₀ = q(0, t)"
        yield "g1", *await along_t(self, 0.0, slope=True), "g₁ = qₓ(0, t)"
        yield "q0", *await along_x(self, 0.0), "q₀ = q(x, 0)"

    def draw(self, line: tuple[Any, ...]) -> None:
        curves = self.curves[line[0]]
        curves.rescale(self.store.tol)
        curves.draw(*line[1:])
