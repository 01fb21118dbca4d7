"""The page's building blocks: cards, columns and sentences."""

import html
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.document import Document
from bokeh.models import InlineStyleSheet
from panel.theme import DefaultTheme, Design

WIDGETS_CSS = Path(__file__).with_name("widgets.css").read_text(encoding="utf-8")
PROSE = {"font-size": "calc(clamp(13px, 0.85vw, 17px) * var(--scale, 1))", "line-height": "1.4"}
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}


class Bare(DefaultTheme):
    base_css = param.Filename(None)


class Plain(Design):
    """None of Panel's colours, which are fixed at load: ours follow the theme's CSS variables."""

    _themes: ClassVar[dict[str, Any]] = {"default": Bare, "dark": Bare}

    def params(self, viewable: Any, doc: Document | None = None) -> tuple[Any, Any]:
        """All components of a page share one stylesheet. As text it would be sent for each."""
        if doc is None:
            return {}, {}
        kept = doc.template_variables  # which last as long as the document
        if "widgets" not in kept:
            kept["widgets"] = InlineStyleSheet(css=WIDGETS_CSS)
        return {"stylesheets": [kept["widgets"]]}, {}


def card(*objects: Any, share: float = 1, part: str = "", **options: Any) -> pn.Column:
    """A framed cell of the page, for plots or text. A `share` of 2 gets twice the room.

    `part` is its name, by which a lesson's step keeps it in sight. One without a name stays.
    """
    defaults = dict(sizing_mode="stretch_both", margin=5, css_classes=["card", *named(part)])
    return pn.Column(*objects, **(defaults | _shared(share) | options))


def column(*cells: Any, share: float = 1, part: str = "") -> pn.Column:
    return pn.Column(*cells, sizing_mode="stretch_both", css_classes=named(part), **_shared(share))


def named(part: str) -> list[str]:
    """The CSS classes of a part that a lesson may put away."""
    return [f"part-{part}"] if part else []


def row(*cells: Any) -> pn.Row:
    """Cells side by side, which a narrow screen stacks."""
    return pn.Row(*cells, sizing_mode="stretch_both", css_classes=["stack"])


def when_shown(layout: pn.layout.ListLike, *parts: Any) -> Any:
    """Add `parts` to `layout`, but each only once it is visible, and return `layout`.

    A hidden part would cost the server and the browser as much as any other.
    """

    def add(place: int, *_: object) -> None:
        if (part := parts[place]) not in layout.objects:
            later = [layout.index(one) for one in parts[place + 1 :] if one in layout.objects]
            layout.insert(min(later, default=len(layout)), part)

    layout.extend([part for part in parts if part.visible])
    for place, part in enumerate(parts):
        if not part.visible:
            part.param.watch(partial(add, place), "visible")
    return layout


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


class Remark:
    """A sentence that is seldom said. Its pane is made, and joins `layout`, when it first is.

    It comes last, where it takes the focus from no control, and shows at its CSS `order`.
    """

    def __init__(self, layout: pn.layout.ListLike, kind: str, order: int = 0, **look: Any) -> None:
        self.layout, self.kind, self.pane = layout, kind, None
        self.look = look | {"styles": look.get("styles", {}) | {"order": str(order)}}

    def say(self, content: str, kind: str = "") -> None:
        """As the function `say`, and this once as another `kind`, if one is given."""
        if self.pane is not None:
            self.pane.css_classes = (kind or self.kind).split()
            say(self.pane, content)
        elif content:
            self.pane = text(content, kind or self.kind, **self.look)
            self.layout.append(self.pane)
