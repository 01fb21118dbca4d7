"""What every view shares: it is built when first shown, and computes only while it is visible."""

import asyncio
import contextvars
import functools
import inspect
import logging
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.io.state import set_curdoc

import nutm_core as nutm
from dashboard import controls, jobs, style
from dashboard.store import Store

# Changes that come faster than results would cancel every run and freeze the picture. So a run
# that has drawn nothing yet is spared until it has, or until it is this old.
PATIENCE_SECONDS = 0.8
STANDALONE_HEIGHT = 640  # a notebook's cell has no height to fill

_solving: contextvars.ContextVar[tuple[Any, float]] = contextvars.ContextVar("solving")
_log = logging.getLogger(__name__)


class Feed:
    """One background computation of a view, and the function that draws its results."""

    def __init__(
        self, view: "View", compute: Callable[[], Any], draw: Callable[[Any], None]
    ) -> None:
        self.view, self.compute, self.draw = view, compute, draw
        self.stale = False
        self.failure = ""
        self._task: asyncio.Task[None] | None = None
        self._spared = False

    @property
    def busy(self) -> bool:
        return self._task is not None or (self.stale and self.view.visible)

    def start(self) -> None:
        """Compute afresh, as soon as the view is visible. An older run is cancelled."""
        self.stale = True
        self.view.later(self._advance)

    def cancel(self) -> None:
        """Stop the run and its jobs. What it has drawn stays."""
        if self._task is not None:
            self._task.cancel()
        self._task, self._spared, self.stale = None, False, False
        self.view.later(self.view.show_status)

    def pause(self) -> None:
        """Stop, and owe the run again if it was unfinished."""
        unfinished = self.stale or self._task is not None
        self.cancel()
        self.stale = unfinished

    def _advance(self) -> None:
        if self.stale and self.view.visible and not self._spared:
            self.cancel()
            self._spared = True
            self._task = asyncio.ensure_future(self._run())

    def _stop_sparing(self, task: asyncio.Task[None] | None) -> None:
        if task is self._task and self._spared:
            self._spared = False
            if self.stale:
                self.view.later(self._advance)

    async def _run(self) -> None:
        task, store = asyncio.current_task(), self.view.store
        problem = store.problem
        _solving.set((problem, store.tol))
        timer = asyncio.get_running_loop().call_later(PATIENCE_SECONDS, self._stop_sparing, task)
        try:
            results = self.compute()
            if inspect.isasyncgen(results):
                try:
                    async for result in results:
                        await self._show(task, result)
                        if self.stale:  # before it starts more jobs
                            break
                finally:
                    await results.aclose()
            else:
                await self._show(task, await results)
            self.failure = ""
        except Exception as error:
            if not self.stale:
                self.failure = self.view.explain(error, problem)
        finally:
            timer.cancel()
            self._stop_sparing(task)
            if task is self._task:
                self._task = None
                self.view.later(self.view.show_status)

    async def _show(self, task: asyncio.Task[None] | None, result: Any) -> None:
        await self.view.locked(functools.partial(self.draw, result))
        self.failure = ""
        self._stop_sparing(task)


