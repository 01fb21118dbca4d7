"""The tab Steepest descent: the six stages of the contour at the chosen (x, t)."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

import numpy as np
import panel as pn

from dashboard import controls, style
from dashboard.jobs import BACKGROUND, QUICK
from dashboard.views import point
from dashboard.views.base import View
from dashboard.views.descent import jobs, words
from dashboard.views.descent.chart import Chart
from dashboard.views.descent.geometry import Framing
from dashboard.views.descent.jump import Jump
from dashboard.views.descent.ray import Ray
from dashboard.views.kplane.buttons import Buttons
from dashboard.views.kplane.plane import Plane
from dashboard.views.kplane.window import Disc

# What every picture of the tab depends on.
SCENE = ("problem", "tol", "x", "t", "stage", "zoom", "k_window")
SLIDER_WIDTH = 200
# Values of the solution matrix: a first impression, then the picture.
RESOLUTIONS = (2_500, 40_000)
# In a drag the contour comes first. Its details wait for a pause, but not for ever.
PAUSE_SECONDS, MOST_PAUSES = 0.2, 3


class DescentView(View):
    def build(self) -> Any:
        self.contour: jobs.Contour | None = None
        self.plane = Plane("descent", "", self.reshaped, self.moved)
        self.chart = Chart(self.plane, self.pointed)
        self.jump = Jump()
        self.words = pn.pane.HTML(
            disable_math=True,
            sizing_mode="stretch_width",
            margin=(2, 5),
            css_classes=["step"],
            styles={"font-size": "clamp(13px, 0.9vw, 18px)", "line-height": "1.4"},
        )
        self.feeds = [
            self.feed(self.compute_contour, self.draw_contour, *SCENE),
            self.feed(self.compute_colours, self.plane.colour, *SCENE, "backdrop"),
        ]
        self.details = self.feed(self.compute_details, self.draw_details, "piece")
        self.free = [*point.sliders(self, SLIDER_WIDTH), point.play_button(self)]
        self.ray = Ray(self, SLIDER_WIDTH).widgets
        self.watch(self.arrange, "on_ray", "backdrop")
        self.watch(lambda: self.plane.retheme(self.store.dark), "dark")
        self.watch(self.select, "piece")

        bar = controls.toolbar(
            Buttons(self.store, "stage").field,
            self.control("zoom"),
            self.control("backdrop"),
            pn.Row(*self.free, *self.ray, self.control("on_ray", align="center")),
        )
        beside = pn.Column(
            style.card(self.words, sizing_mode="stretch_width"),
            style.card(self.jump.caption, self.jump.matrix, self.jump.plot, self.jump.poles),
            sizing_mode="stretch_both",
            styles={"flex": "2 0 0", "min-width": "0"},
        )
        plane = style.card(self.plane.plot, styles={"flex": "3 0 0"})
        body = pn.Row(plane, beside, sizing_mode="stretch_both")
        return pn.Column(bar, body, sizing_mode="stretch_both")

    def scene(self) -> tuple[float, float, str, Framing]:
        store = self.store
        return store.x, store.t, store.stage, Framing(store.zoom, store.k_window, self.plane.aspect)

    async def compute_contour(self) -> Any:
        return await self.run(jobs.contour, *self.scene(), False, priority=QUICK, fitted=True)

    async def compute_details(self) -> AsyncIterator[jobs.Trace | jobs.Contour | None]:
        """The jump along a piece. Then the contour again, if its error estimate refines it."""
        for _ in range(MOST_PAUSES):
            scene = self.scene()
            await asyncio.sleep(PAUSE_SECONDS)
            if scene == self.scene():
                break
        if (shown := self.contour) is None:
            return
        scene, options = self.scene(), (self.store.piece, shown.checked)
        yield await self.run(jobs.trace, *scene, *options, priority=QUICK, fitted=True)
        checked = await self.run(jobs.contour, *scene, True, fitted=True)
        if not np.array_equal(checked.segments["size"], shown.segments["size"], equal_nan=True):
            yield checked

    async def compute_colours(self) -> AsyncIterator[Any]:
        scene, entry = self.scene(), self.store.backdrop
        if entry == "sign":
            yield None
            return
        for pixels in RESOLUTIONS:
            yield await self.run(jobs.matrix, *scene, entry, pixels, priority=BACKGROUND)

    def draw_contour(self, contour: jobs.Contour) -> None:
        self.contour = contour
        self.chart.draw(contour, self.store.tol)
        self.chart.heading.text = words.heading(contour)
        self.words.object = words.explain(contour)
        self.select()
        self.details.start()

    def draw_details(self, found: jobs.Trace | jobs.Contour | None) -> None:
        if isinstance(found, jobs.Contour):
            self.draw_contour(found)
        else:
            self.jump.draw(found)

    def select(self) -> None:
        if self.contour is not None:
            name = self.contour.piece(self.store.piece)
            self.chart.highlight(name)
            self.jump.typeset(self.contour, name)

    def arrange(self) -> None:
        for widgets, shown in ((self.free, not self.store.on_ray), (self.ray, self.store.on_ray)):
            for widget in widgets:
                widget.visible = shown
            if not shown:
                widgets[-1].value = False  # its Play button
        signs = self.store.backdrop == "sign"
        self.chart.show_signs(signs)
        self.plane.phase_bar.show(not signs)

    def pointed(self, name: str) -> None:
        self.store.apply({"piece": name})

    def moved(self, disc: Disc) -> None:
        self.store.apply({"zoom": "free", "k_window": disc})

    def reshaped(self) -> None:
        for feed in self.feeds:
            feed.start()
