"""The solver's error estimate over the window, and the residual of the boundary condition."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np
from bokeh import models

from dashboard import style
from dashboard.painting.painter import FULL, Painter
from dashboard.views.accuracy.page import Graph, Page
from nutm_core.checks import experiments
from nutm_core.plot.compute.picture import Picture

TIMES = 128
COLOURS = (style.BLUE, style.ORANGE)
SCENE = ("problem", "tol", "t_range")


class Estimate(Page):
    def build(self) -> Any:
        self.map = style.figure("Estimated error in q", "x", "t", tools="save")
        self.map.x_range.range_padding = self.map.y_range.range_padding = 0
        self.map.grid.visible = False
        self.mapper = models.LogColorMapper(style.ERRORS, low=1e-9, high=1e-6, nan_color="#0000")
        columns = ("image", "x", "y", "dw", "dh")
        self.image = models.ColumnDataSource({key: [] for key in columns}, name="estimate")
        self.map.image(source=self.image, color_mapper=self.mapper)
        style.colour_bar(self.map, self.mapper)

        self.residual = Graph("residual", "Residual at x = 0", "t", "absolute value", "y")
        for number, colour in enumerate(COLOURS):
            self.residual.curve(str(number), "residual", colour)
        self.residual.curve("tol", "tolerance", style.GREY, line_dash="dotted")
        self.beside = style.card(self.residual.plot)
        self.follow(lambda: Painter(self).pictures(lambda: FULL), self.paint, *SCENE, "x_range")
        self.follow(self.compute, self.draw, *SCENE)
        return self.frame([style.card(self.map), self.beside], "")

    def paint(self, picture: Picture) -> None:
        if np.isnan(picture.error).all():  # the preview has no estimate
            return
        error, x, t = picture.values("error"), picture.x, picture.t
        finite = np.append(error[np.isfinite(error)], picture.tol)
        low = min(10 ** np.floor(np.log10(finite.min())), picture.tol / 100)
        self.mapper.update(low=float(low), high=float(finite.max()))
        self.image.data = dict(image=[error], x=[x[0]], y=[t[0]], dw=[np.ptp(x)], dh=[np.ptp(t)])
        self.map.title.text = f"Estimated error in q: at most {np.nanmax(error):.1e}"

    async def compute(self) -> AsyncIterator[Any]:
        t, tol = np.linspace(*self.store.times(), TIMES + 1)[1:], self.store.tol
        yield t, tol, await self.run(experiments.boundary_residual, t)

    def draw(self, result: Any) -> None:
        t, tol, residuals = result
        self.beside.visible = bool(residuals)
        self.residual.clear()
        self.residual.draw("tol", t[[0, -1]], tol)
        for number, (label, values) in enumerate(residuals.items()):
            self.residual.draw(str(number), t, values, label)
        wall = (
            "The boundary condition is never imposed on q: it comes out of the Riemann–Hilbert"
            " problem, so its residual is a test. The tolerance is for q, and qₓ may miss it."
            if residuals
            else "Spectral data prescribes nothing at x = 0, so there is no residual to show."
        )
        style.say(
            self.caption,
            "Each patch of the map shares one contour. Its estimate comes from a second solution"
            f" with its own mesh, fits and contour. {wall}",
        )
