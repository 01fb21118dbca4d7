"""The small plots of the step Model: pictures of the ζ-plane, and curves along a ray."""

from typing import Any

import numpy as np
from bokeh import models

from dashboard.live.parts import PIXELS, colour_bar, empty, figure, label, marker, refill
from nutm_core.arrays import Array
from nutm_core.plot import theme
from nutm_core.plot.compute.colouring import Colouring
from nutm_core.plot.compute.model import WINDOW

PLACE = dict(x=-WINDOW.across, y=-WINDOW.up, dw=2 * WINDOW.across, dh=2 * WINDOW.up)
HEADING_PIXELS = 24
OVERHANG = 40  # pixels: the heading of a small plot starts above its tick labels
TALLEST = "calc(33cqw + 80px)"  # a tile is one of three in a row, and has a heading and a bar


def _small(name: str, **options: Any) -> tuple[Any, models.Label]:
    """A plot without tools, and its heading."""
    plot = figure(tools="", toolbar_location=None, name=f"{name}-plot", min_height=120, **options)
    plot.update(min_border_top=HEADING_PIXELS, min_width=60)
    return plot, label(plot, "above", name=f"{name}-heading", text=" ", y=2, **PIXELS)


class Tile:
    """WINDOW, as a square. `columns` are its images, each with the mapper of its colours."""

    def __init__(self, name: str, **columns: models.ColorMapper) -> None:
        ranges = {f"{axis}_range": models.DataRange1d(range_padding=0) for axis in "xy"}
        self.plot, self.heading = _small(name, grid=False, match_aspect=True, **ranges)
        plot = self.plot
        plot.axis.visible = False
        plot.update(min_border_left=4, min_border_right=4)
        self.source = empty(*columns, name=name)
        for column, mapper in columns.items():
            plot.image(column, source=self.source, color_mapper=mapper, **PLACE)
        left, right, bottom, top = WINDOW.edges
        plot.multi_line(
            [[left, right], [left, right, right, left, left]],
            [[0, 0], [bottom, bottom, top, top, bottom]],
            color=theme.GREY,
        )
        self.bar = colour_bar(plot, next(iter(columns.values())), "below", height=7, padding=14)
        self.bar.width = "auto"
        plot.update(min_border_right=4, align="center", styles={"max-height": TALLEST})

    def clear(self) -> None:
        refill(self.source)
        self.heading.text = " "


class EntryTile(Tile):
    """The domain colouring of one entry."""

    def __init__(self, name: str) -> None:
        phases = models.LinearColorMapper(theme.WHEEL, low=-np.pi, high=np.pi, nan_color="#0000")
        shades = models.LinearColorMapper(theme.SHADES, low=0, high=255)
        super().__init__(name, phase=phases, shade=shades)
        self.bar.update(
            ticker=models.FixedTicker(ticks=[-3.14, 0, 3.14]),
            major_label_overrides={-3.14: "−π", 0: "phase", 3.14: "π"},
        )

    def draw(self, found: Colouring) -> None:
        self.source.data = dict(phase=[found.phase], shade=[found.shade])
        self.heading.text = found.symbol


class DifferenceTile(Tile):
    def __init__(self, name: str) -> None:
        self.mapper = models.LogColorMapper(theme.FADING, low=1e-4, high=1, nan_color="#0000")
        super().__init__(name, size=self.mapper)
        self.bar.ticker = models.LogTicker(desired_num_ticks=2)

    def draw(self, sizes: Array, limits: tuple[float, float], heading: str) -> None:
        self.source.data = dict(size=[sizes])
        for mapper in (self.mapper, self.bar.color_mapper):
            mapper.update(low=limits[0], high=limits[1])
        self.heading.text = heading


class AlongRay:
    """A line and dots against log t, with a cursor at the chosen time."""

    def __init__(self, name: str, line: str, dots: str, log: bool, y: str = "") -> None:
        """`line` and `dots` are colours. With `log` both axes are logarithmic."""
        ranges = dict(x_range=models.Range1d(1, 1e6), y_range=models.Range1d(0.1, 1))
        kinds = dict(x_axis_type="log", y_axis_type="log" if log else "linear")
        self.plot, self.heading = _small(name, x="t", y=y, **ranges, **kinds)
        self.heading.x = -OVERHANG
        self.source = empty("t", "line", "dots", name=name)
        self.line = self.plot.line("t", "line", source=self.source, color=line, width=2)
        self.dots = self.plot.scatter("t", "dots", source=self.source, size=6, **marker(dots, dots))
        self.cursor = models.Span(dimension="height", line_color=theme.GREY, line_dash="dashed")
        self.plot.add_layout(self.cursor)
        for axis in self.plot.axis:
            axis.ticker.desired_num_ticks = 4

    def draw(
        self, t: Array, line: Array, dots: Array, limits: tuple[float, float], heading: str
    ) -> None:
        refill(self.source, t=t, line=line, dots=dots)
        self.plot.x_range.update(start=t[0] / 1.5, end=t[-1] * 1.5)
        self.plot.y_range.update(start=limits[0], end=limits[1])
        self.heading.text = heading

    def clear(self) -> None:
        refill(self.source)
        self.heading.text = " "
