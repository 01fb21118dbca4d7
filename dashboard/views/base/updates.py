"""Changing plots from outside a Bokeh callback, which needs the document's lock."""

import asyncio
import logging
from collections.abc import Callable

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

Update = Callable[[], object]

_log = logging.getLogger(__name__)


class Updates:
    """A queue of functions that may touch plots. With no `document`, `layouts` are a notebook's."""

    def __init__(self, document: Document | None) -> None:
        self._document = document
        self._pending: dict[Update, None] = {}
        self.layouts: list[pn.Column] = []
        if document is not None:
            pn.state.onload(lambda: document.add_next_tick_callback(self._flush_on_the_loop))

    def later(self, update: Update) -> None:
        """Call `update` soon; once, however often it is asked for."""
        if self._document and self._document.session_context is None:
            return
        idle = not self._pending
        self._pending[update] = None
        if idle and self._document is not None:
            self._document.add_next_tick_callback(self._flush_on_the_loop)
        elif idle:
            try:
                asyncio.get_running_loop().call_soon(self._flush)
            except RuntimeError:  # a plain script: there is no loop to compute on
                self._pending.clear()

    def unlocked(self, action: Update) -> None:
        """Call `action`, which touches no plot, soon and without waiting for the lock."""
        try:
            asyncio.get_running_loop().call_soon(action)
        except RuntimeError:
            self.later(action)

    def after(self, seconds: float, update: Update) -> None:
        """Like `later`, after a delay."""
        try:
            asyncio.get_running_loop().call_later(seconds, self.later, update)
        except RuntimeError:
            self.later(update)

    async def soon(self, update: Update) -> None:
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

    async def _flush_on_the_loop(self) -> None:
        """From 3.10 on, Bokeh runs a plain function in a thread, where no feed could start."""
        self._flush()

    def _flush(self) -> None:
        if self._opening():
            return
        # Held, the changes reach the browser as one message, and are painted once.
        with set_curdoc(self._document), pn.io.hold(self._document):
            while self._pending:
                update = next(iter(self._pending))
                del self._pending[update]
                try:
                    update()
                except Exception:
                    _log.exception("%s failed", update)
            if self._document is None:
                pn.io.push_notebook(*self.layouts)

    def _opening(self) -> bool:
        """Whether the browser is still laying the page out. Panel drops changes made then."""
        if self._document is None:
            return False
        context = self._document.session_context
        with set_curdoc(self._document):
            connected = context is not None and context.session and context.session.connection_count
            return bool(connected) and not pn.state.loaded
