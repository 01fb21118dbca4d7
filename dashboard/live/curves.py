"""A complex function along a line: its two parts and its modulus."""

from functools import partial
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import value

from dashboard.live.parts import CROSS, empty, figure, legend, refill
from nutm_core.plot.compute.trace import Comparison, Trace
from nutm_core.plot.drawings import Drawing
from nutm_core.plot.figures.traces import trace
from nutm_core.plot.theme import BLUE, FAINT, GREEN, GREY, HEADROOM, INK, ORANGE


class Curves:
    """Its data source is called `name`, with the columns s (along the line), abs, re and im."""

    def __init__(self, name: str, title: str, along: str, side: str = "right") -> None:
        ranges = dict(x_range=models.Range1d(0, 1), y_range=models.Range1d(-1, 1))
        self.plot = plot = figure(title, along, tools="save", min_height=120, **ranges)
        columns = ("s", "abs", "re", "im", "low", "high", "missed")
        self.source = source = empty(*columns, name=name)
        self.name = name
        self.others: dict[str, models.ColumnDataSource] = {}  # of the curves that `_add` has made
        view = models.CDSView()  # the three curves share it
        curves = {"Re": ("re", BLUE, 1.6), "Im": ("im", ORANGE, 1.6), "abs": ("abs", INK, 2.2)}
        drawn = {key: self._line(source, *look, view=view) for key, look in curves.items()}
        self.items = legend(plot, side, drawn)
        self._crossed = False
        self.cursor = models.Span(dimension="height", line_color=GREY, line_dash="dotted")
        plot.add_layout(self.cursor)
        self.peak = 0.0
        self.drawing: Drawing | None = None

    def _line(self, source: Any, column: str, colour: str, width: float, **options: Any) -> Any:
        """The glyph is added as it is: `plot.line` would make two more copies of it."""
        glyph = models.Line(x="s", y=column, line_color=colour, line_width=width)
        return self.plot.add_glyph(source, glyph, **options)

    def _add(self, key: str) -> None:
        """Most pages never have these, so each is made when it is first drawn."""
        if key == "other":
            self.others[key] = empty("s", "abs", name=f"{self.name}-overlay")
            drawn = self._line(self.others[key], "abs", GREEN, 2.2)
            drawn.glyph.line_dash = "dashed"
        elif key == "kept":
            self.others[key] = empty("s", "abs", "re", "im", name=f"{self.name}-kept")
            for column, colour in (("re", BLUE), ("im", ORANGE), ("abs", INK)):
                drawn = self._line(self.others[key], column, colour, 2, level="underlay")
                drawn.glyph.line_alpha = FAINT
        else:
            band = models.VArea(x="s", y1="low", y2="high", fill_color=GREY, fill_alpha=0.3)
            drawn = self.plot.add_glyph(self.source, band, level="underlay")
        self.items[key] = models.LegendItem(renderers=[drawn])

    def draw(
        self, line: Trace, comparison: Comparison | None = None, kept: Trace | None = None
    ) -> None:
        """The scale only grows, so that Play does not shake it. Set `peak` to start it anew."""
        self.drawing, band = partial(trace, line, comparison, kept), line.band
        refill(self.source, **_columns(line), low=-band, high=band, missed=line.marks)
        labels = {
            "Re": f"Re {line.symbol}",
            "Im": f"Im {line.symbol}",
            "abs": f"|{line.symbol}|",
            "other": comparison and comparison.label,
            "kept": kept and "kept",
            "too fast": band.any() and "too fast",
        }
        shown = {key: text for key, text in labels.items() if text}
        if not self._crossed and np.isfinite(line.marks).any():
            self._crossed = True
            self.plot.add_glyph(self.source, models.Scatter(x="s", y="missed", **CROSS))
        for key, text in shown.items():
            if key not in self.items:
                self._add(key)
            self.items[key].update(visible=True, label=value(text))
        columns: dict[str, dict[str, Any]] = {
            "other": dict(s=line.s, abs=comparison.size) if comparison else {},
            "kept": _columns(kept) if kept else {},
        }
        for key, source in self.others.items():
            refill(source, **columns[key])
        # Each new curve rebuilds the legend in the browser, its hidden items too.
        self.plot.legend[0].items = [self.items[key] for key in shown]
        other = float(np.nanmax(comparison.size, initial=0)) if comparison else 0.0
        self.peak = max(self.peak, line.peak, other, kept.peak if kept else 0.0)
        top = HEADROOM * (self.peak or 1)
        self.plot.x_range.update(start=line.s.min(), end=line.s.max())
        self.plot.y_range.update(start=-top, end=top)
        self.plot.xaxis.axis_label = line.along
        if self.plot.title.text:
            self.plot.title.text = line.title


def _columns(line: Trace) -> dict[str, object]:
    shown = line.resolved
    return dict(s=line.s, abs=abs(line.values), re=shown.real, im=shown.imag)
