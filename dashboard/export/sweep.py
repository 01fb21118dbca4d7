"""A sweep as a printed figure."""

from typing import Any

import numpy as np

from dashboard.export.chart import chart, is_logarithmic, pole_paths
from dashboard.export.paper import heat_map, printed


def figure(result: Any, show: str, suffix: str) -> bytes:
    """The chosen quantity, beside the poles' paths if there are any."""
    drawn = chart(result, show)
    paths, values = pole_paths(result)

    def draw(page: Any) -> None:
        left, *others = page.subplots(1, 1 + bool(paths.size), squeeze=False)[0]
        if drawn.y is None:
            for name, curve in drawn.curves.items():
                left.plot(drawn.x, curve, marker=".", markersize=3, label=name)
            if len(drawn.curves) > 1:
                left.legend()
            left.set_title(drawn.title)
        else:
            heat_map(left, drawn.x, drawn.y, drawn.image, drawn.title, drawn.signed)
            if is_logarithmic(drawn.y):
                left.set(yscale="log", ylim=drawn.y[[0, -1]])
        scale = "log" if is_logarithmic(values) else "linear"
        left.set(xlabel=drawn.x_label, ylabel=drawn.y_label, xscale=scale)
        if len(values) > 1:
            left.set_xlim(values[[0, -1]])
        for right in others:
            right.plot(paths.real.T, paths.imag.T, color="0.8", linewidth=0.6, zorder=0)
            colours = np.broadcast_to(values, paths.shape)
            dots = right.scatter(paths.real, paths.imag, 8, colours, norm=scale)
            page.colorbar(dots, pad=0.02, label=drawn.x_label)
            reach = 1.15 * np.nanmax(abs(paths))
            right.set(xlabel="Re k", ylabel="Im k", title="Poles")
            right.set(xlim=(-reach, reach), ylim=(0, 1.15 * np.nanmax(paths.imag)))

    return printed(draw, suffix, lambda: result.attrs)
