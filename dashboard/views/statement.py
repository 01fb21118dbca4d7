"""The strip above the plots: the problem typeset, the solver's notes, and why it refused."""

import html
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
import panel as pn
from bokeh import models

import nutm_core as nutm
from dashboard import jobs, problems, style
from dashboard.store import Store
from dashboard.views.base import View, Work


class Statement(View):
    def __init__(
        self, store: Store | None = None, refused: Sequence[str] = (), **params: Any
    ) -> None:
        """`refused` says what was wrong with the link that opened the page."""
        super().__init__(store, **params)
        self.refused = refused

    def build(self) -> Any:
        self.formula = pn.pane.HTML(
            disable_math=False, sizing_mode="stretch_width", margin=(2, 8), css_classes=["formula"]
        )
        self.notes = style.text(kind="note")
        self.refusal = style.text(kind="error")
        self.link = style.text(
            "In the link: " + " ".join(self.refused) if self.refused else "", "warning"
        )
        self.residual = pn.Column(sizing_mode="stretch_width", visible=False)
        self.first_problem = self.store.problem
        self.feed(self.describe, self.annotate, "problem", "tol")
        self.watch(self.typeset, "problem")
        self.watch(self.report, "error")
        parts = (self.formula, self.link, self.refusal, self.notes, self.residual)
        return pn.Column(*parts, sizing_mode="stretch_width")

    async def describe(self, work: Work) -> Sequence[str]:
        return await work.run(attrgetter("notes"), priority=jobs.QUICK)

    def annotate(self, notes: Sequence[str]) -> None:
        style.say(self.notes, " ".join(notes))

    def typeset(self) -> None:
        problem = self.store.problem
        self.formula.object = "".join(
            f"<span>$${html.escape(part, quote=False)}$$</span>"
            for part in problems.latex_parts(problem)
        )
        if problem is not self.first_problem:
            style.say(self.link, "")

    def report(self) -> None:
        error, message = self.store.error, ""
        if error is not None:
            beside = problems.control_at_fault(self.store) and not self.standalone
            cause = "the reason is in the sidebar" if beside else str(error).rstrip(".")
            message = f"Not solved: {cause}. The plots keep the last problem that was."
            style.say(self.notes, "")
        style.say(self.refusal, message)
        self.residual.visible = isinstance(error, nutm.InadmissibleError) and error.k.size > 1
        if self.residual.visible:
            self.plot_residual(error)

    def plot_residual(self, error: nutm.InadmissibleError) -> None:
        if not self.residual.objects:
            self.source = models.ColumnDataSource(dict(k=[], residual=[]), name="residual")
            plot = style.figure(
                "The global relation fails: no solution has this q₀, g₀ and g₁",
                "k",
                "residual",
                y_axis_type="log",
                sizing_mode="stretch_width",
                height=190,
            )
            plot.line("k", "residual", source=self.source, color=style.RED, width=2)
            self.residual.append(style.card(plot, sizing_mode="stretch_width"))
            self.restyle()
        self.source.data = dict(k=error.k.real, residual=np.maximum(abs(error.residual), 1e-17))
