"""The base class of tabs, drawers and their parts."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import panel as pn
import param

from dashboard import controls
from dashboard.store import Store
from dashboard.views.base import focus, theme
from dashboard.views.base.feed import Compute, Feed, Kind
from dashboard.views.base.notice import Notice
from dashboard.views.base.status import Status
from dashboard.views.base.updates import Update
from dashboard.views.base.visit import Visit
from dashboard.views.base.work import Work
from nutm_core.plot.drawings import Drawing

STANDALONE_HEIGHT = 640  # a notebook's cell has no height to fill

Child = TypeVar("Child", bound="View")


class View(pn.viewable.Viewer):
    """A view of the store. Subclasses write `build`; alone, a view also works in a notebook.

    Parameters
    ----------
    store : Store, optional
        The settings to show and edit. By default the view has a store of its own.
    """

    visible = param.Boolean(default=True, doc="Nothing is computed while this is off.")
    standalone = param.Boolean(default=True, doc="Off inside a page or another view.")

    def __init__(self, store: Store | None = None, **params: Any) -> None:
        super().__init__(**params)
        self.store = Store() if store is None else store
        self.store.visit = self.store.visit or Visit()
        self.visit: Visit = self.store.visit
        self.updates = self.visit.updates()
        self.children: list[Any] = []  # closed with this view
        self._feeds: list[Feed] = []
        self._owed: dict[Update, None] = {}
        self._watchers: list[Any] = []
        self._layout: pn.Column | None = None
        self._status: Status | None = None

    # What a subclass writes and calls.

    def build(self) -> Any:
        """Make the plots and controls, once, and declare the feeds. Return the layout."""
        raise NotImplementedError

    def obstacle(self) -> str:
        """Why this view does not apply to the store's problem, if so. Its feeds then rest."""
        return ""

    def feed(self, compute: Compute, draw: Callable[[Any], object], *names: str) -> Feed:
        """Run `compute` now, and when the problem, `tol`, `method` or a named parameter changes.

        `compute(work)` starts its jobs through the `Work` that it is given, and touches no plot. It
        returns an awaitable, or is an async generator. `draw` gets each result.
        """
        feed, followed = self.on_request(compute, draw), {"problem", "tol", "method", *names}
        self._watchers.append(self.store.param.watch(lambda *_: feed.start(), list(followed)))
        feed.start()
        return feed

    def on_request(
        self, compute: Compute, draw: Callable[[Any], object], kind: Kind = Kind.PICTURE
    ) -> Feed:
        """A feed that waits for its `start`."""
        self._feeds.append(feed := Feed(self, compute, draw, kind))
        self.visit.feeds.append(feed)
        return feed

    def exhibit(self, drawings: Callable[[], Sequence[Drawing | None]]) -> None:
        """While this view shows, the drawer Export can save these."""
        self.visit.exhibits.append(lambda: drawings() if self.visible else ())

    def watch(self, update: Update, *names: str) -> None:
        """Call `update`, which is cheap and may touch plots, now and after each named change."""

        def changed(*_: object) -> None:
            if self.visible:
                self.later(update)
            else:
                self._owed[update] = None

        self._watchers.append(self.store.param.watch(changed, list(names)))
        update()

    def later(self, update: Update) -> None:
        """Call `update` soon, where it may touch plots; once, however often it is asked for."""
        self.updates.later(update)

    def adopt(self, child: Child) -> Child:
        """Make another view a part of this one: it shows, hides and closes with it."""
        child.param.update(standalone=False, visible=self.visible)
        self.param.watch(lambda event: child.param.update(visible=event.new), "visible")
        self.children.append(child)
        return child

    def control(self, name: str, **options: Any) -> Any:
        """A labelled widget, with help, that edits one store parameter."""
        return controls.control(self.store, name, **options)

    def restyle(self) -> None:
        """Apply the theme and a lesson's focus. Call it after adding a part outside `build`."""
        if self._layout is not None:
            theme.restyle(self._layout, self.store)
            focus.mark(self._layout, self.store.focus)

    def renew_status(self) -> None:
        """Bring the bar and the error line up to date with the feeds."""
        self.later(self._show_status)

    def close(self) -> None:
        """Stop computing and let go of the store."""
        self.visible = False
        for feed in self._feeds:
            feed.cancel()
        while self.children:
            self.children.pop().close()
        while self._watchers:
            self.store.param.unwatch(self._watchers.pop())

    # The machinery.

    def begin_work(self, limited: bool) -> Work:
        """For a run of one of the feeds."""
        for listener in self.visit.listeners:
            listener()
        store, (start, end) = self.store, self.store.t_range
        window = store.x_range, (min(start, store.t_limit), min(end, store.t_limit))
        return Work(store.problem, store.tol, self.visit.visitor, limited, store.method, window)

    def __panel__(self) -> pn.Column:
        if self._layout is None:
            body = pn.panel(self.build())
            if self.standalone or not isinstance(body, pn.Column):  # each layout slows the page
                body = pn.Column(body, sizing_mode=body.sizing_mode or "stretch_width")
            if self.standalone:
                body.insert(0, Notice(self.store, self.visit).layout)
            body.tags = [theme.VIEW]
            if self._feeds or self.standalone:
                self._status = Status(body)
            for plot in theme.plots(body):  # a live plot adds its rarer curves when it needs them
                plot.on_change("renderers", lambda attr, old, new: self.later(self.restyle))
            self._layout = body
            self.updates.layouts.append(self._layout)
            if self.standalone and self._layout.sizing_mode == "stretch_both":
                self._layout.styles = {"min-height": f"{STANDALONE_HEIGHT}px"}
            self.watch(self.restyle, "dark", "present", "focus")
            self.watch(self._show_status, "error")
        return self._layout

    def _show_status(self) -> None:
        if self._status is not None:
            self._status.show(self._feeds, self.store.error if self.standalone else None)
        if self._layout is not None:  # what it drew for another problem must not stay on show
            focus.set_class(self._layout, "beyond", any(feed.is_beyond for feed in self._feeds))

    @param.depends("visible", watch=True)
    def _shown_or_hidden(self) -> None:
        for feed in self._feeds:
            if not self.visible and feed.kind is not Kind.EXPORT:
                feed.suspend()
            elif feed.stale:
                feed.start()
        while self.visible and self._owed:
            self.later(self._owed.popitem()[0])
