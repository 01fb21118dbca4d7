"""A figure of the k-plane with true angles, and the domain colouring of a function on it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models

from dashboard import style
from dashboard.views.kplane.window import FINEST, Disc, Window
from nutm_core.arrays import Array

# Each doubling of the modulus runs once through these shades.
SHADES = tuple(f"#70788a{alpha:02x}" for alpha in range(96, 0, -3))
# A change of shape below this share is ignored, since new tick labels may cause one.
ASPECT_SLACK = 0.03


def label(plot: Any, text: str = "", **options: Any) -> models.Label:
    """Words on a plot, in the theme's ink."""
    defaults = dict(x=0, y=0, text_font=style.FONT, text_font_size="13px", text_color=style.INK)
    plot.add_layout(words := models.Label(text=text, **(defaults | options)))
    return words


def empty(*columns: str, name: str | None = None) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def key(plot: Any) -> models.Legend:
    """An empty legend in one row under the plot."""
    legend = models.Legend(
        orientation="horizontal", location="center", glyph_width=14, glyph_height=14, spacing=8
    )
    plot.add_layout(legend, "below")
    return legend


class Bar:
    """A colour bar beside the plot or, where height is more to spare than width, under it."""

    def __init__(self, plot: Any, mapper: models.ColorMapper, title: str, **look: Any) -> None:
        self._beside = style.colour_bar(plot, mapper, title)
        self._beside.update(**look)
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
        self._bars: list[Bar] = []
        self.window: Window | None = None
        self.plot = plot = style.figure(
            title,
            "Re k",
            "Im k",
            x_range=models.Range1d(-3, 3),
            y_range=models.Range1d(-3, 3),
            tools="pan,wheel_zoom,save",
            active_scroll="wheel_zoom",
            min_border_left=58,
            name=f"{name}-plot",
        )
        plot.select_one(models.WheelZoomTool).zoom_on_axis = False
        plot.grid.visible = False
        plot.title.text_font_size = "13px"
        plot.xaxis.major_label_policy = models.NoOverlap(min_distance=8)
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=5)
        for side in ("inner_width", "inner_height", "outer_width", "outer_height"):
            plot.on_change(side, self._resized)
        plot.on_event(events.RangesUpdate, self._panned)

        self.image = empty("phase", "shade", "x", "y", "dw", "dh", name=f"{name}-image")
        phases = models.LinearColorMapper(style.CYCLIC, low=-np.pi, high=np.pi, nan_color="#0000")
        shades = models.LinearColorMapper(SHADES, low=0, high=1, nan_color="#0000")
        self._phases = phases
        plot.image("phase", source=self.image, color_mapper=phases, alpha=0.8)
        plot.image("shade", source=self.image, color_mapper=shades)
        self.phase_bar = self.colour_bar(
            phases,
            "phase (bands: modulus × 2)",
            ticker=models.FixedTicker(ticks=[-3.14, 0, 3.14]),
            major_label_overrides={-3.14: "−π", 3.14: "π"},
        )
        self.phase_bar.show(False)

    def colour_bar(self, mapper: models.ColorMapper, title: str, **look: Any) -> Bar:
        self._bars.append(Bar(self.plot, mapper, title, **look))
        return self._bars[-1]

    def retheme(self, dark: bool) -> None:
        """Turn the colour wheel so that phase 0, the value at infinity, is nearest to the page."""
        lightness = [sum(bytes.fromhex(colour[1:7])) for colour in style.CYCLIC]
        turn = int(np.argmin(lightness) if dark else np.argmax(lightness)) - len(lightness) // 2
        self._phases.palette = [*style.CYCLIC[turn:], *style.CYCLIC[:turn]]

    def show(self, window: Window) -> None:
        if window != self.window:
            self.window = window
            left, right, bottom, top = window.edges
            self.plot.x_range.update(start=left, end=right)
            self.plot.y_range.update(start=bottom, end=top)

    def colour(self, picture: tuple[Window, Array] | None) -> None:
        """Hue for the phase and bands for the modulus of values at `Window.pixels`; or nothing."""
        if picture is None:
            if len(self.image.data["x"]):
                self.image.data = {column: [] for column in self.image.data}
            return
        window, values = picture
        with np.errstate(all="ignore"):  # zeros and poles stay blank
            shade = (np.log2(np.abs(values)) + 0.72) % 1  # no edge at the common modulus 1
        self.image.data = dict(
            phase=[np.where(np.isnan(shade), np.nan, np.angle(values)).astype("f4")],
            shade=[shade.astype("f4")],
            x=[window.edges[0]],
            y=[window.edges[2]],
            dw=[2 * window.across],
            dh=[2 * window.up],
        )

    def _resized(self, attr: str, old: Any, new: Any) -> None:
        self._size[attr] = new
        if len(self._size) == 4 and min(self._size.values()) > 20:
            for bar in self._bars:
                bar.show(tall=self._size["outer_height"] > 1.1 * self._size["outer_width"])
            aspect = self._size["inner_height"] / self._size["inner_width"]
            if abs(aspect / self.aspect - 1) > ASPECT_SLACK:
                self.aspect = round(aspect, 2)
                self._reshaped()

    def _panned(self, event: Any) -> None:
        radius = max(min(event.x1 - event.x0, event.y1 - event.y0) / 2, FINEST)
        digits = 3 - int(np.floor(np.log10(radius)))
        disc = (event.x0 + event.x1) / 2, (event.y0 + event.y1) / 2, radius
        self.window = None
        self._moved((round(disc[0], digits), round(disc[1], digits), round(radius, digits)))
