"""The upper half of the tab: |q| as a heat map, beside a second map or the 3D surface."""

from collections.abc import AsyncIterator
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.core.property.descriptors import UnsetValueError

from dashboard import controls, style
from dashboard.live.heatmap import ZoomMap, zoom_tools
from dashboard.live.surface import Surface
from dashboard.store import TRANSFORM, rounded
from dashboard.views.base import View, Work
from dashboard.views.shared.painting import FULL, pictures
from nutm_core.plot.compute.choice import Choice
from nutm_core.plot.compute.picture import SYMBOLS, Picture
from nutm_core.plot.drawings import Drawing
from nutm_core.plot.figures.maps import heatmap
from nutm_core.plot.figures.surface import surface

# The screen's grid is rounded up to this, so that nearly equal layouts share their pictures.
PIXELS = 32
LARGEST_GRID = (1280, 800)


class Maps(View):
    def build(self) -> Any:
        store = self.store
        self.surface: Surface | None = None
        self.ranges = {
            name: models.Range1d(*getattr(store, name), bounds=store.param[name].bounds)
            for name in ("x_range", "t_range")
        }
        self.zoomed: dict[str, tuple[float, float]] = {}
        shared = self.ranges["x_range"], self.ranges["t_range"], zoom_tools()
        self.left, self.right = ZoomMap("abs", *shared), ZoomMap("second", *shared)
        for heat in (self.left, self.right):
            heat.plot.on_event(events.Tap, self.pick)
            heat.plot.on_event(events.RangesUpdate, self.zoom)
        self.flat = style.card(self.right.plot)
        self.solid = style.card(visible=False, share=1.6)
        row = style.when_shown(style.row(style.card(self.left.plot), self.flat), self.solid)
        column = style.column(row, share=3)
        # Or a long warning would lie under the slices.
        column.styles |= {"min-height": "min-content"}
        self.warning = style.Remark(column, "warning missed", order=1)
        self.why = pn.Row(visible=False, **style.WIDE)  # it is filled when it is first needed
        self.grid = FULL

        self.painting = self.feed(self.paint, self.draw, "x_range", "t_range")
        self.feed(Work.choice, self.explain, "x_range", "t_range")
        for size in ("inner_width", "inner_height"):
            self.left.plot.on_change(size, lambda attr, old, new: self.resized())
        self.watch(self.frame, "x_range", "t_range", "boundary")
        self.watch(self.mark, "x", "t")
        self.watch(self.arrange, "display", "quantity", "height", "dark")
        self.watch(self.turn, "camera")
        self.exhibit(self.drawings)
        return style.when_shown(column, self.why)

    def drawings(self) -> list[Drawing]:
        picture, store = self.left.picture, self.store
        if picture is None:
            return []
        if store.display == "3d":
            return [
                partial(heatmap, picture),
                partial(surface, self.mesh, store.height, store.camera),
            ]
        return [partial(heatmap, picture, quantity) for quantity in ("abs", store.quantity)]

    def screen(self) -> tuple[int, int]:
        """The heat map's size in pixels, which only the browser knows."""
        try:
            size = np.array([self.left.plot.inner_width, self.left.plot.inner_height])
        except UnsetValueError:
            return FULL
        width, height = np.minimum(-(-size // PIXELS) * PIXELS, LARGEST_GRID)
        return int(width), int(height)

    def paint(self, work: Work) -> AsyncIterator[Picture]:
        def measure() -> tuple[int, int]:
            self.grid = self.screen()
            return self.grid

        self.grid = LARGEST_GRID  # until it is measured, no resize calls for a new run
        return pictures(work, self.store, measure)

    def resized(self) -> None:
        if (np.array(self.screen()) > self.grid).any():
            self.painting.start()

    def draw(self, picture: Picture) -> None:
        if self.shows(picture):  # a run that only refines begins with it
            return
        self.left.draw(picture)
        meshed = picture.q.size <= FULL[0] * FULL[1]  # a finer mesh would turn sluggishly
        if meshed:
            self.mesh = picture
        if meshed or self.store.display == "maps":
            self.draw_second()
        self.warning.say(picture.warning)

    def explain(self, chosen: Choice) -> None:
        """Say why time stepping draws, and offer the transform if that is only slow."""
        if chosen.reason and not self.why.objects:
            insist = partial(self.store.apply, {"method": TRANSFORM})
            self.why.objects = [
                style.text(kind="note stepped", align="center"),
                controls.button("Run the transform all the same", insist, css_classes=["insist"]),
            ]
        if self.why.objects:
            style.say(self.why[0], chosen.reason)
            self.why[1].visible = chosen.is_optional
        self.why.visible = bool(chosen.reason)

    def shows(self, picture: Picture) -> bool:
        shown = self.left.picture
        return shown is not None and all(
            np.array_equal(getattr(shown, part.name), getattr(picture, part.name))
            for part in fields(picture)
        )

    def draw_second(self) -> None:
        picture, store = self.left.picture, self.store
        if picture is None:
            return
        if store.display == "maps":
            self.right.draw(picture, store.quantity)
        elif self.surface is not None:
            self.surface.draw(self.mesh, store.height, store.dark)

    def arrange(self) -> None:
        solid = self.store.display == "3d"
        if solid and self.surface is None:
            self.surface = Surface(eye=list(self.store.camera))
            self.surface.param.watch(lambda event: self.store.apply({"camera": event.new}), "eye")
            self.solid.append(self.surface)
        if self.left.picture is None:
            self.right.plot.title.text = SYMBOLS[self.store.quantity]
        self.flat.visible, self.solid.visible = not solid, solid
        self.draw_second()

    def turn(self) -> None:
        if self.surface is not None:
            self.surface.eye = list(self.store.camera)

    def mark(self) -> None:
        for heat in (self.left, self.right):
            heat.mark(self.store.x, self.store.t)

    def pick(self, event: Any) -> None:
        (x0, x1), (t0, t1) = self.store.x_range, self.store.times()
        if x0 <= event.x <= x1 and t0 <= event.y <= t1:
            self.store.choose(x=event.x, t=event.y)

    def zoom(self, event: Any) -> None:
        """What the user has zoomed or panned to becomes the window."""
        seen = {"x_range": (event.x0, event.x1), "t_range": (event.y0, event.y1)}
        self.zoomed = {
            name: (
                rounded(max(low, self.ranges[name].bounds[0]), high - low),
                rounded(high, high - low),
            )
            for name, (low, high) in seen.items()
            if high > low
        }
        self.store.apply(self.zoomed)

    def frame(self) -> None:
        """Follow a window set elsewhere; the reset tool returns to it. A zoom is not echoed."""
        self.ranges["x_range"].bounds = self.store.x_bounds
        for name, axis in self.ranges.items():
            start, end = window = getattr(self.store, name)
            if window != self.zoomed.get(name):
                self.zoomed.pop(name, None)
                axis.update(start=start, end=end, reset_start=start, reset_end=end)
