"""Three graphs of spectral functions, one above another."""

import numpy as np
import panel as pn
from bokeh import models

from dashboard import style
from dashboard.views.kplane.curve import Curve
from dashboard.views.kplane.plane import empty
from dashboard.views.spectrum.jobs import Graph

ROUNDING = 1e-16  # smaller values, and exact zeros, are drawn here
KEYS = {
    "plain": [("Re", style.BLUE), ("Im", style.ORANGE), ("modulus", style.INK)],
    "tails": [
        ("modulus", style.INK),
        ("less its 1/k term", style.BLUE),
        ("less 1/k² too", style.ORANGE),
    ],
}


class Sizes:
    """A modulus on a logarithmic scale, and what is left of it after each law is subtracted."""

    def __init__(self, name: str, x_axis_type: str) -> None:
        self.plot = plot = style.figure(
            name,
            x_range=models.DataRange1d(range_padding=0),
            x_axis_type=x_axis_type,
            y_axis_type="log",
            y_range=models.Range1d(ROUNDING, 1),
            tools="save",
            min_height=110,
            min_border_left=46,
        )
        plot.yaxis.ticker = self.ticker = models.FixedTicker()
        self.source = empty("s", "size", "first", "second", name=name)
        for column, (_, colour), width in zip(
            ("size", "first", "second"), KEYS["tails"], (3.2, 1.6, 1.6), strict=True
        ):
            plot.line("s", column, source=self.source, color=colour, width=width)

    def draw(self, graph: Graph) -> None:
        rests = [graph.values - law for law in graph.laws] or [np.full(len(graph.s), np.nan)] * 2
        size, first, second = sizes = np.maximum(np.abs([graph.values, *rests]), ROUNDING)
        self.source.data = dict(s=graph.s, size=size, first=first, second=second)
        low, high = np.nanmin(sizes, initial=1), np.nanmax(size, initial=1)
        low, high = np.log10([low / 5, 5 * min(high, 1e100)])
        self.plot.y_range.update(start=10**low, end=10**high)
        step = np.ceil((high - low) / 4)  # a log ticker would label every decade
        self.ticker.ticks = list(10 ** (step * np.arange(np.ceil(low / step), high / step)))
        self.plot.title.text, self.plot.xaxis.axis_label = graph.title, graph.along


class Graphs:
    """Plots are made when first needed; their sources are curve-n, tail-n and global-relation."""

    def __init__(self) -> None:
        self.key = pn.pane.HTML(disable_math=True, sizing_mode="stretch_width", margin=(2, 8))
        self.layout = style.card(self.key)
        self._plots: dict[str, tuple[Curve | Sizes, pn.pane.Bokeh]] = {}

    def _plot(self, index: int, graph: Graph, tails: bool) -> tuple[Curve | Sizes, pn.pane.Bokeh]:
        name = (
            f"tail-{index}"
            if tails
            else "global-relation"
            if graph.logarithmic
            else f"curve-{index}"
        )
        if name not in self._plots:
            scale = "log" if tails else "linear"
            plot = Sizes(name, scale) if graph.logarithmic else Curve(name, keyed=False)
            self._plots[name] = plot, pn.pane.Bokeh(plot.plot, sizing_mode="stretch_both", margin=0)
        return self._plots[name]

    def draw(self, graphs: list[Graph], tails: bool = False) -> bool:
        """Whether other plots than before are on show, which need the theme."""
        panes = []
        for index, graph in enumerate(graphs):
            plot, pane = self._plot(index, graph, tails)
            panes.append(pane)
            if isinstance(plot, Sizes):
                plot.draw(graph)
            else:
                law = graph.laws[-1] if graph.laws else None
                plot.draw(graph.title, graph.along, graph.s, graph.values, False, law, graph.poles)
        self.key.object = _key(graphs[0], tails)
        changed = self.layout.objects[1:] != panes
        if changed:
            self.layout.objects = [self.key, *panes]
        return changed


def _key(graph: Graph, tails: bool) -> str:
    entries = [(label, colour, "solid") for label, colour in KEYS["tails" if tails else "plain"]]
    if tails and not graph.laws:
        entries = entries[:1]
    if graph.laws and not tails:
        entries.append(("large-k law", style.GREY, "dashed"))
    return " ".join(
        '<span style="white-space: nowrap; margin-right: 8px"><span style="display: inline-block;'
        f" width: 16px; vertical-align: 3px; border-top: 2.5px {dash}"
        f' {"var(--ink)" if colour == style.INK else colour}"></span> {label}</span>'
        for label, colour, dash in entries
    )
