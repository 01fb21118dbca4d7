"""What the views of one store have in common: they are one visitor to the pool."""

from collections.abc import Callable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary, WeakMethod, WeakSet

from dashboard import jobs
from dashboard.store import Store

if TYPE_CHECKING:
    from dashboard.views.base.feed import Feed


class Visit:
    """It holds views only weakly, since they hold the store under which it is filed."""

    def __init__(self) -> None:
        self.visitor = jobs.Visitor()
        self._feeds: WeakSet[Feed] = WeakSet()
        self._listeners: list[WeakMethod[Callable[[], None]]] = []

    def listen(self, method: Callable[[], None]) -> None:
        """Call this bound method whenever a feed begins a run."""
        self._listeners.append(WeakMethod(method))

    def begin(self, feed: "Feed") -> None:
        self._feeds.add(feed)
        for listener in self._listeners:
            if (method := listener()) is not None:
                method()

    def running(self) -> "list[Feed]":
        """The feeds that are at work on something with an end."""
        return [feed for feed in self._feeds if feed.work is not None and not feed.endless]


_visits: WeakKeyDictionary[Store, Visit] = WeakKeyDictionary()


def visit_of(store: Store) -> Visit:
    return _visits.setdefault(store, Visit())
