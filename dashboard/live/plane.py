"""A figure of the k-plane with true angles, and the domain colouring of a function on it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models

from dashboard.live.parts import colour_bar, empty, figure, refill
from nutm_core.plot import theme
from nutm_core.plot.compute.colouring import Colouring
from nutm_core.plot.compute.viewport import FINEST, Disc, Viewport

# A change of shape below this share is ignored, since new tick labels may cause one.
ASPECT_SLACK = 0.03
MOST_ECHOES = 1  # changes of shape in a row that are followed, if the labels alone cause them
MOST_PIXELS = 600_000  # of a colouring, which is then 1.2 MB


class Bar:
    """A colour bar beside the plot or, where height is more to spare than width, under it."""

    def __init__(self, plot: Any, mapper: models.ColorMapper, title: str, **look: Any) -> None:
        self._beside = colour_bar(plot, mapper, title=title, **look)
        self.mapper = self._beside.color_mapper
        self._under = self._beside.clone(width="auto", height=8, padding=0, visible=False)
        plot.add_layout(self._under, "below")
        self._plot, self._shown, self._tall = plot, True, False

    def show(self, shown: bool | None = None, tall: bool | None = None) -> None:
        self._shown = self._shown if shown is None else shown
        self._tall = self._tall if tall is None else tall
        self._beside.visible = self._shown and not self._tall
        self._under.visible = self._shown and self._tall
        # Bokeh keeps a hidden bar's room until something else, such as a border, changes.
        beside = sum(bar.visible for bar in self._plot.right)
        under = sum(part.visible for part in self._plot.below)
        self._plot.update(min_border_right=14 + beside, min_border_bottom=under)


class Plane:
    """Calls `reshaped()` when its `aspect` changes, and `moved(disc)` after a pan or a zoom."""

    def __init__(
        self, name: str, title: str, reshaped: Callable[[], None], moved: Callable[[Disc], None]
    ) -> None:
        self.aspect, self._reshaped, self._moved = 0.85, reshaped, moved
        self._size: dict[str, int] = {}
        # At the last change of shape: the room for the frame. Since then: the viewports shown.
        self._room: object = None
        self._viewports = self._echoes = 0
        self._bars: list[Bar] = []
        self.viewport: Viewport | None = None
        self.colouring: Colouring | None = None
        self.plot = plot = figure(
            title,
            "Re k",
            "Im k",
            grid=False,
            x_range=models.Range1d(-3, 3),
            y_range=models.Range1d(-3, 3),
            tools="pan,wheel_zoom,save",
            active_scroll="wheel_zoom",
            name=f"{name}-plot",
        )
        plot.select_one(models.WheelZoomTool).zoom_on_axis = False
        plot.min_border_left = 58
        for side in ("inner_width", "inner_height", "outer_width", "outer_height"):
            plot.on_change(side, self._resized)
        plot.on_event(events.RangesUpdate, self._panned)

        self.image = empty("phase", "shade", "x", "y", "dw", "dh", name=f"{name}-image")
        phases = models.LinearColorMapper(theme.WHEEL, low=-np.pi, high=np.pi, nan_color="#0000")
        shades = models.LinearColorMapper(theme.SHADES, low=0, high=255)
        plot.image("phase", source=self.image, color_mapper=phases)
        plot.image("shade", source=self.image, color_mapper=shades)
        for axis in (plot.hspan, plot.vspan):
            axis([0], color=theme.INK, alpha=0.35)
        self.phase_bar = self.colour_bar(
            phases,
            "phase",
            ticker=models.FixedTicker(ticks=[-3.14, 0, 3.14]),
            major_label_overrides={-3.14: "−π", 3.14: "π"},
        )
        self.phase_bar.show(False)

    def colour_bar(self, mapper: models.ColorMapper, title: str, **look: Any) -> Bar:
        self._bars.append(Bar(self.plot, mapper, title, **look))
        return self._bars[-1]

    def factor(self, values: int) -> int:
        """How much to enlarge a colouring of so many values, for about one to each pixel."""
        pixels = self._size.get("inner_width", 450) * self._size.get("inner_height", 450)
        return max(int(np.ceil(np.sqrt(min(1.5 * pixels, MOST_PIXELS) / values))), 2)

    def show(self, viewport: Viewport) -> None:
        if viewport != self.viewport:
            self.viewport = viewport
            self._viewports += 1
            left, right, bottom, top = viewport.edges
            self.plot.x_range.update(start=left, end=right)
            self.plot.y_range.update(start=bottom, end=top)

    def colour(self, found: Colouring | None) -> None:
        self.colouring = found
        self.phase_bar.show(found is not None)
        if found is None:
            refill(self.image)
            return
        left, right, bottom, top = found.viewport.edges
        place = dict(x=[left], y=[bottom], dw=[right - left], dh=[top - bottom])
        self.image.data = dict(phase=[found.phase], shade=[found.shade]) | place

    def _resized(self, attr: str, old: Any, new: Any) -> None:
        self._size[attr] = new
        if len(self._size) == 4 and min(self._size.values()) > 20:
            for bar in self._bars:
                bar.show(tall=self._size["outer_height"] > 1.1 * self._size["outer_width"])
            aspect = self._size["inner_height"] / self._size["inner_width"]
            if abs(aspect / self.aspect - 1) > ASPECT_SLACK and not self._is_echo():
                self.aspect = round(aspect, 2)
                self._reshaped()

    def _is_echo(self) -> bool:
        """Whether only the tick labels have changed the frame, again and again.

        Each new shape brings a new viewport. Its labels may be wider or narrower, and so bring back
        the old shape, for ever.
        """
        bars = [bar.visible for bar in (*self.plot.right, *self.plot.below)]
        room = self._size["outer_width"], self._size["outer_height"], bars
        self._echoes = self._echoes + 1 if room == self._room and self._viewports == 1 else 0
        if self._echoes <= MOST_ECHOES:
            self._room, self._viewports = room, 0
        return self._echoes > MOST_ECHOES

    def _panned(self, event: Any) -> None:
        radius = max(min(event.x1 - event.x0, event.y1 - event.y0) / 2, FINEST)
        digits = 3 - int(np.floor(np.log10(radius)))
        disc = (event.x0 + event.x1) / 2, (event.y0 + event.y1) / 2, radius
        self.viewport = None
        self._moved((round(disc[0], digits), round(disc[1], digits), round(radius, digits)))
