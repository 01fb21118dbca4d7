"""A complex function along a line: its two parts and its modulus."""

import numpy as np
from bokeh import models
from bokeh.core.properties import value

from dashboard import style
from dashboard.live.parts import legend, refill
from nutm_core.plot.compute.trace import Comparison, Trace
from nutm_core.plot.theme import BLUE, FAINT, GREEN, GREY, HEADROOM, INK, ORANGE, RED


class Curves:
    """Its data source is called `name`, with the columns s (along the line), abs, re and im."""

    def __init__(self, name: str, title: str, along: str, side: str = "right") -> None:
        ranges = dict(x_range=models.Range1d(0, 1), y_range=models.Range1d(-1, 1))
        self.plot = plot = style.figure(title, along, tools="save", min_height=120, **ranges)
        columns = ("s", "abs", "re", "im", "low", "high", "missed")
        self.source = source = style.empty(*columns, name=name)
        self.compared = style.empty("s", "abs", name=f"{name}-overlay")
        self.kept = style.empty("s", "abs", "re", "im", name=f"{name}-kept")
        for column, colour in (("re", BLUE), ("im", ORANGE), ("abs", INK)):
            faint = plot.line("s", column, source=self.kept, color=colour, width=2, alpha=FAINT)
        band = plot.varea("s", "low", "high", source=source, color=GREY, alpha=0.3)
        drawn = {
            "Re": plot.line("s", "re", source=source, color=BLUE, width=1.6),
            "Im": plot.line("s", "im", source=source, color=ORANGE, width=1.6),
            "abs": plot.line("s", "abs", source=source, color=INK, width=2.2),
            "other": plot.line(
                "s", "abs", source=self.compared, color=GREEN, width=2.2, line_dash="dashed"
            ),
        }
        plot.scatter("s", "missed", source=source, marker="x", size=7, color=RED)
        self.items = legend(plot, side, drawn | {"kept": faint, "too fast": band})
        self.cursor = models.Span(dimension="height", line_color=GREY, line_dash="dotted")
        plot.add_layout(self.cursor)
        self.peak = 0.0

    def draw(
        self, line: Trace, comparison: Comparison | None = None, kept: Trace | None = None
    ) -> None:
        """The scale only grows, so that Play does not shake it. Set `peak` to start it anew."""
        band = line.band
        self.source.data = _columns(line) | dict(low=-band, high=band, missed=line.marks)
        refill(self.compared, **(dict(s=line.s, abs=comparison.size) if comparison else {}))
        refill(self.kept, **(_columns(kept) if kept else {}))
        labels = {
            "Re": f"Re {line.symbol}",
            "Im": f"Im {line.symbol}",
            "abs": f"|{line.symbol}|",
            "other": comparison and comparison.label,
            "kept": kept and "kept",
            "too fast": band.any() and "too fast",
        }
        for key, text in labels.items():
            self.items[key].update(visible=True, label=value(text or key))
        # Each new curve rebuilds the legend in the browser, its hidden items too.
        self.plot.legend[0].items = [self.items[key] for key, text in labels.items() if text]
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
    return dict(s=line.s.copy(), abs=abs(line.values), re=shown.real.copy(), im=shown.imag.copy())
