"""Keeps a view's plots and widgets in the store's theme, and at its size."""

import re
from weakref import WeakKeyDictionary

import panel as pn
from bokeh import models

from dashboard import style
from dashboard.store import Store

# In presentation mode, type and markers grow as page.css's --scale does, and lines by more.
TYPE_GROWTH, LINE_GROWTH = 1.3, 1.8

# For each model, the properties that were magnified: (before, after).
_magnified: WeakKeyDictionary[models.Model, dict[str, tuple[object, object]]] = WeakKeyDictionary()


def restyle(layout: pn.Column, store: Store) -> None:
    for pane in layout.select(pn.pane.Bokeh):
        if pane.object is not None:
            style.restyle(pane.object, store.dark)
            magnify(pane.object, store.present)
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
        for name, (before, after) in _magnified.pop(model, {}).items():
            if getattr(model, name) == after:
                setattr(model, name, before)
        if on and (grown := _grown(model)):
            _magnified[model] = {name: (getattr(model, name), new) for name, new in grown.items()}
            model.update(**grown)


def _grown(model: models.Model) -> dict[str, object]:
    """The model's sizes, magnified. Those that come from a column of data are left alone."""
    factors = {name: TYPE_GROWTH for name in model.properties() if name.endswith("font_size")}
    if "line_width" in model.properties():
        factors["line_width"] = LINE_GROWTH
    if isinstance(model, models.Scatter):
        factors["size"] = TYPE_GROWTH
    grown: dict[str, object] = {}
    for name, factor in factors.items():
        value = getattr(model, name)
        if isinstance(value, int | float):
            grown[name] = value * factor
        elif isinstance(value, str) and (size := re.fullmatch(r"([\d.]+)(px|pt)", value)):
            grown[name] = f"{float(size[1]) * factor:.1f}{size[2]}"
    return grown
