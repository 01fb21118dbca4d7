"""One set of axes and its layers, as HoloViews elements that carry the theme for both back ends.

Matplotlib's back end is loaded only where a figure may go on paper.
"""

import functools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.plot import screen
from nutm_core.plot.library import Figure, library
from nutm_core.plot.theme import GREY, INK, MISSED, RED, Palette

Limits = tuple[float, float]
Options = dict[str, Any]

FLOOR = 1e-17  # where a zero is drawn on a logarithmic axis
WIDTH, HEIGHT = 460, 350  # pixels, in a notebook
POINT = 0.55  # of a line or a marker on paper, for each pixel on a screen
KEY_OPACITY = 0.45  # of an area that has an entry in the legend
MARKERS = {"circle": "o", "x": "x", "diamond": "d", "square": "s"}


def themed(figure: Figure, bokeh: Options, matplotlib: Options) -> Figure:
    """`figure`, with the options of each back end that is loaded."""
    for backend, options in (("bokeh", bokeh), ("matplotlib", matplotlib)):
        if backend in library().Store.loaded_backends():
            figure = figure.opts(**options, backend=backend)
    return figure


def layout(figures: Iterable[Figure], widest: int = 3) -> Figure:
    """Up to `widest` in one row, or else two to a row; each keeps its own axes."""
    parts = list(figures)
    if len(parts) == 1:
        return parts[0]
    grid = library().Layout(parts).cols(len(parts) if len(parts) <= widest else 2)
    return themed(grid, dict(shared_axes=False), dict(sublabel_format="", hspace=0.4, vspace=0.4))


def _style(side: str, drawn: Any, _: Figure) -> None:
    """A hook, which HoloViews calls after every frame. Each part is styled once."""
    plot = drawn.state
    if not plot.tags:
        screen.style(plot)
        plot.tags = ["styled"]
    if plot.sizing_mode == "fixed":  # its frame is, and Bokeh warns if the whole is said to be
        plot.sizing_mode = None
    for part in (*plot.right, *plot.center):
        if isinstance(part, models.Legend) and part in plot.center:
            screen.place_legend(plot, part, side)
        elif isinstance(part, models.ColorBar) and not part.tags:
            screen.style_bar(plot, part)
            part.tags = ["styled"]
    for legend in plot.legend:
        legend.location = "center"
    screen.recolour(plot, dark=False)


class Layer(NamedTuple):
    """What becomes an element of the class `kind`, with its options for each back end."""

    kind: str
    role: str
    data: Any
    bokeh: Options
    matplotlib: Options
    label: str
    dimensions: dict[str, Any]

    def element(self) -> Figure:
        kind = getattr(library(), self.kind)
        element = kind(self.data, group=self.role, label=self.label, **self.dimensions)
        shared = dict(framewise=True, show_legend=bool(self.label))
        return themed(element, shared | self.bokeh, shared | self.matplotlib)


