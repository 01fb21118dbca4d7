"""The problem that is kept for comparison. Its faint copy follows the point and the window."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.models import Tooltip

import nutm_core as nutm
from dashboard import controls
from dashboard.views.base import View, Work

HELP = "Keep this problem's curves and poles as a faint copy, then change ρ, the wall or the data."


def keep_button(view: View) -> pn.widgets.Button:
    store = view.store

    def pressed() -> None:
        store.kept = store.problem if store.kept is None and store.error is None else None

    def follow() -> None:
        button.label = "Keep a copy" if store.kept is None else "Drop the copy"

    tip = Tooltip(content=HELP, position="left")  # the button stands near the page's right edge
    button = controls.button("", pressed, description=tip)
    view.watch(follow, "kept")
    return button


async def of_kept(
    view: View, work: Work, function: Callable[..., Any], *args: Any, **options: Any
) -> Any:
    """function(solution, *args) for the kept problem; None without one, or where it has none."""
    if view.store.kept is None:
        return None
    try:
        return await work.submit(function, *args, solving=(view.store.kept, work.tol), **options)
    except (nutm.InputError, nutm.AccuracyError):
        return None
