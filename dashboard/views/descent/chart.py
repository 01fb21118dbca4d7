"""The contour in the k-plane, over the sign chart of Re 2iθ."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models, palettes

from dashboard import style
from dashboard.views.descent.jobs import POLES, Contour
from dashboard.views.kplane.plane import Plane, empty, key, label
from dashboard.views.kplane.window import Window

# The shading deepens where |Re 2iθ| passes each of these.
LEVELS = (0, 1, 4, 16)
# For ‖J − I‖. Plasma's ends are lost on a dark page and on a light one.
STRENGTHS = palettes.Plasma256[25:225]
STRONGEST = 3.0
MARKS = {
    "soliton": dict(marker="circle", size=12, fill_color=style.GREEN, line_color=style.INK),
    "flipped soliton": dict(marker="diamond", size=18, fill_color=style.PAPER, line_width=2.5),
    "swept pole": dict(marker="x", size=6, line_color=style.INK, line_alpha=0.65),
    "negligible": dict(marker="circle", size=9, fill_color=None, line_color=style.GREY),
}
CHIP: dict[str, Any] = dict(
    background_fill_color=style.PAPER, background_fill_alpha=0.75, border_radius=4, padding=2
)
NEAREST_JS = """
const {x0, y0, x1, y1, name} = source.data
const pixel = (plot.x_range.end - plot.x_range.start) / plot.inner_width
let best = 16 * pixel, found = null
for (let i = 0; i < name.length; i++) {
  const [dx, dy, px, py] = [x1[i] - x0[i], y1[i] - y0[i], cb_obj.x - x0[i], cb_obj.y - y0[i]]
  const s = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy)))
  const distance = Math.hypot(px - s * dx, py - s * dy)
  if (distance < best + 1e-3 * pixel) [best, found] = [distance, name[i]]  // a tie: the top one
}
poles.data.kind.forEach((kind, i) => {
  const distance = Math.hypot(cb_obj.x - poles.data.x[i], cb_obj.y - poles.data.y[i])
  if (kind != "swept pole" && distance < 9 * pixel) found = POLES
})
if (found != null && found != halo.tags[0]) halo.tags = [found]
"""


def sign_chart(window: Window, x: float, t: float) -> dict[str, list[Any]]:
    """The regions where ±Re 2iθ = ∓2 Im k (x + 4t Re k) is below −level, for each level."""
    left, right, bottom, top = window.edges
    k0 = -x / (4 * t) if t else -np.inf
    far = max(abs(bottom), abs(top))
    chart: dict[str, list[Any]] = dict(xs=[], ys=[], colour=[], alpha=[])
    for side, start, end in ((1, max(k0, left), right), (-1, min(k0, right), left)):
        if side * (end - start) <= 0 or x == t == 0:
            continue
        re = start + (end - start) * np.linspace(0, 1, 36) ** 2.5
        for level in LEVELS:
            height = np.minimum(level / (2 * np.abs(x + 4 * t * re) + 1e-200), far)
            for half in (1, -1):
                chart["xs"].append(np.append(re, [end, start]))
                chart["ys"].append(np.clip(half * np.append(height, [far, far]), bottom, top))
                chart["colour"].append(style.SKY if half == side else style.ORANGE)
                chart["alpha"].append(0.055 if level else 0.08)
    return chart


class Chart:
    """Calls `pointed(name)` when the pointer comes to another piece."""

    def __init__(self, plane: Plane, pointed: Callable[[str], None]) -> None:
        self.plane, plot = plane, plane.plot
        self.signs = empty("xs", "ys", "colour", "alpha", name="signs")
        self.shading = plot.patches(
            "xs", "ys", source=self.signs, fill_color="colour", fill_alpha="alpha", line_color=None
        )
        for dimension in ("width", "height"):
            axis = models.Span(location=0, dimension=dimension, line_color=style.GREY)
            plot.add_layout(axis.clone(line_alpha=0.5, level="underlay"))

        ends = "x0", "y0", "x1", "y1"
        self.halo = empty(*ends, name="pointed")
        self.segments = empty(*ends, "size", "name", "width", name="contour")
        self.mapper = models.LogColorMapper(
            STRENGTHS, low=1e-6, high=STRONGEST, low_color=style.GREY, nan_color=style.GREY
        )
        plot.segment(*ends, source=self.halo, color=style.INK, width=9, line_cap="round")
        plot.segment(*ends, source=self.halo, color=style.PAPER, width=7, line_cap="round")
        colour = {"field": "size", "transform": self.mapper}
        plot.segment(*ends, source=self.segments, color=colour, width="width", line_cap="round")
        plane.colour_bar(self.mapper, "jump size  ‖J − I‖")
        self.arrows = empty("x", "y", "angle", name="arrows")
        marks = dict(color=style.INK, line_color=style.PAPER)
        plot.scatter(source=self.arrows, marker="triangle", angle="angle", size=12, **marks)

        self.nodes, self.saddle = empty("x", "y", name="nodes"), empty("x", "y", name="saddle")
        self.poles = empty("x", "y", "kind", "column", "constant", name="residues")
        self.marks = {"node": plot.scatter(source=self.nodes, size=2, color=style.INK, width=0)}
        for kind, look in MARKS.items():
            view = models.CDSView(filter=models.GroupFilter(column_name="kind", group=kind))
            look = dict(line_color=style.GREEN) | look
            self.marks[kind] = plot.scatter(source=self.poles, view=view, **look)
        plot.scatter(source=self.saddle, size=9, color=style.PAPER, line_color=style.INK, width=2)
        self.items = {
            kind: models.LegendItem(label=kind.split(" sol")[0], renderers=[mark], visible=False)
            for kind, mark in self.marks.items()
        }
        key(plot).items = list(self.items.values())
        tips = "@kind in column @column, |constant| = @constant{%.2g}"
        plot.add_tools(
            models.HoverTool(
                renderers=[self.marks[kind] for kind in MARKS],
                tooltips=tips,
                formatters={"@constant": "printf"},
                visible=False,
            )
        )
        self.k0 = label(plot, text_font_size="15px", text_font_style="bold", y_offset=-24)
        # Not the plot's title: each change of that lays the whole page out again.
        self.heading = label(
            plot,
            name="descent-heading",
            text_baseline="top",
            x_offset=6,
            y_offset=-6,
            **CHIP,
        )
        self.corners = {
            (side, half): label(
                plot,
                f"exp({'' if side == half else '−'}2iθ) decays",
                text_align="right" if side > 0 else "left",
                text_baseline="top" if half > 0 else "bottom",
                x_offset=-6 * side,
                y_offset=-28 if half > 0 else 6,
                text_font_size="12px",
                visible=False,
                **CHIP,
            )
            for side in (1, -1)
            for half in (1, -1)
        }

        self.shown = ""
        self._drawn: Contour | None = None
        arguments: dict[str, Any] = dict(
            source=self.segments, halo=self.halo, plot=plot, poles=self.poles
        )
        arguments["POLES"] = POLES
        for event in (events.MouseMove, events.Tap):
            plot.js_on_event(event, models.CustomJS(args=arguments, code=NEAREST_JS))

        def tagged(attr: str, old: Any, new: Any) -> None:
            if new and new[0] != self.shown:
                pointed(new[0])

        self.halo.on_change("tags", tagged)

    def draw(self, contour: Contour, tol: float) -> None:
        window, sizes = contour.window, contour.segments["size"]
        self.plane.show(window)
        self.mapper.low = tol
        self.signs.data = sign_chart(window, contour.x, contour.t)
        self.segments.data = contour.segments | dict(
            size=np.maximum(sizes, 1e-300), width=np.where(sizes > tol, 4.5, 1.5)
        )
        self.arrows.data = dict(
            x=[k.real for k, _ in contour.arrows],
            y=[k.imag for k, _ in contour.arrows],
            angle=[angle - np.pi / 2 for _, angle in contour.arrows],
        )
        self.nodes.data = dict(x=contour.nodes.real.copy(), y=contour.nodes.imag.copy())
        self.poles.data = dict(
            x=[pole.z.real for pole in contour.poles],
            y=[pole.z.imag for pole in contour.poles],
            kind=[pole.kind for pole in contour.poles],
            column=[pole.column for pole in contour.poles],
            constant=[pole.size for pole in contour.poles],
        )
        kinds = [*self.poles.data["kind"], *["node"] * bool(len(contour.nodes))]
        for kind, item in self.items.items():
            item.visible = kind in kinds
        self._drawn = contour
        self._annotate(contour)

    def highlight(self, name: str) -> None:
        data = self.segments.data
        mine = np.array([other == name for other in data["name"]], dtype=bool)
        live = mine & (np.asarray(data["size"]) > self.mapper.low)
        mine = live if live.any() else mine
        self.shown = name
        self.halo.update(
            data={end: np.asarray(data[end])[mine] for end in self.halo.data}, tags=[name]
        )

    def show_signs(self, shown: bool) -> None:
        self.shading.visible = shown
        if self._drawn is not None:
            self._annotate(self._drawn)

    def _annotate(self, contour: Contour) -> None:
        left, right, bottom, top = contour.window.edges
        k0, inside = contour.k0, bool(left < contour.k0 < right)
        self.saddle.data = dict(x=[k0] * inside, y=[0.0] * inside)
        text, align = ("← k₀", "left") if k0 <= left else ("k₀ →", "right")
        self.k0.update(
            x=float(np.clip(k0, left, right)),
            text="k₀" if inside else text,
            text_align="center" if inside else align,
        )
        self.heading.update(x=left, y=top)
        room = 0.3 * contour.window.across
        for (side, half), words in self.corners.items():
            x, y = right if side > 0 else left, top if half > 0 else bottom
            there = side * (x - k0) > room and half * y > 0 and bool(contour.x or contour.t)
            words.update(x=x, y=y, visible=bool(there and self.shading.visible))
