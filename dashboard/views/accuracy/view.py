"""The tab Accuracy: one page for each check."""

from typing import Any

import panel as pn

from dashboard import controls
from dashboard.views.base import View
from dashboard.views.deck import Deck
from dashboard.views.kplane.buttons import Buttons

PAGES = {
    "convergence": "dashboard.views.accuracy.contours:Convergence",
    "deformation": "dashboard.views.accuracy.contours:Deformation",
    "tails": "dashboard.views.accuracy.contours:Tails",
    "estimate": "dashboard.views.accuracy.estimate:Estimate",
    "conservation": "dashboard.views.accuracy.conservation:Conservation",
    "stepper": "dashboard.views.accuracy.stepper:Stepper",
    "exact": "dashboard.views.accuracy.exact:ExactError",
}


class AccuracyView(View):
    def build(self) -> Any:
        deck = Deck(self.store, "check", PAGES, self, sizing_mode="stretch_both")
        bar = controls.toolbar(Buttons(self.store, "check").field)
        return pn.Column(bar, *deck.slots.values(), sizing_mode="stretch_both")
