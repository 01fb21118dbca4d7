"""Adding, dragging and removing the poles of spectral data with the pointer."""

import math
from typing import Any

from bokeh import events, models

from dashboard.live.parts import empty
from dashboard.live.plane import Plane
from dashboard.store import Store
from nutm_core.plot.theme import GREEN

LOWEST = 0.05  # a pole that is dragged lower stops here, above ℝ
REACH = 1 / 15  # a click within this share of the half width is on a pole
# Where a new pole's soliton starts: in view, or for λ = −1 behind the wall, since csch is singular.
START = {1: 4.0, -1: -1.0}
HINT = "Click above ℝ to add a pole, drag one to move it, and double-click it to remove it."


class Editor:
    """Its handles follow the store's poles, so they work even while the data has no solution."""

    def __init__(self, store: Store, plane: Plane) -> None:
        self.store, self.plane, plot = store, plane, plane.plot
        self.source = empty("x", "y", name="handles")
        handles = plot.scatter(
            source=self.source, size=24, color=GREEN, fill_alpha=0.2, line_dash="dotted"
        )
        handles.nonselection_glyph = None
        self.pan = plot.select_one(models.PanTool)
        self.drag = models.PointDrawTool(renderers=[handles], add=False, description="Drag poles")
        plot.add_tools(self.drag)
        self._following = False
        self.source.on_change("data", self._dragged)
        plot.on_event(events.Tap, self._add)
        plot.on_event(events.DoubleTap, self._remove)

    @property
    def active(self) -> bool:
        return bool(self.store.boundary == "spectral")

    def follow(self) -> None:
        poles = self.store.poles if self.active else ()
        self._following = True
        self.source.data = dict(x=[z.real for z in poles], y=[z.imag for z in poles])
        self._following = False
        self.drag.visible = self.active
        plot = self.plane.plot  # on a touch screen, a drag upwards would scroll the page
        plot.styles = plot.styles | {"touch-action": "none" if self.active else ""}
        plot.toolbar.active_drag = self.drag if self.active else self.pan

    def _set(self, pairs: list[tuple[complex, complex]]) -> None:
        self.store.apply({"poles": [z for z, _ in pairs], "constants": [c for _, c in pairs]})

    def _pairs(self) -> list[tuple[complex, complex]]:
        """Each pole with its constant; one that was left out gets that of a new pole."""
        given = self.store.constants
        return [
            (z, given[index] if index < len(given) else self._constant(z))
            for index, z in enumerate(self.store.poles)
        ]

    def _constant(self, z: complex) -> complex:
        """c = −2iη e^(2ηx₀)."""
        size = 2 * z.imag * math.exp(min(2 * z.imag * START[self.store.lam], 300))
        return complex(0, -float(f"{size:.3g}"))

    def _under(self, event: Any) -> int | None:
        span = self.plane.plot.x_range.end - self.plane.plot.x_range.start
        gaps = [abs(z - complex(event.x, event.y)) for z in self.store.poles]
        return gaps.index(min(gaps)) if gaps and min(gaps) < REACH * span / 2 else None

    def _add(self, event: Any) -> None:
        if self.active and event.y > 0 and self._under(event) is None:
            z = _snapped(event.x, event.y)
            self._set([*self._pairs(), (z, self._constant(z))])

    def _remove(self, event: Any) -> None:
        if self.active and (index := self._under(event)) is not None:
            self._set([pair for other, pair in enumerate(self._pairs()) if other != index])

    def _dragged(self, attr: str, old: Any, new: Any) -> None:
        if self._following or not self.active:
            return
        pairs, places = self._pairs(), list(map(complex, new["x"], new["y"]))
        if len(places) < len(pairs):  # the tool's Backspace key
            self._set([(z, c) for z, c in pairs if z in places])
        elif len(places) == len(pairs):
            moved = zip(pairs, places, strict=True)
            self._set([(z if z == to else _snapped(to.real, to.imag), c) for (z, c), to in moved])
        self.follow()


def _snapped(x: float, y: float) -> complex:
    return complex(round(x, 2) + 0.0, max(round(y, 2), LOWEST))
