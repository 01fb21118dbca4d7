"""Heat maps over the (x, t) window."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh import events, models
from bokeh.core.properties import validate
from scipy import ndimage

from dashboard.live.parts import CHIP, CROSS, PIXELS, colour_bar, empty, figure, label, refill
from nutm_core.arrays import Array
from nutm_core.plot import theme
from nutm_core.plot.compute.contour import Ray
from nutm_core.plot.compute.picture import SYMBOLS, Picture
from nutm_core.plot.compute.viewport import Viewport

# A picture with fewer rows than this is blended onto finer pixels, or it would look like stairs.
FEW_ROWS, ZOOM = 64, 3
PREVIEW_LEVELS = 512  # of a value's mantissa: finer than the colours
DRAG = "|q|: drag the point"
RING = dict(colour=["black", "white"], width=[4, 2])  # two, so that it shows on any colour


class HeatMap:
    """Its data source is called `name`. Where the image is NaN, the hatching shows."""

    def __init__(self, name: str, title: str = "|q|", level: str = "glyph", **options: Any) -> None:
        """The ring round the chosen point is drawn on the `level`."""
        self.plot = plot = figure(title, "x", "t", grid=False, name=f"{name}-plot", **options)
        self.quantity = "abs"
        self.picture: Picture | None = None
        self.source = empty("image", "x", "y", "dw", "dh", "done", name=name)
        self.name, self.point = name, empty("x", "t", *RING)
        with validate(False):  # checking 256 colours takes as long as making five models
            mapper = models.LinearColorMapper(theme.SEQUENTIAL, low=0, high=1, nan_color="#0000")
        self.mappers = [mapper]  # and that of a colour bar
        self.image = plot.add_glyph(self.source, models.Image(color_mapper=mapper))
        # Most pictures need neither, so each is added when one does.
        self.hatching: models.GlyphRenderer | None = None
        self.marks: models.ColumnDataSource | None = None
        ring = dict(size=12, fill_color=None, line_color="colour", line_width="width")
        plot.add_glyph(self.point, models.Scatter(x="x", y="t", **ring), level=level)
        self.caveat = label(plot, x=6, y=6, visible=False, name=f"{name}-caveat", **PIXELS, **CHIP)

    def draw(self, picture: Picture, quantity: str = "abs") -> None:
        self.picture, values = picture, picture.values(quantity)
        low, high = picture.limits(quantity, values)
        self._hatch(hidden := picture.hides(values))
        remark = "preview" if picture.is_preview else "hatched: too fast"
        self.plot.title.text = self._title(picture, quantity)
        self.caveat.update(text=remark, visible=picture.is_preview or hidden)
        x, t = picture.x, picture.t
        if t.size < FEW_ROWS and quantity != "phase":
            values = ndimage.zoom(values, ZOOM, order=1, mode="nearest")
        if picture.is_preview:  # its further digits are noise, which would not compress
            mantissa, exponent = np.frexp(values)
            values = np.ldexp(np.round(mantissa * PREVIEW_LEVELS) / PREVIEW_LEVELS, exponent)
        nt, nx = values.shape
        dx, dt = np.ptp(x) / (nx - 1), np.ptp(t) / (nt - 1)  # a pixel is centred on its sample
        place = dict(x=[x[0] - dx / 2], y=[t[0] - dt / 2], dw=[dx * nx], dh=[dt * nt])
        self.source.data = dict(image=[values], done=[picture.done]) | place
        # After the image: each end of a new scale recolours it, and the old one may be large.
        scale: dict[str, Any] = dict(low=low, high=high)
        if quantity != self.quantity:
            scale["palette"], self.quantity = theme.PALETTES[quantity], quantity
        for mapper in self.mappers:
            with validate(False):
                mapper.update(**scale)
        rows, columns = picture.marks()
        self._cross(x[columns], t[rows])

    def _cross(self, x: Array, t: Array) -> None:
        if self.marks is None and x.size:
            self.marks = empty("x", "t", name=f"{self.name}-marks")
            glyph = models.Scatter(x="x", y="t", line_width=2, **CROSS)
            crosses = models.GlyphRenderer(data_source=self.marks, glyph=glyph)
            self.plot.renderers.insert(self.plot.renderers.index(self.image) + 1, crosses)
        if self.marks is not None:
            refill(self.marks, x=x, t=t)

    def _title(self, picture: Picture, quantity: str) -> str:
        return SYMBOLS[quantity] if picture.is_preview else picture.titled(SYMBOLS[quantity])

    def _hatch(self, shown: bool) -> None:
        if self.hatching is not None:
            self.hatching.visible = shown
        elif shown:
            grey = dict(fill_color=theme.GREY, fill_alpha=0.2, line_color=None)
            hatch = dict(hatch_pattern="/", hatch_color=theme.GREY, hatch_alpha=0.5)
            ground = models.Block(x="x", y="y", width="dw", height="dh", **grey, **hatch)
            self.hatching = self.plot.add_glyph(self.source, ground, level="underlay")

    def mark(self, x: float, t: float) -> None:
        self.point.data = dict(x=[x, x], t=[t, t], **RING)


def zoom_tools() -> list[models.Tool]:
    """For all the maps of one window: a tool that is chosen on one is chosen on each."""
    wheel = models.WheelZoomTool(maintain_focus=False)
    return [wheel, models.PanTool(), models.BoxZoomTool(), models.ResetTool()]


class ZoomMap(HeatMap):
    """A large map on the given ranges, which can be zoomed with the `zoom_tools`, and read off."""

    def __init__(
        self, name: str, x_range: models.Range1d, t_range: models.Range1d, tools: list[models.Tool]
    ) -> None:
        own = dict(tools=[*tools, "save"], active_scroll=tools[0])
        super().__init__(name, x_range=x_range, y_range=t_range, **own)
        tips = [("x", "$x{%.6g}"), ("t", "$y{%.6g}"), ("value", "@image{%.4g}")]
        formats = dict.fromkeys(("$x", "$y", "@image"), "printf")
        hover = dict(renderers=[self.image], tooltips=tips, formatters=formats, visible=False)
        self.plot.add_tools(models.HoverTool(**hover))
        self.mappers.append(colour_bar(self.plot, self.mappers[0]).color_mapper)


class PointMap(HeatMap):
    """A small map of |q| on which the point is dragged. It calls `moved(x, t)`."""

    def __init__(self, name: str, moved: Callable[[float, float], None]) -> None:
        ranges = dict(x_range=models.Range1d(0, 1), y_range=models.Range1d(0, 1))
        # What moves is on the overlay, which is painted without the map, and is not clipped.
        super().__init__(name, "", "overlay", tools="", min_height=100, **ranges)
        plot = self.plot
        plot.update(toolbar_location=None, styles={"touch-action": "none", "cursor": "crosshair"})
        self.own = empty("xs", "ys", name=f"{name}-ray")
        self.solitons = empty("xs", "ys", name=f"{name}-solitons")
        for source, look in (
            (self.solitons, dict(color="black", alpha=0.5)),
            (self.solitons, dict(color="white", line_dash="dashed")),
            (self.own, dict(color=theme.ORANGE)),
        ):
            plot.multi_line(source=source, width=2, level="overlay", **look)
        plot.min_border_top = 22
        self.heading = label(plot, "above", text=DRAG, x=-38, y=1, **PIXELS)
        for gesture in (events.Tap, events.Pan):
            plot.on_event(gesture, lambda event: moved(event.x, event.y))
        self._shown: tuple[float, float, Sequence[Ray], float] | None = None

    def draw(self, picture: Picture, quantity: str = "abs") -> None:
        super().draw(picture, quantity)
        for axis, nodes in ((self.plot.x_range, picture.x), (self.plot.y_range, picture.t)):
            axis.update(start=nodes[0], end=nodes[-1])
        if self._shown:
            self.follow(*self._shown)

    def _title(self, picture: Picture, quantity: str) -> str:
        """It has no room for a title, but a label in its place."""
        self.heading.text = "|q| by time stepping" if picture.is_stepped else DRAG
        return ""

    def follow(self, x: float, t: float, solitons: Sequence[Ray], origin: float = 0.0) -> None:
        """Mark the point, its ray from the `origin`, and the solitons' rays."""
        self._shown = x, t, solitons, origin
        across, up = self.plot.x_range, self.plot.y_range
        middle = complex(across.start + across.end, up.start + up.end) / 2
        frame = Viewport(middle, across.end - middle.real, up.end - middle.imag)

        def lines(*rays: tuple[float, complex]) -> dict[str, list[Array]]:
            """The parts in view of the lines x + it = start + s·step."""
            spans = [
                (start, step, frame.clip(start, step, -np.inf, np.inf)) for start, step in rays
            ]
            ends = [start + step * np.array(s) for start, step, s in spans if s[0] < s[1]]
            return dict(xs=[z.real for z in ends], ys=[z.imag for z in ends])

        if across.start <= x <= across.end and up.start <= t <= up.end:
            self.mark(x, t)
        else:
            refill(self.point)
        refill(self.own, **lines((origin, complex(x - origin, t) or 1)))
        refill(self.solitons, **lines(*((ray.start, ray.velocity + 1j) for ray in solitons)))
