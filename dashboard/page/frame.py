"""The page's HTML. Its frame needs no session, so it can show while the rest is being made."""

import functools
from pathlib import Path
from urllib.parse import urlencode

import jinja2

from dashboard import compat, scripts
from dashboard.page.mirror import look
from dashboard.store import Store
from dashboard.tabs import DRAWERS, TABS
from dashboard.views.lessons import files
from nutm_core.plot.theme import DARK, LIGHT
from nutm_core.problem.limits import LARGEST_FILE

TITLE = "nutm: NLS on the half-line"

_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=jinja2.select_autoescape(),
    auto_reload=False,
)


def frame(store: Store, welcome: bool, stray_slash: bool = False) -> str:
    """The page up to the libraries' scripts, with stand-ins for what the session will bring.

    `welcome` adds a hint for a newcomer. With `stray_slash` the browser mends its address.
    """
    return _templates.get_template("frame.html").render(
        title=TITLE,
        scripts=scripts.tags(),
        patches=compat.script(),
        themes={":root": LIGHT.variables(), '[data-dark="true"]:root': DARK.variables()},
        look=look(store),
        settings=dict(largestFile=LARGEST_FILE, straySlash=stray_slash),
        tabs=TABS,
        drawers=DRAWERS,
        focusing=store.lam == 1,
        first_lesson=_first_lesson() if welcome else None,
    )


def ending() -> jinja2.Template:
    """The template of the session's document, which puts its roots into the frame."""
    return _templates.get_template("ending.html")


@functools.cache
def _first_lesson() -> dict[str, str]:
    name, lesson = next(iter(files.read()[0].items()))
    return {"title": lesson.title, "link": "?" + urlencode({"drawer": "lessons", "lesson": name})}
