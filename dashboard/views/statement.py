"""The strip above the plots: the problem typeset, the solver's notes, and why it refused."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import panel as pn

import nutm_core as nutm
from dashboard import controls, jobs, problems, style
from dashboard.store import Store
from dashboard.views.base import View, Work
from dashboard.views.shared.figure import FigureCard
from nutm_core.plot.compute import suited
from nutm_core.plot.compute.trace import Trace
from nutm_core.plot.figures.traces import trace


def pieces(latex: str) -> list[str]:
    """The statement in pieces, between which a line may break.

    < and > go by their names in TeX, which neither the page nor MathJax takes for markup.
    """
    parts = latex.replace("<", r"\lt ").replace(">", r"\gt ").split(r"\quad")
    return [f"$${part.strip()}$$" for part in parts]


class Statement(View):
    def __init__(
        self, store: Store | None = None, refused: Sequence[str] = (), **params: Any
    ) -> None:
        """`refused` says what was wrong with the link that opened the page."""
        super().__init__(store, **params)
        self.refused = refused

    def build(self) -> Any:
        self.formula = controls.toolbar(margin=(2, 5))
        column = pn.Column(self.formula, **style.WIDE)
        self.link, self.refusal, self.notes, self.advice = (
            style.Remark(column, kind, order)
            for order, kind in enumerate(("warning", "error", "note", "note"))
        )
        self.link.say("In the link: " + " ".join(self.refused) if self.refused else "")
        self.inadmissible = pn.Column(visible=False, styles={"order": "5"}, **style.WIDE)
        self.misfit = pn.Row(visible=False, styles={"order": "4"}, **style.WIDE)
        self.first_problem = self.store.problem
        self.feed(self.describe, self.notes.say)
        self.watch(self.typeset, "problem")
        self.watch(self.report, "error", "drawer", "lesson")
        self.watch(self.advise, "problem", "tol", "x_range", "t_range")
        return style.when_shown(column, self.misfit, self.inadmissible)

    async def describe(self, work: Work) -> str:
        return " ".join(await work.values(attrgetter("notes"), priority=jobs.QUICK))

    def typeset(self) -> None:
        """Each piece has a pane, so that a slider has only one typeset again."""
        texts = pieces(self.store.problem.latex)
        if len(texts) != len(self.formula):
            look = dict(disable_math=False, sizing_mode=None, margin=(1, 3))
            self.formula[:] = [style.markup(text, "formula clause", **look) for text in texts]
        for pane, text in zip(self.formula, texts, strict=True):
            pane.object = text
        if self.store.problem is not self.first_problem:
            self.link.say("")

    def advise(self) -> None:
        """Say why the tolerance is not the usual one, and offer a window that fits the data."""
        store, advice = self.store, self.store.advice
        self.advice.say(advice.reason if advice and advice.tol == store.tol else "")
        self.misfit.visible = suited.misses(store.problem, store.x_range, store.t_range)
        if self.misfit.visible and not self.misfit.objects:
            offer = controls.button("Fit the window", store.fit_window, color="primary")
            words = style.text("This window does not suit the size of q₀.", "note", align="center")
            self.misfit.objects = [offer, words]

    def report(self) -> None:
        error, message = self.store.error, ""
        if error is not None:
            has_sidebar = not (self.standalone or self.store.in_lesson)
            beside = has_sidebar and problems.control_at_fault(self.store)
            cause = "the reason is in the sidebar" if beside else str(error).rstrip(".")
            message = f"Not solved: {cause}. The plots keep the last problem that was."
            self.notes.say("")
        self.refusal.say(message)
        self.inadmissible.visible = isinstance(error, nutm.InadmissibleError)
        if isinstance(error, nutm.InadmissibleError):
            self.explain(error)
        elif self.inadmissible.objects:
            self.residual.hide()

    def explain(self, error: nutm.InadmissibleError) -> None:
        """Plot the residual of the global relation, and offer the way out."""
        if not self.inadmissible.objects:
            self.residual = FigureCard(self, "relation", height=200)
            offer = controls.button(
                "Keep g₀ and compute g₁", self.drive, color="primary", align="start"
            )
            self.inadmissible.objects = [offer, self.residual.card]
        if error.k.size > 1:
            title = "The global relation fails: no solution has this q₀, g₀ and g₁"
            line = Trace(title, "aB − bA", "|k|", abs(error.k), error.residual, log="y")
            self.residual.show(trace, line, legend="right")
        else:
            self.residual.hide()

    def drive(self) -> None:
        self.store.apply(problems.driven_by_g0(self.store))