class View(pn.viewable.Viewer):
    """A view of the store. Subclasses write `build`; alone, a view also works in a notebook."""

    visible = param.Boolean(default=True, doc="Nothing is computed while this is off.")
    progress = param.Number(None, bounds=(0, 1), doc="The share done, if a feed knows it.")
    standalone = param.Boolean(default=True, doc="Off inside a page or another view.")

    def __init__(self, store: Store | None = None, **params: Any) -> None:
        super().__init__(**params)
        self.store = Store() if store is None else store
        self._document = pn.state.curdoc if _in_session() else None
        self.children: list[Any] = []  # closed with this view
        self._feeds: list[Feed] = []
        self._pending: dict[Callable[[], None], None] = {}
        self._owed: dict[Callable[[], None], None] = {}
        self._watchers: list[Any] = []
        self._layout: pn.Column | None = None
        self._closed = False
        if (document := self._document) is not None:
            pn.state.onload(lambda: document.add_next_tick_callback(self._flush))

    # What a subclass writes and calls.

    def build(self) -> Any:
        """Make the plots and controls, once, and declare the feeds. Return the layout."""
        raise NotImplementedError

    def feed(self, compute: Callable[[], Any], draw: Callable[[Any], None], *names: str) -> Feed:
        """Run `compute` now and when a named store parameter changes, and `draw` each result.

        `compute` is a coroutine function or an async generator, and touches no plot. With no
        names it waits for `Feed.start`.
        """
        feed = Feed(self, compute, draw)
        self._feeds.append(feed)
        if names:
            self._watchers.append(self.store.param.watch(lambda *_: feed.start(), list(names)))
            feed.start()
        return feed

    def watch(self, update: Callable[[], None], *names: str) -> None:
        """Call `update`, which is cheap and may touch plots, now and after each named change."""

        def changed(*_: object) -> None:
            if self.visible:
                self.later(update)
            else:
                self._owed[update] = None

        self._watchers.append(self.store.param.watch(changed, list(names)))
        update()

    def run(
        self,
        function: Callable[..., Any],
        *args: Any,
        priority: jobs.Priority = jobs.NORMAL,
        cache: bool = True,
        fitted: bool = False,
    ) -> asyncio.Future[Any]:
        """Start function(solution, *args) in a worker, on the problem this feed began with.

        Cancelling the feed, or its ending, cancels the job too.
        """
        options = dict(solving=_solving.get(), priority=priority, cache=cache, fitted=fitted)
        return self.submit(function, *args, **options)

    def submit(
        self, function: Callable[..., Any], *args: Any, **options: Any
    ) -> asyncio.Future[Any]:
        """Like `run`, for function(*args) with the options of `Pool.submit`."""
        job = jobs.pool().submit(function, *args, **options)
        future = asyncio.wrap_future(job)
        future.add_done_callback(lambda done: done.cancelled() or done.exception())
        if task := asyncio.current_task():
            task.add_done_callback(lambda _: future.cancel())
        return future

    def control(self, name: str, **options: Any) -> Any:
        """A labelled widget, with help, that edits one store parameter."""
        return controls.control(self.store, name, **options)

    def restyle(self) -> None:
        """Apply the theme; call it after making figures or legends outside `build`."""
        if self._layout is None:
            return
        for pane in self._layout.select(pn.pane.Bokeh):
            if pane.object is not None:
                style.restyle(pane.object, self.store.dark)
        if style.WIDGETS_CSS not in pn.config.raw_css:  # away from the page, as in a notebook
            theme = style.DARK if self.store.dark else style.LIGHT
            self._layout.styles = (
                self._layout.styles | theme.variables() | {"background": theme.desk}
            )
            for part in self._layout.select(pn.viewable.Viewable):
                if style.WIDGETS_CSS not in part.stylesheets:
                    part.stylesheets = [*part.stylesheets, style.WIDGETS_CSS]

    def later(self, update: Callable[[], None]) -> None:
        """Call `update` soon, where it may touch plots; once, however often it is asked for."""
        if self._closed:
            return
        idle = not self._pending
        self._pending[update] = None
        if idle and self._document is not None:
            self._document.add_next_tick_callback(self._flush)
        elif idle:
            try:
                asyncio.get_running_loop().call_soon(self._flush)
            except RuntimeError:  # a plain script: there is no loop to compute on
                self._pending.clear()

    async def locked(self, update: Callable[[], None]) -> None:
        """Like `later`, but wait for it, and skip it if the caller is cancelled first."""
        done = asyncio.get_running_loop().create_future()

        def attempt() -> None:
            if not done.cancelled():
                try:
                    update()
                    done.set_result(None)
                except Exception as error:
                    done.set_exception(error)

        self.later(attempt)
        await done

    def close(self) -> None:
        """Stop computing and let go of the store."""
        self._closed = True
        for feed in self._feeds:
            feed.cancel()
        while self.children:
            self.children.pop().close()
        for watcher in self._watchers:
            self.store.param.unwatch(watcher)
        self._watchers.clear()
        self._pending.clear()

    # The machinery.

    def __panel__(self) -> pn.Column:
        if self._layout is None:
            self._bar = pn.Spacer(height=3, margin=(0, 5), sizing_mode="stretch_width")
            self._message = style.text(kind="error")
            body = pn.panel(self.build())
            self._layout = pn.Column(
                self._bar,
                self._message,
                body,
                sizing_mode=body.sizing_mode or "stretch_width",
            )
            if self.standalone and self._layout.sizing_mode == "stretch_both":
                self._layout.styles = {"min-height": f"{STANDALONE_HEIGHT}px"}
            self.watch(self.restyle, "dark")
            self.watch(self.show_status, "error")
        return self._layout

    def explain(self, error: Exception, problem: Any) -> str:
        """The sentence to show for a failure; empty if it becomes the store's error."""
        if getattr(error, "unsolvable", False):
            self.store.refuse(problem, error)
            return ""
        if isinstance(error, nutm.InputError | nutm.AccuracyError | jobs.WorkerLost):
            return str(error)
        _log.error("%s failed", type(self).__name__, exc_info=error)
        return f"This view failed unexpectedly: {type(error).__name__}: {error}"

    def show_status(self) -> None:
        if self._layout is None:
            return
        busy = any(feed.busy for feed in self._feeds)
        if not busy:
            self.progress = None
        known = self.progress is not None
        self._bar.css_classes = ["progress", *["busy"] * busy, *["known"] * known]
        self._bar.styles = {"--done": f"{self.progress:.0%}"} if known else {}
        failures = dict.fromkeys(feed.failure for feed in self._feeds if feed.failure)
        if self.standalone and self.store.error is not None:
            failures[str(self.store.error)] = None
        style.say(self._message, " ".join(failures))

    @param.depends("progress", watch=True)
    def _progressed(self) -> None:
        self.later(self.show_status)

    @param.depends("visible", watch=True)
    def _shown_or_hidden(self) -> None:
        for feed in self._feeds:
            if not self.visible:
                feed.pause()
            elif feed.stale:
                feed.start()
        while self.visible and self._owed:
            self.later(self._owed.popitem()[0])

    def _flush(self) -> None:
        if self._document is not None and _opening(self._document):
            return
        # Held, the changes reach the browser as one message, and are painted once.
        with set_curdoc(self._document), pn.io.hold(self._document):
            while self._pending:
                update = next(iter(self._pending))
                del self._pending[update]
                try:
                    update()
                except Exception:
                    _log.exception("%s failed", type(self).__name__)
            if self._document is None and self._layout is not None:
                pn.io.push_notebook(self._layout)


def _opening(document: Any) -> bool:
    """Whether the browser is still laying the page out. Panel drops changes made then."""
    context = document.session_context
    with set_curdoc(document):
        connected = context is not None and context.session and context.session.connection_count
        return bool(connected) and not pn.state.loaded


def _in_session() -> bool:
    return pn.state.curdoc is not None and pn.state.curdoc.session_context is not None
