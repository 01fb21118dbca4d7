"""The jump on one piece: its matrix typeset, and an entry plotted along the piece."""

import html

import panel as pn

from dashboard.views.descent.jobs import POLES, Contour, Trace
from dashboard.views.kplane.curve import Curve
from dashboard.views.kplane.table import number, table, table_pane

HINT = '<span style="color: var(--muted); white-space: nowrap">· point to choose</span>'
RESIDUE = r"\mathop{\rm Res}\limits_{k=z} M^{(j)} = C\,M^{(3-j)}(z)"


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
        self.poles = table_pane("residues")
        self._piece, self._traced = False, False

    def typeset(self, contour: Contour, name: str) -> None:
        """The jump of the piece `name`, or the residue conditions."""
        title, latex = name[:1].upper() + name[1:], f"J = {contour.latex.get(name)}"
        if name == POLES:
            title, latex = "Poles above ℝ", RESIDUE
            rows = [
                (number(pole.z), str(pole.column), number(pole.size, 3, 300))
                for pole in contour.solitons
            ]
            self.poles.object = table(("pole z", "column j", "|C|"), rows)
        self.caption.object = (
            f"<b>{html.escape(title)}</b> {HINT}" if name else "No piece of contour is in view."
        )
        self.matrix.object = rf"\({latex}\)" if name else ""
        self.poles.visible, self._piece = name == POLES, name in contour.latex
        self.plot.visible = self._piece and self._traced

    def draw(self, trace: Trace | None) -> None:
        self._traced = trace is not None
        self.plot.visible = self._piece and self._traced
        if trace is not None:
            entry = "J" + "".join("₁₂"[index] for index in trace.entry)
            self.curve.draw(entry, trace.along, trace.s, trace.values, trace.aliased)
