"""The tab Accuracy: one page for each check."""

from typing import Any

from dashboard import controls, style
from dashboard.views.base import View
from dashboard.views.deck import Deck

PAGES = {
    "convergence": "dashboard.views.accuracy.contours:ConvergencePage",
    "deformation": "dashboard.views.accuracy.contours:DeformationPage",
    "tails": "dashboard.views.accuracy.contours:TailsPage",
    "estimate": "dashboard.views.accuracy.estimate:Estimate",
    "conservation": "dashboard.views.accuracy.conservation:Conservation",
    "stepper": "dashboard.views.accuracy.stepper:Stepper",
    "exact": "dashboard.views.shared.exact:ExactError",
}


class AccuracyView(View):
    def build(self) -> Any:
        layout = style.column(controls.toolbar(controls.buttons(self.store, "check")))
        Deck(self.store, "check", PAGES, layout, self)
        return layout
