"""The jump on one piece: its matrix typeset, and an entry plotted along the piece."""

import html

import numpy as np
import panel as pn
from bokeh import models

from dashboard import style
from dashboard.views.descent.jobs import Trace
from dashboard.views.kplane.plane import empty
from dashboard.views.solution.curves import legend

SUBSCRIPTS = "₁₂"


class Jump:
    def __init__(self) -> None:
        self.caption = pn.pane.HTML(disable_math=True, margin=(0, 5), css_classes=["piece"])
        self.matrix = pn.pane.HTML(
            disable_math=False,
            sizing_mode="stretch_width",
            margin=(2, 5),
            min_height=52,
            css_classes=["formula", "jump"],
        )
        self.plot = plot = style.figure(
            "J",
            "k",
            x_range=models.DataRange1d(range_padding=0),
            y_range=models.Range1d(-1, 1),
            tools="save",
            min_height=150,
        )
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=4)
        self.source = empty("s", "re", "im", "abs", "low", "high", "k_re", "k_im", name="jump")
        plot.varea("s", "low", "high", source=self.source, color=style.BLUE, alpha=0.45)
        lines = {
            "Re": plot.line("s", "re", source=self.source, color=style.BLUE, width=1.8),
            "Im": plot.line("s", "im", source=self.source, color=style.ORANGE, width=1.2),
            "modulus": plot.line("s", "abs", source=self.source, color=style.INK, width=2),
        }
        legend(plot, lines)

    def typeset(self, name: str, latex: str) -> None:
        hint = '<span style="color: var(--muted)">· point at another</span>'
        self.caption.object = (
            f"<b>{html.escape(name[0].upper() + name[1:])}</b> {hint}"
            if name
            else "No piece of contour is in view."
        )
        self.matrix.object = rf"\(J = {html.escape(latex)}\)" if name else ""

    def draw(self, trace: Trace | None) -> None:
        self.plot.visible = trace is not None
        if trace is None:
            self.source.data = {column: [] for column in self.source.data}
            return
        size = np.abs(trace.values)
        shown = np.where(trace.aliased, complex(np.nan, np.nan), trace.values)
        band = np.where(trace.aliased, size, 0)
        self.source.data = dict(
            s=trace.s,
            re=shown.real.copy(),
            im=shown.imag.copy(),
            abs=size,
            low=-band,
            high=band,
            k_re=trace.k.real.copy(),
            k_im=trace.k.imag.copy(),
        )
        top = 1.1 * float(np.nanmax(size, initial=0)) or 1.0
        self.plot.y_range.update(start=-1.3 * top, end=top)
        entry = "J" + "".join(SUBSCRIPTS[index] for index in trace.entry)
        blurred = band.max() > 0.02 * top
        self.plot.title.text = f"Entry {entry}" + " (band: too fast to draw)" * bool(blurred)
        self.plot.xaxis.axis_label = trace.along
