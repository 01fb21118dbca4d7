"""The two plots of a sweep: the chosen quantity, and the poles' paths."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models

from dashboard import style
from dashboard.export.chart import Chart, is_logarithmic, pole_paths
from nutm_core.arrays import Array

Pick = Callable[[tuple[int, ...]], None]  # gets the index of the case that was clicked
SMALLEST_SPAN = 1e-6  # of an axis or of the colours, lest rounding noise fill the plot


def _scaled(values: Array, along: Array) -> Array:
    """As they lie on the axis of the values `along`."""
    return np.log(np.maximum(values, 1e-300)) if is_logarithmic(along) else values


def _edges(centres: Array) -> Array:
    places = _scaled(centres, centres)
    steps = np.diff(places) if len(places) > 1 else np.ones(1)
    edges = np.r_[places[0] - steps[0] / 2, places + np.r_[steps, steps[-1]][: len(places)] / 2]
    return np.exp(edges) if is_logarithmic(centres) else edges


def _padded(values: Array) -> tuple[float, float]:
    places = _scaled(values, values)
    ends = places[[0, -1]] + np.array([-0.03, 0.03]) * (np.ptp(places) or 10)
    low, high = np.exp(ends) if is_logarithmic(values) else ends
    return low, high


def _nearest(values: Array, value: float) -> int:
    return int(np.argmin(abs(_scaled(values, values) - _scaled(np.array(value), values))))


def _message(plot: Any) -> Any:
    """A line of text in the plot's top left corner."""
    label = models.Label(
        x=models.Node(target="frame", symbol="left", offset=12),
        y=models.Node(target="frame", symbol="top", offset=24),
        text="",
        text_color=style.INK,
        text_font=style.FONT,
        text_font_size="13px",
    )
    plot.add_layout(label)
    return label


class QuantityPlot:
    """Curves or a heat map, for charts with the axes of `first`. Its data source is "sweep"."""

    def __init__(self, first: Chart, swept: int, pick: Pick) -> None:
        self.first, self.swept, self.pick = first, swept, pick
        axes: dict[str, Any] = {}
        for name, values in (("x", first.x), ("y", first.y)):
            if values is not None:
                axes[f"{name}_range"] = tuple(_edges(values)[[0, -1]])
                axes[f"{name}_axis_type"] = "log" if is_logarithmic(values) else "linear"
        if first.y is None:
            axes["x_range"] = _padded(first.x)
            axes["y_range"] = models.DataRange1d(min_interval=SMALLEST_SPAN, range_padding=0.2)
        self.plot = plot = style.figure(
            first.title, first.x_label, first.y_label, name="sweep-plot", **axes
        )
        if first.y is None:
            self.source = models.ColumnDataSource(dict(xs=[], ys=[], colour=[]), name="sweep")
            self.dots = models.ColumnDataSource(dict(x=[], y=[], value=[], colour=[], name=[]))
            plot.multi_line("xs", "ys", source=self.source, color="colour", width=2)
            drawn = plot.scatter("x", "y", source=self.dots, color="colour", legend_field="name")
            drawn.glyph.size = 6
            plot.y_range.renderers = [drawn]
            plot.legend.update(orientation="horizontal", location="top_right")
        else:
            columns = ("left", "right", "bottom", "top", "x", "y", "value")
            self.source = models.ColumnDataSource({name: [] for name in columns}, name="sweep")
            palette = style.DIVERGING if first.signed else style.SEQUENTIAL
            self.mapper = models.LinearColorMapper(palette, low=0, high=1)
            colour = {"field": "value", "transform": self.mapper}
            drawn = plot.quad(*columns[:2], "top", "bottom", source=self.source, color=colour)
            style.colour_bar(plot, self.mapper)
            plot.grid.visible = False
        tips = [(first.x_label, "@x{%.6g}"), *[(first.y_label, "@y{%.6g}")] * (first.y is not None)]
        formats = dict.fromkeys(("@x", "@y", "@value"), "printf")
        tips.append(("value", "@value{%.6g}"))
        plot.add_tools(
            models.HoverTool(renderers=[drawn], tooltips=tips, formatters=formats, visible=False)
        )
        self.marks = models.ColumnDataSource(dict(x=[], y=[]), name="sweep-marks")
        self.here = models.ColumnDataSource(dict(x=[], y=[]))
        if swept == 1:
            plot.vspan("x", source=self.marks, color=style.RED, line_dash="dotted", line_width=2)
            plot.vspan("x", source=self.here, color=style.GREY, line_dash="dashed", line_width=2)
        else:
            plot.scatter("x", "y", source=self.marks, marker="x", size=9, color=style.RED)
            for ink, width in (("black", 4), ("white", 2)):
                ring = dict(size=12, fill_color=None, line_color=ink, line_width=width)
                plot.scatter("x", "y", source=self.here, **ring)
        self.message = _message(plot)
        plot.on_event(events.Tap, self.tapped)

    def tapped(self, event: Any) -> None:
        axes: Any = ((self.first.x, event.x), (self.first.y, event.y))[: self.swept]
        self.pick(tuple(_nearest(*axis) for axis in axes))

    def locate(self, values: list[float]) -> None:
        """Mark the problem that the other tabs show."""
        self.here.data = dict(x=values[:1], y=values[-1:])

    def draw(self, chart: Chart, doubtful: Array, message: str) -> None:
        """`doubtful` says which cases failed or miss the tolerance."""
        self.message.text = message
        where = np.nonzero(doubtful)
        across = chart.x if self.swept == 1 or chart.y is None else chart.y
        self.marks.data = dict(x=chart.x[where[0]], y=across[where[-1]])
        if chart.y is None:
            self._curves(chart)
            return
        rows, columns = np.nonzero(np.isfinite(chart.image))
        x, y, values = _edges(chart.x), _edges(chart.y), chart.image[rows, columns]
        cells = dict(left=x[columns], right=x[columns + 1], bottom=y[rows], top=y[rows + 1])
        self.source.data = cells | dict(x=chart.x[columns], y=chart.y[rows], value=values)
        if values.size:
            high = max(abs(values).max(), SMALLEST_SPAN)
            self.mapper.update(low=-high if chart.signed else 0, high=high)

    def _curves(self, chart: Chart) -> None:
        curves, count = list(chart.curves.values()), len(chart.x)
        colours = [style.LINES[n % len(style.LINES)] for n in range(len(curves))]
        self.source.data = dict(xs=[chart.x] * len(curves), ys=curves, colour=colours)
        values = np.ravel(curves)
        self.dots.data = dict(
            x=np.tile(chart.x, len(curves)),
            y=values,
            value=values,
            colour=np.repeat(colours, count).tolist(),
            name=np.repeat(list(chart.curves), count).tolist(),
        )
        self.plot.legend.visible = 1 < len(curves) <= len(style.LINES)


