"""The page's building blocks: cards, columns and sentences."""

import html
from pathlib import Path
from typing import Any

import panel as pn

WIDGETS_CSS = Path(__file__).with_name("widgets.css").read_text(encoding="utf-8")
PROSE = {"font-size": "calc(clamp(13px, 0.85vw, 17px) * var(--scale, 1))", "line-height": "1.4"}
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}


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


def markup(content: str = "", classes: str = "", **options: Any) -> pn.pane.HTML:
    """A pane for our own HTML, with these CSS `classes`. It typesets nothing unless told to."""
    defaults = WIDE | dict(disable_math=True, margin=(0, 5), css_classes=classes.split())
    return pn.pane.HTML(content, **(defaults | options))


def heading(title: str) -> pn.pane.HTML:
    return markup(html.escape(title), "heading", margin=(12, 5, 2, 5))


def text(content: str = "", kind: str = "muted", **options: Any) -> pn.pane.HTML:
    """A pane for sentences; `kind` is "muted", "note", "warning" or "error". See `say`."""
    return markup(html.escape(content), kind, visible=bool(content), **{"margin": (2, 5)} | options)


def say(pane: pn.pane.HTML, content: str) -> None:
    """Show `content` as plain text, whatever it holds, and hide the pane when it is empty."""
    if pane.object != (escaped := html.escape(content)):
        pane.param.update(object=escaped, visible=bool(content))
