"""The drawer Export: the data, a figure, the animation, the problem and a script."""

import html
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from dashboard import jobs, style
from dashboard.export import solution as files
from dashboard.export.script import solution_script
from dashboard.views.base import View
from dashboard.views.export_downloads import Downloads
from nutm_core.problem.saving import problem_to_json

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}
LONGEST_LINE = 400  # characters shown of a script's line; samples make longer ones
CODE = (
    "margin: 0; font-size: 11px; line-height: 1.4; white-space: pre-wrap; overflow-wrap: anywhere"
)


class ExportView(View):
    def build(self) -> Any:
        downloads = Downloads(self)
        self.about = style.text(margin=(0, 5))
        self.preview = pn.pane.HTML(disable_math=True, css_classes=["card", "script"], **WIDE)
        self.watch(self.describe, "problem", "tol", "x_range", "t_range", "x", "t", "export_grid")

        def section(title: str, *parts: Any) -> list[Any]:
            return [pn.pane.HTML(title, css_classes=["heading"], margin=(12, 5, 2, 5)), *parts]

        def buttons(*entries: tuple[str, str, Any]) -> pn.Row:
            return pn.Row(*(downloads.button(*e, margin=(3, 5), **WIDE) for e in entries), **WIDE)

        data = {"CSV": "csv", "NumPy": "npz", "netCDF": "nc"}
        pictures = {"PNG": "png", "SVG": "svg", "PDF": "pdf"}
        return pn.Column(
            downloads.layout,
            self.control("export_grid", **WIDE),
            self.about,
            *section(
                "Data",
                buttons(*((k, f"solution.{s}", partial(self.data, s)) for k, s in data.items())),
            ),
            *section(
                "Figure for a paper",
                self.control("export_figure", **WIDE),
                buttons(
                    *((k, f"figure.{s}", partial(self.figure, s)) for k, s in pictures.items())
                ),
            ),
            *section("Animation", buttons(("GIF of q(x) as t runs", "solution.gif", self.film))),
            *section(
                "To do it again",
                buttons(
                    ("Problem (JSON)", "problem.json", self.problem),
                    ("Python script", "solution.py", self.script),
                ),
                self.preview,
            ),
            **WIDE,
        )

    def window(self) -> files.Window:
        store, count = self.store, self.store.export_grid
        (left, right), (start, end) = store.x_range, store.times()
        x, t = np.linspace(left, right, count + 1), np.linspace(start, end, count // 2 + 1)
        return files.Window(x, t, (float(store.x), float(min(store.t, store.t_limit))))

    def code(self) -> str:
        window = self.window()
        return solution_script(self.store.problem, self.store.tol, window.x, window.t, window.point)

    def describe(self) -> None:
        try:
            window, lines = self.window(), self.code().splitlines()
        except ValueError as error:
            style.say(self.about, str(error))
            return
        style.say(
            self.about,
            f"On {window.x[0]:g} ≤ x ≤ {window.x[-1]:g}, {window.t[0]:g} ≤ t ≤ {window.t[-1]:g}."
            " Files carry the problem, the tolerance and the version.",
        )
        short = (line[:LONGEST_LINE] + "…" * (len(line) > LONGEST_LINE) for line in lines)
        self.preview.object = f'<pre style="{CODE}">{html.escape(chr(10).join(short))}</pre>'

    async def data(self, suffix: str) -> files.Made:
        return await self.make(files.data, suffix)

    async def figure(self, suffix: str) -> files.Made:
        return await self.make(files.figure, self.store.export_figure, suffix)

    async def film(self) -> files.Made:
        return await self.make(files.animation)

    async def make(self, function: Any, *args: Any) -> files.Made:
        return await self.run(function, self.window(), *args, priority=jobs.NORMAL, cache=False)

    async def problem(self) -> files.Made:
        return problem_to_json(self.store.problem).encode(), ""

    async def script(self) -> files.Made:
        return self.code().encode(), ""
