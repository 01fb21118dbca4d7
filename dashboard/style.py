"""The look shared by every plot: colour-blind-safe colours, for a light and a dark page."""

import html
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import colorcet
import panel as pn
from bokeh import models, palettes, plotting

SEQUENTIAL = palettes.Viridis256  # |q| and other magnitudes
DIVERGING = tuple(colorcet.CET_D1A)  # signed values, with zero in the middle
CYCLIC = tuple(colorcet.CET_CBC1)  # phases
ERRORS = palettes.Magma256  # errors, on a logarithmic scale

# Okabe and Ito's colours, which read on both backgrounds.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = LINES = (
    "#1f83c6",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
GREY = "#8a93a3"
FONT = "Inter, system-ui, -apple-system, Segoe UI, Roboto, Helvetica, Arial, sans-serif"


@dataclass(frozen=True)
class Theme:
    """Each colour is also a CSS variable: accent_wash is --accent-wash."""

    ink: str
    muted: str
    paper: str
    desk: str
    rule: str
    edge: str
    accent: str
    accent_wash: str
    error_ink: str
    error_wash: str
    warning_ink: str
    warning_wash: str

    def variables(self) -> dict[str, str]:
        colours = {f"--{name.replace('_', '-')}": value for name, value in vars(self).items()}
        return colours | {"--bokeh-base-font": FONT, "--bokeh-font-size": "13px"}


LIGHT = Theme(
    ink="#1c2433",
    muted="#566073",
    paper="#fffffe",
    desk="#f3f5f8",
    rule="#dfe3ea",
    edge="#c9cfda",
    accent="#0b66b0",
    accent_wash="#e2effa",
    error_ink="#a8321f",
    error_wash="#fdece8",
    warning_ink="#7a5200",
    warning_wash="#fff4dc",
)
DARK = Theme(
    ink="#e6e9f0",
    muted="#a4adbd",
    paper="#181d27",
    desk="#0f131a",
    rule="#323a49",
    edge="#434d60",
    accent="#6db7f2",
    accent_wash="#1d3349",
    error_ink="#ffab9c",
    error_wash="#3d211e",
    warning_ink="#f3cf85",
    warning_wash="#362c17",
)
# 2e6 rather than 2.000e+6, but 1000020 in full.
TICK_JS = """
const tidy = (v) => Math.abs(v) < 1e-9 * Math.abs(ticks[1] - ticks[0]) ? 0 : +v.toPrecision(13)
const plain = (v) => String(tidy(v))
const power = (v) => tidy(v) ? tidy(v).toExponential().replace("+", "") : "0"
const width = (spell) => Math.max(...ticks.map((v) => spell(v).length))
if (index == 0) this.scientific = width(plain) > 5 && width(plain) > width(power)
return (this.scientific ? power : plain)(tick).replaceAll("-", "−")
"""
WIDGETS_CSS = Path(__file__).with_name("widgets.css").read_text(encoding="utf-8")
# A glyph or a label drawn in one of these two follows the theme.
INK, PAPER = LIGHT.ink, LIGHT.paper


def figure(title: str = "", x: str = "", y: str = "", **options: Any) -> plotting.figure:
    """A Bokeh figure that fills its cell, with axes labelled `x` and `y`."""
    defaults = dict(
        sizing_mode="stretch_both",
        min_height=170,
        tools="pan,box_zoom,wheel_zoom,reset,save",
        toolbar_location="above",
        toolbar_inner=not title,
        background_fill_color=None,
        border_fill_color=None,
        min_border_right=14,
        lod_threshold=None,
        min_border_top=30 if title else 8,
    )
    plot = plotting.figure(title=title, x_axis_label=x, y_axis_label=y, **(defaults | options))
    plot.toolbar.update(logo=None, autohide=True)
    plot.title.update(text_font=FONT, text_font_size="14px", standoff=4)
    for axis in plot.axis:
        axis.update(
            axis_label_text_font=FONT,
            axis_label_text_font_size="14px",
            axis_label_text_font_style="normal",
            axis_label_standoff=3,
            major_label_text_font=FONT,
            major_label_text_font_size="12px",
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
        )
        if type(axis) is models.LinearAxis:
            axis.formatter = models.CustomJSTickFormatter(code=TICK_JS)
    return plot


def colour_bar(plot: plotting.figure, mapper: models.ColorMapper, title: str = "") -> Any:
    """Add a slim colour bar to the right of the plot."""
    bar = models.ColorBar(
        color_mapper=mapper,
        title=title,
        width=10,
        padding=4,
        background_fill_color=None,
        major_tick_line_color=None,
        major_label_text_font=FONT,
        major_label_text_font_size="12px",
        title_text_font=FONT,
        title_text_font_style="normal",
    )
    if type(mapper) is models.LinearColorMapper:
        bar.formatter = models.CustomJSTickFormatter(code=TICK_JS)
    plot.min_border_right = 66  # Bokeh leaves room for the labels that the bar had before
    plot.add_layout(bar, "right")
    return bar


def card(*objects: Any, **options: Any) -> pn.Column:
    """A framed cell of the page, for plots or text."""
    defaults = dict(sizing_mode="stretch_both", margin=5, css_classes=["card"])
    return pn.Column(*objects, **(defaults | options))


def text(content: str = "", kind: str = "muted", **options: Any) -> pn.pane.HTML:
    """A pane for sentences; `kind` is "muted", "note", "warning" or "error". See `say`."""
    defaults = dict(sizing_mode="stretch_width", margin=(2, 5), css_classes=[kind])
    pane = pn.pane.HTML(disable_math=True, **(defaults | options))
    say(pane, content)
    return pane


def say(pane: pn.pane.HTML, content: str) -> None:
    """Show `content` as plain text, whatever it holds, and hide the pane when it is empty."""
    pane.param.update(object=html.escape(content), visible=bool(content))


def restyle(root: models.Model, dark: bool) -> None:
    """Colour the axes, titles and legends under `root`, and whatever is drawn in INK or PAPER."""
    colours, other = (DARK, LIGHT) if dark else (LIGHT, DARK)
    swaps = {other.ink: colours.ink, other.paper: colours.paper}
    for model in root.references():
        if isinstance(model, models.Plot):
            model.outline_line_color = None if model.right else colours.rule
        elif isinstance(model, models.Title):
            model.text_color = colours.ink
        elif isinstance(model, models.Grid):
            model.update(grid_line_color=colours.rule, grid_line_alpha=0.6)
        elif isinstance(model, models.Axis):
            model.update(
                axis_label_text_color=colours.ink,
                major_label_text_color=colours.muted,
                axis_line_color=colours.rule,
                major_tick_line_color=colours.muted,
            )
        elif isinstance(model, models.ColorBar):
            model.update(major_label_text_color=colours.muted, title_text_color=colours.ink)
        elif isinstance(model, models.Legend):
            model.update(
                background_fill_color=colours.paper,
                background_fill_alpha=0.75,
                inactive_fill_color=colours.paper,
                border_line_color=None,
                label_text_color=colours.ink,
                label_text_font=FONT,
                label_text_font_size="12px",
                padding=4,
                margin=4,
            )
        elif isinstance(model, models.Glyph | models.Annotation | models.ArrowHead):
            for name in ("line_color", "fill_color", "text_color", "background_fill_color"):
                colour = getattr(model, name) if name in model.properties() else None
                if isinstance(colour, str) and colour in swaps:
                    setattr(model, name, swaps[colour])
