"""One browser tab's page: the store, the sidebar, the problem's statement and the views."""

import contextlib
import gc
import logging
import pkgutil

import panel as pn
from tornado.websocket import WebSocketClosedError

from dashboard import compat, jobs, style, url
from dashboard.page import frame
from dashboard.page.gallery import add_own_presets
from dashboard.page.memory import PAGES
from dashboard.page.mirror import Mirror
from dashboard.page.roots import Roots
from dashboard.page.sidebar import Sidebar
from dashboard.store import Store
from dashboard.tabs import DRAWERS, TABS
from dashboard.views.deck import Deck
from dashboard.views.statement import Statement

OPENING_PRESET = "soliton-and-radiation"

# The store that a link asks for, and a sentence for each part of the link that is wrong.
Opening = tuple[Store, list[str]]


def create_page(framed: Opening | None = None) -> None:
    """Fill the current session's document, in the state that its URL asks for.

    If the frame has been sent ahead, `framed` is what it was made from.
    """
    document, arguments = pn.state.curdoc, pn.state.session_args
    pn.config.design, pn.config.browser_info = style.Plain, False
    compat.install()
    logging.getLogger("asyncio").addFilter(_worth_logging)
    jobs.pool()
    store, refused = framed or opening_store(arguments)
    tabs, drawer = Deck(store, "tab", _classes(TABS)), pn.Column(**style.WIDE)
    drawers = Deck(store, "drawer", _classes(DRAWERS), drawer, margin=8)
    statement = Statement(store, standalone=False, refused=refused)
    sidebar, mirror = Sidebar(store, standalone=False), Mirror(store)

    first = {
        "statement": pn.panel(statement),
        "tabs": tabs.layouts[store.tab],
        "sidebar": pn.panel(sidebar),
        "drawer": drawer,
        "notice": mirror.notice.layout,
    }
    roots = Roots(document, first, mirror.build(), mirror.header(document, sidebar.unfold))
    mirror.watch(lambda: roots.add(tabs.layouts[store.tab]), "tab")
    if framed is None:
        document.template_variables["frame"] = frame.frame(store, not arguments, _stray_slash())

    def close(_: object) -> None:
        for part in (statement, sidebar, mirror, tabs, drawers):
            part.close()

    def release(context: object) -> None:
        close(context)
        PAGES.closed()

    # The address holds the whole state, so a reload mends a lost connection, and nothing is kept.
    document.config.reconnect_session = False
    document.on_event("connection_lost", close)
    pn.state.on_session_destroyed(release)
    PAGES.opened()


def warm_up() -> None:
    """Pay for the imports before the first visitor comes."""
    for _, view in (*TABS.values(), *DRAWERS.values()):
        with contextlib.suppress(Exception):  # opening that view reports it; the others work
            pkgutil.resolve_name(view)
    gc.freeze()  # or every full collection, and each closed tab causes one, walks the libraries


def opening_store(arguments: dict[str, list[bytes]]) -> Opening:
    add_own_presets()
    store = Store()
    return store, url.read(store, arguments or {"preset": [OPENING_PRESET.encode()]})


def _stray_slash() -> bool:
    """Whether the request names the app, as under `panel serve`, and then has a slash."""
    context = pn.state.curdoc.session_context
    named = context.server_context.application_context.url != "/"
    return named and getattr(context.request, "path", "").endswith("/")


def _classes(registry: dict[str, tuple[str, str]]) -> dict[str, str]:
    return {key: view for key, (_, view) in registry.items()}


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes while an update is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
