"""The tab Asymptotics: along rays, or across them at one late time."""

from typing import Any

from dashboard import controls, style
from dashboard.views.asymptotics.late import Late
from dashboard.views.asymptotics.rays import Rays
from dashboard.views.base import View
from dashboard.views.deck import Deck


class AsymptoticsView(View):
    def build(self) -> Any:
        options = {name: self.control(name) for name in ("rays", "ray_end", "late")}

        def arrange() -> None:
            for name, field in options.items():
                field.visible = (name == "late") == (self.store.far == "slice")

        self.watch(arrange, "far")
        layout = style.column(controls.toolbar(self.control("far"), *options.values()))
        Deck(self.store, "far", {"rays": Rays, "slice": Late}, layout, self)
        return layout