class PolePlot:
    """The poles of all cases, coloured by the first parameter. Its source is "sweep-poles"."""

    def __init__(self, first: Chart, pick: Pick) -> None:
        self.pick, self.reach = pick, (0.0, 0.0)
        self.poles = np.empty((0, 0), complex)
        title = f"Poles, coloured by {first.x_label}"
        ranges = dict(x_range=(-1, 1), y_range=(0, 1))
        self.plot = plot = style.figure(title, "Re k", "Im k", name="sweep-plane", **ranges)
        self.paths = models.ColumnDataSource(dict(xs=[], ys=[]))
        self.source = models.ColumnDataSource(dict(re=[], im=[], value=[]), name="sweep-poles")
        kind = models.LogColorMapper if is_logarithmic(first.x) else models.LinearColorMapper
        low, high = _padded(first.x)
        mapper = kind(style.SEQUENTIAL, low=low, high=high)
        plot.xaxis.ticker.desired_num_ticks = 4
        plot.multi_line("xs", "ys", source=self.paths, color=style.GREY, alpha=0.5)
        colour = {"field": "value", "transform": mapper}
        look = dict(size=9, fill_color=colour, line_color=style.GREY, line_width=0.5)
        dots = plot.scatter("re", "im", source=self.source, **look)
        tips = [(first.x_label, "@value{%.6g}"), ("pole", "@re{%.6f} + @im{%.6f} i")]
        formats = dict.fromkeys(("@value", "@re", "@im"), "printf")
        plot.add_tools(
            models.HoverTool(
                renderers=[dots], tooltips=tips, formatters=formats, limit=1, visible=False
            )
        )
        style.colour_bar(plot, mapper)
        self.message = _message(plot)
        plot.on_event(events.Tap, self.tapped)

    def tapped(self, event: Any) -> None:
        if np.isfinite(self.poles).any():
            nearest = np.nanargmin(abs(self.poles - complex(event.x, event.y)))
            self.pick(tuple(map(int, np.unravel_index(nearest, self.poles.shape)[:-1])))

    def draw(self, result: Any, finished: bool) -> None:
        self.poles = result["poles"].values
        paths, values = pole_paths(result)
        held = np.isfinite(paths)
        poles = paths[held]
        self.paths.data = dict(xs=list(paths.real.copy()), ys=list(paths.imag.copy()))
        self.source.data = dict(
            re=poles.real.copy(), im=poles.imag.copy(), value=values[np.nonzero(held)[1]]
        )
        self.message.text = "No case has a pole." * (finished and not poles.size)
        # In coarse steps, so that the axes seldom move while cases come in.
        reach = tuple(np.ceil(2.2 * abs(p).max(initial=0.4)) / 2 for p in (poles.real, poles.imag))
        if reach != self.reach:
            self.reach = wide, high = reach
            self.plot.x_range.update(start=-wide, end=wide, reset_start=-wide, reset_end=wide)
            self.plot.y_range.update(start=0, end=high, reset_start=0, reset_end=high)
