"""What the pages of the tabs Accuracy and Asymptotics share: labelled curves, and a caption."""

from collections.abc import AsyncIterator, Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh import models
from bokeh.core.properties import value
from numpy.typing import ArrayLike

from dashboard import controls, style
from dashboard.views.base import Feed, View

FLOOR = 1e-17  # where an error of zero is drawn on a logarithmic axis
PROSE = {"font-size": "clamp(13px, 0.85vw, 17px)", "line-height": "1.4"}


class Graph:
    """A figure with a legend under it. A curve's source is "`name`-key", with columns x, y."""

    def __init__(
        self, name: str, title: str, x: str, y: str, log: str = "", **options: Any
    ) -> None:
        """`log` names the logarithmic axes: "x", "y" or "xy"."""
        self.name, self.log = name, log
        scales = {f"{axis}_axis_type": "log" for axis in log}
        self.plot = style.figure(title, x, y, name=name, **scales, **options)
        self.plot.x_range.range_padding = 0.04
        self.plot.y_range.only_visible = True
        self.legend = models.Legend(
            orientation="horizontal", location="center", click_policy="hide", spacing=12
        )
        self.plot.add_layout(self.legend, "below")
        self.sources: dict[str, models.ColumnDataSource] = {}
        self.items: dict[str, models.LegendItem] = {}

    def curve(self, key: str, label: str, colour: str, dots: bool = False, **look: Any) -> None:
        source = models.ColumnDataSource(dict(x=[], y=[]), name=f"{self.name}-{key}")
        drawn = [self.plot.line("x", "y", source=source, color=colour, **({"width": 2} | look))]
        if dots:
            drawn.append(self.plot.scatter("x", "y", source=source, color=colour, size=6))
        self.sources[key] = source
        if label:
            self.items[key] = models.LegendItem(label=value(label), renderers=drawn, visible=False)
            self.legend.items = list(self.items.values())

    def draw(self, key: str, x: ArrayLike = (), y: ArrayLike = (), label: str = "") -> None:
        """Without points, the curve and its label are hidden."""
        xs, ys = (np.array(values, dtype=float) for values in np.broadcast_arrays(x, y))
        ys[np.isinf(ys)] = np.nan
        self.sources[key].data = dict(x=xs, y=np.maximum(ys, FLOOR) if "y" in self.log else ys)
        if key in self.items:
            self.items[key].visible = bool(np.isfinite(ys).any())
            if label:
                self.items[key].label = value(label)

    def clear(self) -> None:
        for key in self.sources:
            self.draw(key)


class Page(View):
    """Plots, controls and a caption; or, for a problem that it does not suit, a sentence."""

    def obstacle(self) -> str:
        """Why this page does not apply to the store's problem; empty if it does."""
        return ""

    def follow(
        self, compute: Callable[[], AsyncIterator[Any]], draw: Callable[[Any], None], *names: str
    ) -> Feed:
        """A feed that rests while there is an obstacle."""

        async def guarded() -> AsyncIterator[Any]:
            if not self.obstacle():
                async for result in compute():
                    yield result

        return self.feed(guarded, draw, *names)

    def frame(self, cells: list[Any], caption: str, *widgets: Any) -> pn.Column:
        """Lay out graphs or cards side by side, above the widgets and the caption."""
        cards = [style.card(cell.plot) if isinstance(cell, Graph) else cell for cell in cells]
        self.caption = style.text(caption, styles=PROSE)
        body = pn.Column(
            pn.Row(*cards, sizing_mode="stretch_both"),
            *([controls.toolbar(*widgets)] if widgets else []),
            self.caption,
            sizing_mode="stretch_both",
        )
        note = style.text(kind="note", css_classes=["note", "obstacle"], styles=PROSE, margin=5)

        def arrange() -> None:
            style.say(note, self.obstacle())
            body.visible = not note.visible

        self.watch(arrange, "problem")
        return pn.Column(note, body, sizing_mode="stretch_both")
