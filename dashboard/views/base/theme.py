"""Keeps a view's plots and widgets in the store's theme, and at its size."""

import re
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import panel as pn
from bokeh import models
from bokeh.core.properties import field

from dashboard import style
from dashboard.store import Store

VIEW = "view"  # the tag of a view's layout
# In presentation mode, type and markers grow as page.css's --scale does, and lines by more.
TYPE_GROWTH, LINE_GROWTH = 1.3, 1.8

# For each model, the properties that were magnified: (before, after).
_magnified: WeakKeyDictionary[models.Model, dict[str, tuple[object, object]]] = WeakKeyDictionary()


def _plots(layout: pn.layout.ListLike) -> Iterator[models.Model]:
    """Those of a view, without those of the views inside it, which look after their own."""
    for part in layout:
        if isinstance(part, pn.pane.Bokeh) and part.object is not None:
            yield part.object
        elif isinstance(part, pn.layout.ListLike) and VIEW not in part.tags:
            yield from _plots(part)


def restyle(layout: pn.Column, store: Store) -> None:
    for plot in _plots(layout):
        style.restyle(plot, store.dark)
        magnify(plot, store.present)
    if style.WIDGETS_CSS not in pn.config.raw_css:  # away from the page, as in a notebook
        theme = style.DARK if store.dark else style.LIGHT
        layout.styles = layout.styles | theme.variables() | {"background": theme.desk}
        for part in layout.select(pn.viewable.Viewable):
            if style.WIDGETS_CSS not in part.stylesheets:
                part.stylesheets = [*part.stylesheets, style.WIDGETS_CSS]


def magnify(root: models.Model, on: bool) -> None:
    """Give everything under `root` large type and thick lines, or its own again."""
    if not (on or _magnified):
        return
    for model in root.references():
        if on:
            _enlarge(model)
        for name, (before, after) in ({} if on else _magnified.pop(model, {})).items():
            if getattr(model, name) == after:
                setattr(model, name, before)


def _enlarge(model: models.Model) -> None:
    """Sizes that are large already stay so; those that were set anew since then grow again."""
    factors = {name: TYPE_GROWTH for name in model.properties() if name.endswith("font_size")}
    if "line_width" in model.properties():
        factors["line_width"] = LINE_GROWTH
    if isinstance(model, models.Scatter):
        factors["size"] = TYPE_GROWTH
    for name, factor in factors.items():
        known, size = _magnified.setdefault(model, {}), getattr(model, name)
        if name not in known or size != known[name][1]:
            setattr(model, name, _times(size, factor, name.endswith("font_size")))
            known[name] = size, getattr(model, name)


def _times(size: object, factor: float, of_type: bool) -> object:
    """A size is a number, a length such as "12px", or the name of a column of numbers."""
    if isinstance(size, int | float):
        return size * factor
    if isinstance(size, str) and (length := re.fullmatch(r"([\d.]+)(px|pt)", size)):
        return f"{float(length[1]) * factor:.1f}{length[2]}"
    if isinstance(size, str) and not of_type:
        return field(size, models.LinearInterpolator(x=[0, 100], y=[0, 100 * factor]))
    return size
