"""A row of buttons for a selector of the store, however many choices it has."""

from collections.abc import Sequence

import panel as pn

from dashboard import controls
from dashboard.store import Store


class Buttons:
    """Lay out `field`. A choice that does not apply is hidden, and reads as the first that does."""

    def __init__(self, store: Store, name: str) -> None:
        self.store, self.name, parameter = store, name, store.param[name]
        self._options = dict(parameter.get_range())
        self._widget = pn.widgets.RadioButtonGroup(options=self._options)
        self._offering = False
        self.field = controls.Field(name, parameter.label, parameter.doc, self._widget)
        self._widget.param.watch(self._pressed, "value")
        store.param.watch(lambda _: self.offer(self._offered), name)
        self.offer(list(self._options.values()))

    def offer(self, values: Sequence[str]) -> None:
        self._offered, self._offering = values, True
        options = {label: value for label, value in self._options.items() if value in values}
        self._widget.param.update(options=options, value=among(self.store, self.name, values))
        self._offering = False

    def _pressed(self, _: object) -> None:
        if not self._offering:
            self.store.apply({self.name: self._widget.value})


def among(store: Store, name: str, values: Sequence[str]) -> str:
    """The store's choice if it is one of `values`, else the first of those."""
    chosen = getattr(store, name)
    return str(chosen) if chosen in values else values[0]
