"""The jump on one piece: its matrix typeset, and an entry plotted along the piece."""

import html

import panel as pn

from dashboard.views.descent.jobs import Trace
from dashboard.views.kplane.curve import Curve


class Jump:
    def __init__(self) -> None:
        self.caption = pn.pane.HTML(
            disable_math=True,
            sizing_mode="stretch_width",
            margin=(0, 5),
            css_classes=["piece"],
            styles={"height": "1.5em", "overflow": "hidden"},
        )
        self.matrix = pn.pane.HTML(
            disable_math=False,
            sizing_mode="stretch_width",
            margin=(2, 5),
            min_height=52,
            css_classes=["formula", "jump"],
        )
        self.curve = Curve("jump")
        self.plot = self.curve.plot

    def typeset(self, name: str, latex: str) -> None:
        hint = '<span style="color: var(--muted); white-space: nowrap">· point to choose</span>'
        self.caption.object = (
            f"<b>{html.escape(name[0].upper() + name[1:])}</b> {hint}"
            if name
            else "No piece of contour is in view."
        )
        self.matrix.object = rf"\(J = {latex}\)" if name else ""

    def draw(self, trace: Trace | None) -> None:
        self.plot.visible = trace is not None
        if trace is not None:
            entry = "J" + "".join("₁₂"[index] for index in trace.entry)
            self.curve.draw(entry, trace.along, trace.s, trace.values, trace.aliased)
