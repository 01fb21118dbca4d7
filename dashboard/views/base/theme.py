"""Keeps a view's plots and widgets in the store's theme."""

import panel as pn

from dashboard import style
from dashboard.store import Store


def restyle(layout: pn.Column, store: Store) -> None:
    for pane in layout.select(pn.pane.Bokeh):
        if pane.object is not None:
            style.restyle(pane.object, store.dark)
    if style.WIDGETS_CSS not in pn.config.raw_css:  # away from the page, as in a notebook
        theme = style.DARK if store.dark else style.LIGHT
        layout.styles = layout.styles | theme.variables() | {"background": theme.desk}
        for part in layout.select(pn.viewable.Viewable):
            if style.WIDGETS_CSS not in part.stylesheets:
                part.stylesheets = [*part.stylesheets, style.WIDGETS_CSS]
