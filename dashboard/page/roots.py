"""Puts the parts of a page into its document, as cheaply as Bokeh allows."""

from collections.abc import Mapping

from bokeh.core.properties import validate
from bokeh.document import Document
from bokeh.model import Model
from bokeh.themes import Theme
from panel.io.resources import LOCAL_DIST
from panel.viewable import Viewable

from dashboard.page import frame

# It only repeats a default. But Bokeh reads a model more quickly if a theme has any word on it.
THEME = Theme(json={"attrs": {"Model": {"syncable": True}}})


class Roots:
    """The browser lays each root out by itself, so a change in one costs the others nothing.

    `first` are by the id of their element in the frame. Those that are added later are tabs.
    The `unseen` have no place on the page.
    """

    def __init__(self, document: Document, first: Mapping[str, Viewable], *unseen: Model) -> None:
        self.document, self._added = document, set[Viewable]()
        places: dict[str, str] = {}
        document.template, document.theme = frame.ending(), THEME
        # Without `dist_url`, the widgets' stylesheets would come from the internet.
        document.template_variables.update(dist_url=LOCAL_DIST, places=places)
        # Panel has checked the values already. Frozen, the models are listed once for all roots.
        with validate(False), document.models.freeze():
            for place, root in first.items():
                self.add(root)
                places[document.roots[-1].id] = place
            for model in unseen:
                document.add_root(model)

    def add(self, root: Viewable) -> None:
        if root not in self._added:
            self._added.add(root)
            root.server_doc(self.document, frame.TITLE, location=False)
