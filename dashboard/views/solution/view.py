"""The tab Solution: heat maps or a surface above, and a choice of curves below."""

from typing import Any

import panel as pn

from dashboard import controls
from dashboard.views.base import View
from dashboard.views.deck import Deck
from dashboard.views.solution.maps import Maps

LOWER = {
    "slices": "dashboard.views.solution.slices:Slices",
    "data": "dashboard.views.solution.data:Data",
    "exact": "dashboard.views.accuracy.exact:ExactError",
}


class SolutionView(View):
    def build(self) -> Any:
        maps = Maps(self.store, standalone=False, visible=self.visible)
        self.children.append(maps)
        self.param.watch(lambda event: maps.param.update(visible=event.new), "visible")
        upper = pn.Column(maps, sizing_mode="stretch_both", styles={"flex": "3 0 0"})
        lower = Deck(
            self.store, "below", LOWER, self, sizing_mode="stretch_both", styles={"flex": "2.3 0 0"}
        )
        self.quantity, self.height = self.control("quantity"), self.control("height")
        bar = controls.toolbar(
            self.control("display"), self.quantity, self.height, self.control("below")
        )
        self.watch(self.arrange, "display")
        return pn.Column(bar, upper, *lower.slots.values(), sizing_mode="stretch_both")

    def arrange(self) -> None:
        solid = self.store.display == "3d"
        self.quantity.visible, self.height.visible = not solid, solid
