"""The words beside the contour: what the step does, and the jump on one piece."""

import html
from functools import partial

import panel as pn

from dashboard import controls, style
from dashboard.export.figures import Drawing
from dashboard.live.curves import Curves
from dashboard.store import Store
from dashboard.views.shared.table import number, table, table_pane
from nutm_core.plot.compute import words
from nutm_core.plot.compute.contour import STEPS, Contour
from nutm_core.plot.compute.jump import POLES
from nutm_core.plot.compute.trace import Trace
from nutm_core.plot.figures.traces import trace

RADIATING = "soliton-and-radiation"  # the preset that is offered where there is no contour to see
HINT = '<span style="color: var(--muted); white-space: nowrap">· tap any piece for its jump</span>'
# Room for the longest text, so that the plots keep their size from step to step.
STEADY_CSS = """
@container (width > 36em) { :host { height: 5.7em !important; overflow: hidden auto; } }
@container (width > 46em) { :host { height: 4.3em !important; } }
@container (width > 78em) { :host { height: 2.9em !important; } }
"""
RESIDUE = r"\mathop{\rm Res}\limits_{k=z} M^{(j)} = C\,M^{(3-j)}(z)"


def _pane(css_class: str, **options: object) -> pn.pane.HTML:
    defaults = dict(disable_math=True, sizing_mode="stretch_width", margin=(0, 5))
    return pn.pane.HTML(css_classes=css_class.split(), **(defaults | options))


class StepCard:
    def __init__(self, store: Store) -> None:
        self.store, self.words = (
            store,
            _pane("step", styles=style.PROSE, stylesheets=[STEADY_CSS], min_width=240),
        )
        self.offer = pn.widgets.Button(
            label="Show a case with radiation",
            color="primary",
            margin=5,
            align="center",
            visible=False,
        )
        self.offer.on_click(self._radiate)
        self.card = style.card(
            controls.toolbar(self.words, self.offer),
            sizing_mode="stretch_width",
            styles=style.PROSE | {"container-type": "inline-size"},
        )

    def draw(self, contour: Contour) -> None:
        text = (
            html.escape(words.explain(contour))
            .replace(" = ", "&nbsp;=&nbsp;")
            .replace(" + ", "&nbsp;+&nbsp;")
        )
        self.words.object = f"<b>{STEPS[contour.scene.stage]}.</b> {text}"
        in_lesson = self.store.drawer == "lessons" and self.store.lesson
        self.offer.visible = contour.faint and not contour.radiates and not in_lesson

    def _radiate(self, _: object) -> None:
        """At the same step, and at the same wall if there is one."""
        kept = ("tab", "stage", *(("boundary", "rho") if self.store.problem.linearizable else ()))
        self.store.apply({"preset": RADIATING} | {name: getattr(self.store, name) for name in kept})


class JumpCard:
    """The matrix typeset, and an entry plotted along the piece; or the residue conditions."""

    def __init__(self) -> None:
        self.caption = _pane("piece", styles={"height": "1.5em", "overflow": "hidden"})
        self.matrix = _pane("formula jump", disable_math=False, margin=(2, 5), min_height=46)
        self.curves, self.poles = Curves("jump", "", "k"), table_pane("residues", "22vh")
        self.card = style.card(self.caption, self.matrix, self.curves.plot, self.poles, share=1.15)
        self.drawing: Drawing | None = None
        self._piece = False

    def typeset(self, contour: Contour, name: str) -> None:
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
        if not self._piece:
            self.draw(None)

    def draw(self, line: Trace | None) -> None:
        line = line if self._piece else None
        self.curves.plot.visible = line is not None
        self.drawing = None if line is None else partial(trace, line)
        if line is not None:
            self.curves.peak = 1.0 if line.negligible else 0.0
            self.curves.draw(line)