class Graph:
    """Add layers, then take the `figure`. A layer with nothing in it is left out.

    A layer's `role` becomes its element's group, and its `label` is its entry in the legend.
    `log` names the logarithmic axes: "x", "y" or "xy".
    """

    def __init__(self, title: str, x: str, y: str, log: str = "") -> None:
        self.title, self.x, self.y, self.log = title, x, y, log
        self.layers: list[Layer] = []
        self.grid = True
        self._heights: set[float] = set()  # the extremes of each curve on a logarithmic axis

    def add(
        self,
        kind: str,
        role: str,
        data: Any,
        bokeh: Options,
        matplotlib: Options,
        label: str = "",
        **dimensions: Any,
    ) -> None:
        dimensions = {"kdims": [self.x, self.y]} | dimensions
        self.layers.append(Layer(kind, role, data, bokeh, matplotlib, label, dimensions))

    def _columns(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array] | None:
        xs, ys = (np.array(values, dtype=float, ndmin=1) for values in np.broadcast_arrays(x, y))
        ys[np.isinf(ys)] = np.nan
        if np.isnan(ys).all():
            return None
        if "y" in self.log:
            ys = np.maximum(ys, FLOOR)
            self._heights |= {np.nanmin(ys), np.nanmax(ys)}
        return xs, ys

    def line(
        self,
        role: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        label: str = "",
        *,
        width: float = 2,
        dash: str = "solid",
        opacity: float = 1,
        dots: bool = False,
    ) -> None:
        if columns := self._columns(x, y):
            look = dict(color=colour, alpha=opacity)
            bokeh = look | dict(line_width=width, line_dash=dash)
            paper = look | dict(linewidth=POINT * width, linestyle=dash)
            self.add("Curve", role, columns, bokeh, paper, label, kdims=[self.x], vdims=[self.y])
            if dots:
                self.marks(f"{role}Dots", x, y, label, fill=colour, edge=colour, size=5)

    def marks(
        self,
        role: str,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        *,
        fill: str | None,
        edge: str,
        marker: str = "circle",
        size: float = 7,
        width: float = 1,
    ) -> None:
        if columns := self._columns(x, y):
            held = np.isfinite(columns[1])
            looks = _marker(marker, size, fill, edge, width)
            self.add("Points", role, (columns[0][held], columns[1][held]), *looks, label)

    def missed(self, x: ArrayLike, y: ArrayLike, label: str = MISSED) -> None:
        """Mark the values that miss the tolerance."""
        self.marks("Missed", x, y, label, fill=RED, edge=RED, marker="x", width=2)

    def ring(self, x: float, y: float) -> None:
        """Mark a point so that it shows on any colour."""
        for role, edge, width in (("Rim", "black", 4), ("Ring", "white", 2)):
            self.marks(role, x, y, fill=None, edge=edge, size=12, width=width)

    def key(self, label: str, colour: str) -> None:
        """An entry of the legend for an area."""
        bokeh, paper = _marker("square", 12, colour, colour, 0)
        pale = dict(alpha=KEY_OPACITY)
        self.add("Points", "Key", [(np.nan, np.nan)], bokeh | pale, paper | pale, label)

    def band(self, role: str, x: Array, height: Array, label: str) -> None:
        """Grey from −height to height."""
        if height.any():
            look, dimensions = dict(color=GREY, alpha=0.3), [self.y, "upper edge"]
            bokeh, paper = look | dict(line_alpha=0), look | dict(linewidth=0)
            data = x, -height, height
            self.add("Area", role, data, bokeh, paper, label, kdims=[self.x], vdims=dimensions)

    def paths(
        self,
        role: str,
        paths: Sequence[Array],
        colour: str,
        width: float = 1,
        dash: str = "solid",
    ) -> None:
        """Each path is a complex array: x + iy."""
        if len(paths):
            bokeh = dict(color=colour, line_width=width, line_dash=dash)
            paper = dict(color=colour, linewidth=POINT * width, linestyle=dash)
            self.add("Path", role, [np.c_[z.real, z.imag] for z in paths], bokeh, paper)

    def areas(self, role: str, outlines: Sequence[Array], colour: str, opacity: float) -> None:
        if len(outlines):
            bokeh = dict(fill_color=colour, fill_alpha=opacity, line_alpha=0)
            paper = dict(color=colour, facecolor=colour, alpha=opacity, linewidth=0)
            self.add("Polygons", role, [np.c_[z.real, z.imag] for z in outlines], bokeh, paper)

    def words(self, role: str, z: Array, texts: Sequence[str]) -> None:
        if len(texts):
            bokeh = dict(text_color=INK, text_font_size="13px", text_font_style="bold")
            paper = dict(color=INK, size=9)
            self.add("Labels", role, (z.real, z.imag, texts), bokeh, paper, vdims=["words"])

    def image(
        self, role: str, x: Array, y: Array, values: Array, name: str, colours: Options
    ) -> None:
        """`values`, called `name`, has a row for each y. `colours` is a `scale`."""
        self.grid = False
        if np.isnan(values).all():
            return
        even = all(len(s) > 1 and np.allclose(np.diff(s), s[1] - s[0], 1e-4, 0) for s in (x, y))
        bokeh = colours | dict(tools=["hover"])
        if even and not self.log:
            data = x, y, values
            self.add("Image", role, data, bokeh, colours, vdims=[name], rtol=1e-2)
        else:
            data = cell_edges(x, "x" in self.log), cell_edges(y, "y" in self.log), values
            paper = colours | dict(rasterized=True) if values.size > 1e4 else colours
            self.add("QuadMesh", role, data, bokeh, paper, vdims=[name])

    def figure(
        self,
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        true_angles: bool = False,
        legend: str = "below",
    ) -> Figure:
        """The layers, overlaid. The `legend` goes "below" or on the "right"."""
        if not self.layers:
            xlim, ylim = xlim or (1, 10), ylim or (1, 10)
            unseen = dict(alpha=0)  # Matplotlib cannot draw a logarithmic axis without a point
            self.add("Points", "Nothing", [(xlim[1], ylim[1])], unseen, unseen)
        if "y" in self.log and not ylim and len(self._heights) == 1:  # no range can be padded
            ylim = min(self._heights) / 10, min(self._heights) * 10
        axes: Options = dict(title=self.title, xlabel=self.x, ylabel=self.y, show_grid=self.grid)
        if legend == "right":  # it then names the curves, in a plot that has no width to spare
            axes["ylabel"] = ""
        axes |= dict(logx="x" in self.log, logy="y" in self.log, padding=(0.02, 0.06))
        axes |= {
            name: (float(ends[0]), float(ends[1]))
            for name, ends in (("xlim", xlim), ("ylim", ylim))
            if ends is not None
        }
        bokeh = axes | dict(hooks=[functools.partial(_style, legend)], active_tools=["pan"])
        bokeh |= dict(frame_width=WIDTH - 100, frame_height=HEIGHT - 90)
        paper = axes | dict(aspect="auto", show_frame=True)
        if true_angles and xlim and ylim:
            bokeh["frame_height"] = round(bokeh["frame_width"] * np.ptp(ylim) / np.ptp(xlim))
            paper["aspect"] = "equal"
        # `*` makes a new overlay, which takes its options from the layers.
        elements = [layer.element() for layer in self.layers]
        elements[-1] = themed(elements[-1], bokeh, paper)
        elements[0] = themed(elements[0], axes, axes)
        apart = dict(axiswise=True)  # beside another figure, it keeps its own ranges
        overlay = library().Overlay(elements)
        return themed(overlay, bokeh | apart | dict(shared_axes=False), paper | apart)


