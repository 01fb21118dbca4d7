"""Patches to the way Panel hears of a change that the user has made to a widget."""

from typing import Any

from panel.reactive import Syncable


def let_edits_win() -> None:
    """Panel forgets an edit that it has received but not yet passed on, if Python sets the widget.

    So a time that is typed during Play, or a click just after a preset was chosen, was now and then
    lost. Here Python's value is dropped instead: the edit is about to replace it anyway.
    """
    update = Syncable._update_model

    def update_the_rest(self: Syncable, events: Any, changes: dict[str, Any], *more: Any) -> None:
        rest = {name: value for name, value in changes.items() if name not in self._events}
        update(self, events, rest, *more)

    Syncable._update_model = update_the_rest


def hear_edits_at_once() -> None:
    """Panel waits up to 50 ms for further edits, where a picture seen before takes 100 ms.

    Feeds bear a flood of changes by themselves.
    """
    Syncable._debounce = 0
