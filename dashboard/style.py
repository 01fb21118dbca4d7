"""The page's building blocks: cards, sentences and empty plots, in the theme of the figures."""

import html
from pathlib import Path
from typing import Any

import panel as pn
from bokeh import models, plotting

from nutm_core.plot import screen
from nutm_core.plot.screen import recolour as restyle
from nutm_core.plot.theme import DARK, LIGHT, RED

__all__ = ["DARK", "LIGHT", "RED", "restyle"]

WIDGETS_CSS = Path(__file__).with_name("widgets.css").read_text(encoding="utf-8")
PROSE = {"font-size": "calc(clamp(13px, 0.85vw, 17px) * var(--scale, 1))", "line-height": "1.4"}


def figure(title: str = "", x: str = "", y: str = "", **options: Any) -> plotting.figure:
    """A Bokeh figure that fills its cell, with axes labelled `x` and `y`."""
    defaults = dict(
        sizing_mode="stretch_both", min_height=170, tools="pan,box_zoom,wheel_zoom,reset,save"
    )
    plot = plotting.figure(title=title, x_axis_label=x, y_axis_label=y, **(defaults | options))
    screen.dress(plot)
    return plot


def empty(*columns: str, name: str | None = None) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def card(*objects: Any, share: float = 1, **options: Any) -> pn.Column:
    """A framed cell of the page, for plots or text. A `share` of 2 gets twice the room."""
    defaults = dict(sizing_mode="stretch_both", margin=5, css_classes=["card"])
    return pn.Column(*objects, **(defaults | _shared(share) | options))


def column(*cells: Any, share: float = 1) -> pn.Column:
    return pn.Column(*cells, sizing_mode="stretch_both", **_shared(share))


def row(*cells: Any) -> pn.Row:
    """Cells side by side, which a narrow screen stacks."""
    return pn.Row(*cells, sizing_mode="stretch_both", css_classes=["stack"])


def _shared(share: float) -> dict[str, Any]:
    return {} if share == 1 else {"styles": {"flex": f"{share} 0 0"}}


def text(content: str = "", kind: str = "muted", **options: Any) -> pn.pane.HTML:
    """A pane for sentences; `kind` is "muted", "note", "warning" or "error". See `say`."""
    defaults = dict(sizing_mode="stretch_width", margin=(2, 5), css_classes=[kind])
    shown = dict(object=html.escape(content), visible=bool(content))
    return pn.pane.HTML(disable_math=True, **(defaults | options | shown))


def say(pane: pn.pane.HTML, content: str) -> None:
    """Show `content` as plain text, whatever it holds, and hide the pane when it is empty."""
    if pane.object != (escaped := html.escape(content)):
        pane.param.update(object=escaped, visible=bool(content))
