"""The tab Solution: heat maps or a surface above, and a choice of curves below."""

from typing import Any

from dashboard import controls, style
from dashboard.views.base import View
from dashboard.views.deck import Deck
from dashboard.views.shared.keeping import keep_button
from dashboard.views.solution.maps import Maps

LOWER = {
    "slices": "dashboard.views.solution.slices:Slices",
    "data": "dashboard.views.solution.data:DataView",
    "wall": "dashboard.views.solution.driving:WallPage",
    "births": "dashboard.views.solution.driving:BirthsPage",
    "exact": "dashboard.views.shared.exact:ExactError",
}


class SolutionView(View):
    def build(self) -> Any:
        self.quantity, self.height = self.control("quantity"), self.control("height")
        self.keep = keep_button(self)
        self.watch(self.arrange, "display", "below")
        bar = style.when_shown(
            controls.toolbar(),
            self.control("display"),
            self.quantity,
            self.height,
            controls.buttons(self.store, "below", self.offered),
            self.keep,
        )
        layout = style.column(bar, self.adopt(Maps(self.store)))
        look = dict(styles={"flex": "2.3 0 0"}, css_classes=style.named("lower"))
        Deck(self.store, "below", LOWER, layout, self, **look)
        return layout

    def offered(self) -> list[str]:
        """The pages of a drive are offered for a driven wall, or if one of them is open."""
        idle = () if self.store.problem.driven else ("wall", "births")
        choices = self.store.param.below.objects
        return [name for name in choices if name not in idle or name == self.store.below]

    def arrange(self) -> None:
        solid = self.store.display == "3d"
        self.quantity.visible, self.height.visible = not solid, solid
        self.keep.visible = self.store.below == "slices"