def scale(palette: Palette, limits: Limits, log: bool = False, title: str = "") -> Options:
    """The options that colour a layer by its values, with a colour bar."""
    ends = float(limits[0]), float(limits[1])
    return dict(cmap=list(palette), clim=ends, logz=log, colorbar=True, clabel=title)


def cell_edges(centres: Array, log: bool) -> Array:
    """Half way from each centre to the next, as an axis shows them."""
    places = np.log(centres) if log else centres
    steps = np.diff(places) if len(places) > 1 else np.ones(1)
    edges = np.r_[places[0] - steps[0] / 2, places + np.r_[steps, steps[-1]][: len(places)] / 2]
    return np.exp(edges) if log else edges


def _marker(
    marker: str, size: float, fill: str | None, edge: str, width: float
) -> tuple[Options, Options]:
    bokeh = dict(marker=marker, size=size, fill_color=fill, line_color=edge, line_width=width)
    paper: Options = dict(marker=MARKERS[marker], s=(POINT * size) ** 2, linewidth=POINT * width)
    if marker == "x":  # it has no inside
        return bokeh, paper | dict(color=edge, edgecolors=None)
    if marker == "diamond":  # Matplotlib's is larger
        paper["s"] /= 2
    return bokeh, paper | dict(facecolors=fill or "none", edgecolors=edge)


def blank(title: str, x: str, y: str) -> Figure:
    """Axes that wait for their curves."""
    return Graph(title, x, y).figure((0, 1), (0, 1))
