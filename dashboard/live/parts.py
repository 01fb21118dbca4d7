"""Empty plots and sources, labels, legends and colour bars."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh import models, plotting
from bokeh.core.properties import validate

from nutm_core.plot import screen
from nutm_core.plot.theme import FONT, INK, PAPER, RED

# The ground of words that lie on a picture.
CHIP: dict[str, Any] = dict(
    background_fill_color=PAPER, background_fill_alpha=0.85, border_radius=4, padding=(4, 2)
)
CROSS: dict[str, Any] = dict(marker="x", size=7, line_color=RED)  # marks a missed tolerance
NOWHERE = [math.nan], [math.nan]  # the data of a glyph that is only for the legend
PIXELS: dict[str, Any] = dict(x_units="screen", y_units="screen")
SHORT = 256  # numbers: so few go quicker as text, since an array takes two websocket frames


def figure(
    title: str = "", x: str = "", y: str = "", grid: bool = True, **options: Any
) -> plotting.figure:
    """A Bokeh figure that fills its cell, with axes labelled `x` and `y`."""
    defaults = dict(sizing_mode="stretch_both", min_height=170)
    # Each of Bokeh's own axes comes with a grid, which costs as much when it is hidden.
    axes = (
        dict(x_axis_label=x, y_axis_label=y) if grid else dict(x_axis_type=None, y_axis_type=None)
    )
    plot = plotting.figure(**axes, **(defaults | options))
    plot.title.text = title  # as an argument, it would replace a title that has been made already
    if not grid:
        plot.add_layout(models.LinearAxis(axis_label=x), "below")
        plot.add_layout(models.LinearAxis(axis_label=y), "left")
    screen.style(plot)
    return plot


def empty(*columns: str, name: str | None = None) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def label(plot: Any, place: str = "center", **options: Any) -> models.Label:
    """Words on a plot. Unlike a title's, they change without a new layout of the page."""
    defaults = dict(x=0, y=0, text="", text_font=FONT, text_font_size="13px", text_color=INK)
    plot.add_layout(words := models.Label(**(defaults | options)), place)
    return words


def legend(plot: Any, side: str, entries: Mapping[str, Any]) -> dict[str, models.LegendItem]:
    """An item for each renderer, under its label. They are hidden until there is something."""
    items = {
        text: models.LegendItem(label=text, renderers=[drawn], visible=False)
        for text, drawn in entries.items()
    }
    screen.place_legend(plot, models.Legend(items=list(items.values())), side)
    return items


def colour_bar(
    plot: Any, mapper: models.ColorMapper, side: str = "right", **look: Any
) -> models.ColorBar:
    """It has a copy of `mapper`, to be changed with it: every use of its own would redraw it."""
    with validate(False):  # as slow for its colours as for the first
        twin = mapper.clone()
    screen.style_bar(plot, bar := models.ColorBar(color_mapper=twin))
    bar.update(**look)
    plot.add_layout(bar, side)
    return bar


def marker(fill: str | None, edge: str, width: float = 1, **look: Any) -> dict[str, Any]:
    """Bokeh's options for one of the theme's markers."""
    return look | dict(fill_color=fill, line_color=edge, line_width=width)


def refill(source: models.ColumnDataSource, **columns: Any) -> None:
    """Set the columns, or with none empty the source; the browser is spared nothing for nothing."""
    columns = columns or {name: [] for name in source.data}
    if any(len(column) for column in (*columns.values(), *source.data.values())):
        source.data = {name: _packed(column) for name, column in columns.items()}


def _packed(column: Any) -> Any:
    """A column, or a list of them, with its short arrays as lists."""
    if isinstance(column, np.ndarray):
        return column.tolist() if column.size <= SHORT else column.copy()
    return [_packed(item) if isinstance(item, np.ndarray) else item for item in column]
