"""The tab Spectrum: the poles in the k-plane, and the spectral functions along the axes."""

import math
from collections.abc import AsyncIterator
from typing import Any

import panel as pn
from bokeh import models

from dashboard import controls, style
from dashboard.jobs import BACKGROUND
from dashboard.views.base import View
from dashboard.views.kplane.buttons import Buttons, among
from dashboard.views.kplane.plane import Plane, empty, label
from dashboard.views.kplane.table import table_pane
from dashboard.views.spectrum import jobs, table
from dashboard.views.spectrum.editor import HINT, Editor
from dashboard.views.spectrum.graphs import Graphs

# Values computed, and how much they are enlarged: a first impression, then the picture.
RESOLUTIONS = ((900, 6), (9_000, 4))


class SpectrumView(View):
    def build(self) -> Any:
        store = self.store
        self.plane = Plane("spectrum", "Poles", self.reshaped, self.moved)
        self.build_marks(self.plane.plot)
        self.editor = Editor(store, self.plane)
        self.graphs = Graphs()
        self.summary, self.hint = style.text(), style.text(kind="note")
        self.table = table_pane("solitons", "17vh")
        self.pages, self.colourings = Buttons(store, "curves"), Buttons(store, "colouring")
        self.reach = self.control("k_max", width=190)
        self.fit = pn.widgets.Button(label="Fit poles", margin=(3, 5), align="center")
        self.fit.on_click(lambda _: store.apply({"pole_window": None}))

        framing = "problem", "tol", "pole_window"
        self.feeds = [self.feed(self.compute_poles, self.draw_poles, *framing)]
        self.feed(self.compute_graphs, self.draw_graphs, "problem", "tol", "curves", "k_max")
        self.feeds.append(self.feed(self.compute_colours, self.draw_colours, *framing, "colouring"))
        self.watch(self.arrange, "problem", "boundary", "curves", "pole_window")
        self.watch(self.editor.follow, "boundary", "poles")
        self.watch(lambda: self.plane.retheme(store.dark), "dark")

        bar = controls.toolbar(self.colourings.field, self.pages.field, self.reach, self.fit)
        left = style.card(self.plane.plot, self.hint, self.summary, self.table)
        left.styles, self.graphs.layout.styles = {"flex": "5 0 0"}, {"flex": "4 0 0"}
        body = pn.Row(left, self.graphs.layout, sizing_mode="stretch_both")
        return pn.Column(bar, body, sizing_mode="stretch_both")

    def build_marks(self, plot: Any) -> None:
        plot.add_layout(models.Span(location=0, dimension="width", line_color=style.INK))
        plot.add_layout(models.Span(location=0, dimension="height", line_color=style.GREY))
        self.strip = models.Span(
            location=0, dimension="width", line_color=style.INK, line_dash="dashed", visible=False
        )
        plot.add_layout(self.strip)
        self.strip_label = label(
            plot,
            "edge of the strip of analyticity",
            text_font_size="12px",
            text_baseline="top",
            x_offset=6,
            y_offset=-4,
            visible=False,
        )
        self.poles = empty("x", "y", "number", "amplitude", "velocity", name="poles")
        dots = plot.scatter(source=self.poles, size=11, color=style.GREEN, line_color=style.PAPER)
        plot.text(
            text="number",
            source=self.poles,
            x_offset=10,
            y_offset=-6,
            text_color=style.INK,
            text_font={"value": style.FONT},
            text_font_size="12px",
            background_fill_color=style.PAPER,
            background_fill_alpha=0.8,
            border_radius=4,
            padding=(3, 1),
        )
        tips = [("amplitude", "@amplitude"), ("velocity", "@velocity")]
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tips, visible=False))

    def chosen(self, name: str, choices: dict[str, tuple[str, ...]]) -> str:
        return among(self.store, name, choices[jobs.kind(self.store.problem)])

    async def compute_poles(self) -> Any:
        return await self.run(jobs.poles, self.store.pole_window, self.plane.aspect)

    async def compute_graphs(self) -> Any:
        page = self.chosen("curves", jobs.PAGES)
        return await self.run(jobs.graphs, page, self.store.k_max), page == "tails"

    async def compute_colours(self) -> AsyncIterator[Any]:
        name = self.chosen("colouring", jobs.COLOURINGS)
        if name == "none" or getattr(self.store.problem, name, True) is None:
            yield None, "Poles"
            return
        framing = self.store.pole_window, self.plane.aspect
        quadrant = jobs.in_quadrant(self.store.problem, name)
        title = f"Poles, over {jobs.SYMBOLS.get(name, name)}(k)" + " in its quadrant" * quadrant
        for resolution in RESOLUTIONS:
            picture = await self.run(jobs.colours, name, *framing, *resolution, priority=BACKGROUND)
            yield picture, title

    def draw_poles(self, poles: jobs.Poles) -> None:
        self.plane.show(poles.window)
        self.poles.data = dict(
            x=[soliton.pole.real for soliton in poles.solitons],
            y=[soliton.pole.imag for soliton in poles.solitons],
            number=[str(index + 1) for index in range(len(poles.solitons))],
            amplitude=[soliton.amplitude for soliton in poles.solitons],
            velocity=[soliton.velocity for soliton in poles.solitons],
        )
        left, _, bottom, top = poles.window.edges
        depth = -(poles.strip or 0.0)
        self.strip.update(location=depth, visible=bool(depth))
        room = bool(depth) and bottom + 0.06 * (top - bottom) < depth
        self.strip_label.update(x=left, y=depth, visible=room)
        self.table.object = table.solitons(poles, self.store.problem.lam)
        style.say(self.summary, table.summary(poles, math.isinf(self.store.t_limit)))

    def draw_graphs(self, result: tuple[list[jobs.Graph], bool]) -> None:
        if self.graphs.draw(*result):
            self.restyle()

    def draw_colours(self, result: tuple[Any, str]) -> None:
        picture, self.plane.plot.title.text = result
        self.plane.colour(picture)
        self.plane.phase_bar.show(picture is not None)

    def arrange(self) -> None:
        store, kind = self.store, jobs.kind(self.store.problem)
        self.pages.offer(jobs.PAGES[kind])
        self.colourings.offer(jobs.COLOURINGS[kind])
        self.reach.visible = store.curves != "tails"
        self.fit.visible = store.pole_window is not None
        style.say(self.hint, HINT if self.editor.active else "")

    def moved(self, disc: tuple[float, float, float]) -> None:
        self.store.apply({"pole_window": disc})

    def reshaped(self) -> None:
        for feed in self.feeds:
            feed.start()
