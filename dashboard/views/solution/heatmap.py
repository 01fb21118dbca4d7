"""One heat map over the (x, t) window."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from scipy import ndimage

from dashboard import style
from dashboard.painting.painter import FULL
from nutm_core.arrays import Array
from nutm_core.plot.compute.picture import Picture
from nutm_core.plot.compute.sampling import ceiling

# Points that miss the tolerance are marked on a lattice this fine, which hides little.
MARKS = (48, 30)
# The preview has few samples; blending this many out of each keeps it from looking like stairs.
PREVIEW_ZOOM = 3


@dataclass(frozen=True)
class Quantity:
    title: str
    palette: Any

    def limits(self, picture: Picture, values: Array) -> tuple[float, float]:
        """The colour scale. Neither noise nor what is left around hidden values may fill it."""
        if self.palette is style.CYCLIC:
            return -np.pi, np.pi
        peak = ceiling(
            np.fmax(abs(np.where(np.isnan(values), abs(picture.q), values)), picture.tol)
        )
        return (-peak if self.palette is style.DIVERGING else 0.0), peak


QUANTITIES = {
    "abs": Quantity("|q|", style.SEQUENTIAL),
    "re": Quantity("Re q", style.DIVERGING),
    "im": Quantity("Im q", style.DIVERGING),
    "phase": Quantity("arg q", style.CYCLIC),
}


def marks(picture: Picture) -> tuple[Array, Array]:
    """Rows and columns of points that miss the tolerance, at most one in each cell of MARKS."""
    rows, columns = np.nonzero(picture.error > picture.tol)
    cells = rows * MARKS[1] // picture.t.size * MARKS[0] + columns * MARKS[0] // picture.x.size
    first = np.unique(cells, return_index=True)[1]
    return rows[first], columns[first]


class HeatMap:
    """Its data source is called `name`. Where the image is NaN, the hatching shows."""

    def __init__(self, name: str, x_range: models.Range1d, t_range: models.Range1d) -> None:
        self.plot = plot = style.figure(
            "|q|",
            "x",
            "t",
            x_range=x_range,
            y_range=t_range,
            active_scroll="wheel_zoom",
            name=f"{name}-plot",
        )
        plot.grid.visible = False
        self.name = "abs"
        plot.select_one(models.WheelZoomTool).maintain_focus = False
        self.source = models.ColumnDataSource(
            {key: [] for key in ("image", "x", "y", "dw", "dh", "done")}, name=name
        )
        self.marks = models.ColumnDataSource(dict(x=[], t=[]), name=f"{name}-marks")
        self.mapper = models.LinearColorMapper(style.SEQUENTIAL, low=0, high=1, nan_color="#0000")
        self.hatching = plot.block(
            "x",
            "y",
            "dw",
            "dh",
            source=self.source,
            fill_color=style.GREY,
            fill_alpha=0.2,
            line_color=None,
            hatch_pattern="/",
            hatch_color=style.GREY,
            hatch_alpha=0.5,
            visible=False,
        )
        image = plot.image(source=self.source, color_mapper=self.mapper)
        plot.scatter("x", "t", source=self.marks, marker="x", size=7, color=style.RED, line_width=2)
        self.point = models.ColumnDataSource(dict(x=[], t=[]))
        for colour, width in (("black", 4), ("white", 2)):
            plot.scatter(
                "x",
                "t",
                source=self.point,
                size=12,
                fill_color=None,
                line_color=colour,
                line_width=width,
            )
        tips = [("x", "$x{%.6g}"), ("t", "$y{%.6g}"), ("value", "@image{%.4g}")]
        formats = dict.fromkeys(("$x", "$y", "@image"), "printf")
        plot.add_tools(
            models.HoverTool(renderers=[image], tooltips=tips, formatters=formats, visible=False)
        )
        style.colour_bar(plot, self.mapper)
        # Not in the title: each change of that lays the whole page out again.
        self.caveat = models.Label(
            x=6,
            y=6,
            x_units="screen",
            y_units="screen",
            text="preview",
            text_font=style.FONT,
            text_font_size="12px",
            text_color=style.INK,
            background_fill_color=style.PAPER,
            background_fill_alpha=0.8,
            border_radius=4,
            padding=3,
            visible=False,
            name=f"{name}-caveat",
        )
        plot.add_layout(self.caveat)

    def draw(self, picture: Picture, name: str) -> None:
        quantity, values = QUANTITIES[name], picture.values(name)
        low, high = quantity.limits(picture, values)
        hidden = picture.hides(values)
        self.hatching.visible, self.caveat.visible = hidden, picture.rough
        preview = picture.t.size < FULL[1]
        remark = " (hatched: under-sampled)" * hidden
        self.plot.title.text = quantity.title + remark
        if name != self.name:
            self.mapper.palette, self.name = quantity.palette, name
        self.mapper.update(low=low, high=high)
        x, t = picture.x, picture.t
        if preview and name != "phase":
            values = ndimage.zoom(values, PREVIEW_ZOOM, order=1, mode="nearest")
        nt, nx = values.shape
        dx, dt = np.ptp(x) / (nx - 1), np.ptp(t) / (nt - 1)  # a pixel is centred on its sample
        self.source.data = dict(
            image=[values],
            x=[x[0] - dx / 2],
            y=[t[0] - dt / 2],
            dw=[dx * nx],
            dh=[dt * nt],
            done=[picture.done],
        )
        rows, columns = marks(picture)
        if rows.size or len(self.marks.data["x"]):
            self.marks.data = dict(x=x[columns], t=t[rows])
