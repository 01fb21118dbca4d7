"""Controls for the chosen point (x, t), for any view that shows it."""

import asyncio
import time
from collections.abc import AsyncIterator
from functools import partial
from typing import Any

import panel as pn

from dashboard import controls
from dashboard.views.base import View, Work

PLAY_SECONDS = 8.0  # for one pass through the window
FRAME_SECONDS = 1 / 20


def sliders(view: View, width: int = 215) -> list[Any]:
    """Sliders for x and t that span the window."""
    store = view.store

    def slider(name: str, window: str) -> controls.Control:
        span, doc = partial(getattr, store, window), store.param[name].doc
        return controls.slider(store, name, name, doc, span, follows=[name, window], width=width)

    return [slider("x", "x_range"), slider("t", "t_range")]


def play_button(view: View) -> pn.widgets.Toggle:
    """Runs t through the window, again and again, while the view is visible."""
    store = view.store
    button = pn.widgets.Toggle(
        label="Play", width=62, margin=(3, 5), align="center", css_classes=["play"]
    )

    async def times(_: Work) -> AsyncIterator[float]:
        before = time.monotonic()
        while True:
            await asyncio.sleep(FRAME_SECONDS)
            now = time.monotonic()
            start, end = store.t_range[0], min(store.t_range[1], store.t_limit)
            t = store.t + (end - start) * (now - before) / PLAY_SECONDS
            before = now
            yield t if start <= t <= end else start

    feed = view.feed(times, lambda t: store.choose(t=t), endless=True)

    def toggled(event: Any) -> None:
        button.label = "Pause" if event.new else "Play"
        (feed.start if event.new else feed.cancel)()

    button.param.watch(toggled, "value")
    view.param.watch(lambda _: button.param.update(value=False), "visible")
    return button
