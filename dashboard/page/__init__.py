"""One browser tab's page: the store, the sidebar, the problem's statement and the views."""

import contextlib
import functools
import gc
import pkgutil
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.models import CustomJS, Spacer
from panel.io.resources import LOCAL_DIST
from panel.theme import DefaultTheme, Design

from dashboard import jobs, style, url
from dashboard.page.defaults import remember_defaults
from dashboard.page.delivery import mend_delivery
from dashboard.page.memory import give_back_soon
from dashboard.page.sidebar import Sidebar
from dashboard.store import Store
from dashboard.views import DRAWERS, TABS
from dashboard.views.base import View
from dashboard.views.base.notice import Notice
from dashboard.views.deck import Deck
from dashboard.views.statement import Statement

TITLE = "nutm: NLS on the half-line"
OPENING_PRESET = "soliton-and-radiation"

# Browsers refuse a flood of history changes, so in a drag the address follows only this often.
ADDRESS_SECONDS = 0.3
MIRROR_JS = """
const [query, dark, drawer] = mirror.tags
Object.assign(document.documentElement.dataset, {dark, drawer})
history.replaceState(null, "", "?" + query)
"""
LOST_JS = 'document.getElementById("lost").hidden = false'


class Bare(DefaultTheme):
    base_css = param.Filename(None)


class Plain(Design):
    """None of Panel's colours, which are fixed at load: ours follow the theme's CSS variables."""

    _themes: ClassVar[dict[str, Any]] = {"default": Bare, "dark": Bare}


class Page(pn.Template):
    def __repr__(self) -> str:
        return "Page"  # Panel would spell out every component each time that one is added

    def _init_doc(self, doc: Any = None, *args: Any, **kwargs: Any) -> Any:
        doc = doc or pn.state.curdoc
        # Until Panel sets this, which is late, it points the stylesheets at the internet.
        local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
        doc._template_variables.setdefault("dist_url", local)
        with doc.models.freeze():  # index the models once, not for each root
            return super()._init_doc(doc, *args, **kwargs)


@functools.cache
def _source(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


class Mirror(View):
    """Shows the store in the browser itself: the address, the theme and the drawer."""

    def __init__(self, store: Store) -> None:
        super().__init__(store, standalone=False)
        self.notice = Notice(store, self.updates)

    def build(self) -> Any:
        self.model = Spacer(visible=False)
        script = CustomJS(args={"mirror": self.model}, code=MIRROR_JS)
        self.model.js_on_change("tags", script)
        if document := pn.state.curdoc:
            document.js_on_event("connection_lost", CustomJS(code=LOST_JS))
        self.owed = False
        self.watch(self.update, "dark", "drawer")
        self.watch(self.update_soon, *self.store.state())
        return self.model

    def update_soon(self) -> None:
        if not self.owed:
            self.owed = True
            self.updates.after(ADDRESS_SECONDS, self.update)

    def update(self) -> None:
        self.owed = False
        self.model.tags = [url.query(self.store), self.store.dark, self.store.drawer]


def navigation(store: Store) -> pn.Row:
    """The tabs, a button for each drawer, and the theme."""
    tabs = pn.widgets.RadioButtonGroup(
        options={title: key for key, (title, _) in TABS.items()},
        height=45,
        margin=0,
        css_classes=["tabs"],
    )
    _link(store, "tab", tabs)
    buttons = []
    for key, (title, _) in DRAWERS.items():
        buttons.append(_toggle(title, f"drawer-{key}"))
        _link(store, "drawer", buttons[-1], (None, key))
    buttons.append(_toggle("Dark", "theme"))
    _link(store, "dark", buttons[-1])
    return pn.Row(tabs, pn.HSpacer(), *buttons, sizing_mode="stretch_width", margin=(0, 8, 0, 0))


def _classes(registry: dict[str, tuple[str, str]]) -> dict[str, str]:
    return {key: view for key, (_, view) in registry.items()}


def _toggle(title: str, css_class: str) -> pn.widgets.Toggle:
    return pn.widgets.Toggle(label=title, align="center", margin=(0, 4), css_classes=[css_class])


def _link(store: Store, name: str, widget: Any, off_on: Any = None) -> None:
    def follow(*_: object) -> None:
        value = getattr(store, name)
        widget.value = value == off_on[1] if off_on else value

    def edit(event: Any) -> None:
        if not off_on:
            store.apply({name: event.new})
        elif event.new != (getattr(store, name) == off_on[1]):
            store.apply({name: off_on[1] if event.new else ""})

    follow()
    widget._debounce = 0
    widget.param.watch(edit, "value")
    store.param.watch(follow, name)


def create_page() -> pn.Template:
    """The page for the current session, in the state that its URL asks for."""
    pn.extension("mathjax", design=Plain, raw_css=[style.WIDGETS_CSS])
    remember_defaults()
    mend_delivery()
    jobs.pool()
    store = Store()
    refused = url.read(store, pn.state.session_args or {"preset": [OPENING_PRESET.encode()]})
    tabs = Deck(store, "tab", _classes(TABS), sizing_mode="stretch_both")
    drawers = Deck(store, "drawer", _classes(DRAWERS), sizing_mode="stretch_width", margin=8)
    statement = Statement(store, standalone=False, refused=refused)
    mirror = Mirror(store)

    page = Page(_source("page.html"), design=Plain)
    page.add_panel("statement", statement)
    page.add_panel("notice", mirror.notice.layout)
    for deck in (tabs, drawers):
        for key, slot in deck.slots.items():
            page.add_panel(f"{deck.name}_{key}", slot)
    page.add_panel("navigation", navigation(store))
    page.add_panel("sidebar", pn.Column(Sidebar(store), mirror, sizing_mode="stretch_width"))
    variables = dict(
        page_title=TITLE,
        page_js=_source("page.js"),
        page_css=_source("page.css"),
        themes={
            ":root": style.LIGHT.variables(),
            '[data-dark="true"]:root': style.DARK.variables(),
        },
        dark=str(store.dark).lower(),
        drawer=store.drawer,
        tabs=list(TABS),
        drawers=list(DRAWERS),
    )
    for name, value in variables.items():
        page.add_variable(name, value)

    def release(_: object) -> None:
        for part in (statement, mirror, tabs, drawers):
            part.close()
        give_back_soon()

    pn.state.on_session_destroyed(release)
    return page


def warm_up() -> None:
    """Pay for the imports before the first visitor comes."""
    for _, view in (*TABS.values(), *DRAWERS.values()):
        with contextlib.suppress(Exception):  # opening that view reports it; the others work
            pkgutil.resolve_name(view)
    gc.freeze()  # or every full collection, and each closed tab causes one, walks the libraries
