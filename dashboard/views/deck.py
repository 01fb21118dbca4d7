"""Views of which one store parameter chooses the one to show."""

import pkgutil
from collections.abc import Mapping
from typing import Any

import panel as pn

from dashboard.store import Store
from dashboard.views.base import View


class Deck:
    """Each view is imported and built when first chosen, and is idle and hidden while another is.

    `classes` maps the parameter's values to View classes or their "module:class" names; any other
    value shows nothing. A new view's layout takes the `look`, and joins `layouts` and the `holder`.
    """

    def __init__(
        self,
        store: Store,
        name: str,
        classes: Mapping[str, type[View] | str],
        holder: pn.Column | None = None,
        parent: View | None = None,
        **look: Any,
    ) -> None:
        self.store, self.name, self.classes = store, name, classes
        self.holder, self.parent, self.look = holder, parent, look
        self.views: dict[str, View] = {}
        self.layouts: dict[str, pn.Column] = {}
        self._watcher = store.param.watch(self._show, name)
        if parent is not None:
            parent.param.watch(self._show, "visible")
            parent.children.append(self)
        self._show()

    def close(self) -> None:
        self.store.param.unwatch(self._watcher)
        for view in self.views.values():
            view.close()

    def _show(self, *_: object) -> None:
        chosen = getattr(self.store, self.name)
        shown = self.parent is None or self.parent.visible
        for key, view in self.views.items():
            view.visible = shown and key == chosen
        for key, layout in self.layouts.items():
            layout.visible = key == chosen
        if shown and chosen in self.classes and chosen not in self.views:
            self._add(chosen)

    def _add(self, key: str) -> None:
        found = self.classes[key]
        kind = pkgutil.resolve_name(found) if isinstance(found, str) else found
        self.views[key] = kind(self.store, standalone=False)
        self.layouts[key] = layout = pn.panel(self.views[key])
        styles = layout.styles | self.look.get("styles", {})  # in a notebook it has the theme's
        layout.param.update(self.look, styles=styles)
        if self.holder is not None:
            self.holder.append(layout)
        if self.parent is not None:
            self.parent.restyle()
