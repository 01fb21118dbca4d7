"""Ties the store to the page's frame: the address, the look and the header's buttons."""

from functools import partial
from typing import Any

from bokeh.document import Document
from bokeh.models import CustomJS

from dashboard import url
from dashboard.store import Store
from dashboard.views.base import View
from dashboard.views.base.notice import Notice
from dashboard.views.base.updates import Update

# Browsers refuse a flood of history changes, so in a drag the address follows only this often.
ADDRESS_SECONDS = 0.3
# What the frame follows, as attributes data-* of its root.
LOOK = ("tab", "dark", "present", "drawer", "lesson")


def look(store: Store) -> dict[str, str]:
    return {name: store.text(name) for name in LOOK}


class Mirror(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store, standalone=False)
        self.notice = Notice(store, self.visit)

    def build(self) -> Any:
        """A model for the document itself, since there is nothing to lay out."""
        self.model = CustomJS(code="nutm.mirror(...cb_obj.tags)")
        self.model.js_on_change("tags", self.model)
        self.owed = False
        self.watch(self.update, *LOOK)
        self.watch(self.update_soon, *self.store.state())
        return self.model

    def header(self, document: Document, unfold: Update) -> CustomJS:
        """The header sends its presses as the tags of a model: a count, then keys with values.

        The key "sidebar" is not the store's, and calls `unfold`.
        """

        def pressed(attr: str, old: Any, new: list[Any]) -> None:
            state = dict(new[1:])
            if state.pop("sidebar", None):
                self.later(unfold)
            self.later(partial(self.store.apply, state))

        presses = CustomJS(
            code="header.connect(Bokeh.documents[0].get_model_by_name('presses'))", name="presses"
        )
        presses.on_change("tags", pressed)
        document.js_on_event("document_ready", presses)
        return presses

    def update_soon(self) -> None:
        if not self.owed:
            self.owed = True
            self.updates.after(ADDRESS_SECONDS, self.update)

    def update(self) -> None:
        self.owed = False
        self.model.tags = [url.query(self.store), list(look(self.store).items())]
