"""The tab Solution: heat maps or a surface above, and a choice of curves below."""

from typing import Any

from dashboard import controls, style
from dashboard.views.base import View
from dashboard.views.deck import Deck
from dashboard.views.shared.keeping import keep_button
from dashboard.views.solution.maps import Maps

LOWER = {
    "slices": "dashboard.views.solution.slices:Slices",
    "data": "dashboard.views.solution.data:Data",
    "exact": "dashboard.views.shared.exact:ExactError",
}


class SolutionView(View):
    def build(self) -> Any:
        upper = style.column(self.adopt(Maps(self.store)), share=3)
        lower = Deck(
            self.store, "below", LOWER, self, sizing_mode="stretch_both", styles={"flex": "2.3 0 0"}
        )
        self.quantity, self.height = self.control("quantity"), self.control("height")
        self.keep = keep_button(self)
        bar = controls.toolbar(
            self.control("display"), self.quantity, self.height, self.control("below"), self.keep
        )
        self.watch(self.arrange, "display", "below")
        return style.column(bar, upper, *lower.slots.values())

    def arrange(self) -> None:
        solid = self.store.display == "3d"
        self.quantity.visible, self.height.visible = not solid, solid
        self.keep.visible = self.store.below == "slices"
