"""A plot of |q|, Re q and Im q along a line, which never draws an aliased oscillation."""

from typing import Any

import numpy as np
from bokeh import models

from dashboard import style
from nutm_core.arrays import Array
from nutm_core.plot.compute.sampling import oscillating_part

HEADROOM = 1.08
NOISE_MARGIN = 10


def legend(plot: Any, items: dict[str, Any]) -> None:
    """One row of labels, in the plot's corner. A click hides a curve."""
    entries = [models.LegendItem(label=label, renderers=[line]) for label, line in items.items()]
    plot.add_layout(
        models.Legend(
            items=entries,
            orientation="horizontal",
            location="bottom_right",
            click_policy="hide",
            glyph_width=14,
            glyph_height=12,
            label_height=12,
            spacing=8,
        )
    )


class Curves:
    """Its data source is called `name`, with the columns s (along the line), abs, re and im."""

    def __init__(self, name: str, along: str, symbol: str = "q") -> None:
        self.plot = plot = style.figure(
            symbol,
            along,
            x_range=models.Range1d(0, 1),
            y_range=models.Range1d(-1, 1),
            tools="save",
            min_height=130,
        )
        columns = ("s", "abs", "re", "im", "low", "high", "missed")
        self.source = source = models.ColumnDataSource({key: [] for key in columns}, name=name)
        plot.varea("s", "low", "high", source=source, color=style.GREY, alpha=0.25)
        self.lines = {
            f"Re {symbol}": plot.line("s", "re", source=source, color=style.BLUE, width=1.6),
            f"Im {symbol}": plot.line("s", "im", source=source, color=style.ORANGE, width=1.6),
            f"|{symbol}|": plot.line("s", "abs", source=source, color=style.INK, width=2.2),
        }
        plot.scatter("s", "missed", source=source, marker="x", size=7, color=style.RED)
        legend(plot, self.lines)
        self.peak = 0.0

    def draw(self, s: Array, q: Array, aliased: Array, missed: Array, title: str) -> None:
        """The scale only grows, so that playing does not shake it; see `rescale`."""
        shown, size = oscillating_part(q, aliased), abs(q)
        hidden = np.isnan(shown) & aliased
        band = np.where(hidden, size, 0)
        self.source.data = dict(
            s=s,
            abs=size,
            re=shown.real.copy(),
            im=shown.imag.copy(),
            low=-band,
            high=band,
            missed=np.where(missed, np.nan_to_num(size), np.nan),
        )
        self.plot.title.text = title + " (grey: under-sampled)" * bool(hidden.any())
        self.plot.x_range.update(start=s[0], end=s[-1])
        self.include(size)

    def rescale(self, tol: float) -> None:
        """Start the scale anew, but never so fine that noise below the tolerance would fill it."""
        self.peak = NOISE_MARGIN * tol

    def include(self, size: Array) -> None:
        self.peak = max(self.peak, float(np.nanmax(size, initial=0)))
        top = HEADROOM * (self.peak or 1)
        self.plot.y_range.update(start=-1.25 * top, end=top)  # the legend sits below the curves
