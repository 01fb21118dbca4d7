"""The tab Sweep: it runs while it is on show, and keeps its cases until they no longer apply."""

import asyncio
import time
from collections.abc import AsyncIterator
from functools import partial
from typing import Any

import numpy as np
import panel as pn

import nutm_core as nutm
from dashboard import controls, jobs, style
from dashboard.export.figures import Made, saved
from dashboard.export.solution import result_bytes
from dashboard.views.base import View, Work
from dashboard.views.shared import sweeping
from dashboard.views.shared.downloads import Downloads
from dashboard.views.shared.figure import FigureCard
from nutm_core.plot.compute.sweep import SLICES, chart, label, nearest, pole_paths
from nutm_core.plot.figures import sweep as figures
from nutm_core.results.script import sweep_script
from nutm_core.sweeps.case import failure, sweepable, vary
from nutm_core.sweeps.table import Index, SweepTable

OPTIONS = (*sweeping.KEYS, *sweeping.VALUES, "sweep_show")
FILES = {"CSV": "csv", "netCDF": "nc", "PNG": "png", "PDF": "pdf", "Script": "py"}
REDRAW_SECONDS = 0.4
DRAWING_SHARE = 0.15  # of the time, at most: the event loop serves other pages too


class SweepView(View):
    def build(self) -> Any:
        self.table: SweepTable | None = None
        self.cancelled = False
        self.quantity = FigureCard(self, "sweep", 1.5, self.tapped_case)
        self.plane = FigureCard(self, "sweep-plane", tapped=self.tapped_pole)
        first, self.second = (sweeping.fields(self.store, place) for place in (0, 1))
        self.button = pn.widgets.Button(label="Cancel", width=76, margin=(3, 5), align="center")
        self.button.on_click(self.stop_or_resume)
        self.status = style.text(
            align="center", css_classes=["muted", "sweep-status"], min_width=200
        )
        self.trouble = style.text(kind="warning")
        downloads = Downloads(self)
        saves = [
            downloads.button(text, f"sweep.{suffix}", partial(self.file, suffix), margin=(3, 0))
            for text, suffix in FILES.items()
        ]
        self.watch(self.arrange, "problem", *OPTIONS)
        inputs = ("problem", "tol", "x", "t", "x_range", "t_range", *OPTIONS)
        self.running = self.feed(self.compute, self.draw, *inputs)
        return style.column(
            controls.toolbar(self.control("sweep_show"), *first, *self.second, self.button),
            style.row(self.quantity.card, self.plane.card),
            self.trouble,
            downloads.layout,
            controls.toolbar(self.status, *saves),
        )

    # The controls.

    def arrange(self) -> None:
        store, (menu, values) = self.store, self.second
        menu.visible = len(sweepable(store.problem)) > 1 and store.sweep_show not in SLICES
        values.visible = len(sweeping.names(store)) > 1

    def tapped_case(self, *place: float) -> None:
        axes = self.drawn.axes.values()
        self.pick(tuple(nearest(*axis) for axis in zip(axes, place, strict=False)))

    def tapped_pole(self, re: float, im: float) -> None:
        if np.isfinite(poles := self.paths.poles).any():
            closest = np.nanargmin(abs(poles - complex(re, im)))
            self.pick(tuple(map(int, np.unravel_index(closest, poles.shape)[:-1])))

    def stop_or_resume(self, _: object) -> None:
        self.cancelled = not self.cancelled
        self.running.cancel()
        self.running.start()

    def pick(self, index: Index) -> None:
        """Load a case. The values are written out first: their defaults follow the problem."""
        try:
            problem = vary(self.drawn.problem, self.drawn.values(index))
        except nutm.InputError as error:
            style.say(self.trouble, f"That case cannot be loaded: {error}")
            return
        ranges = sweeping.ranges(self.store)
        self.store.apply(
            dict(zip(sweeping.KEYS, ranges, strict=False))
            | dict(zip(sweeping.VALUES, ranges.values(), strict=False))
        )
        self.store.load(problem)

    # The work.

    async def compute(self, work: Work) -> AsyncIterator[tuple[SweepTable, Any, str]]:
        table, show = sweeping.table(self.store), self.store.sweep_show
        if self.table is not None and sweeping.same(table, self.table):
            table = self.table
        else:
            self.table, self.cancelled = table, False
        owed = [] if self.cancelled else [i for i in table.owed()[::-1] if i not in table.cases]
        running: dict[asyncio.Future[Any], Index] = {}
        due = time.monotonic() + REDRAW_SECONDS
        while True:
            while owed and len(running) < 2 * jobs.pool().workers:
                job = work.submit(table.job(owed[-1]), priority=jobs.BACKGROUND)
                running[job] = owed.pop()
            if (now := time.monotonic()) > due or not running:
                work.progress = len(table.cases) / table.size
                yield table, table.dataset(), show
                spent = min(time.monotonic() - now, REDRAW_SECONDS)
                due = now + max(REDRAW_SECONDS, spent / DRAWING_SHARE)
            if not running:
                return
            for done in (await asyncio.wait(running, return_when="FIRST_COMPLETED"))[0]:
                error = done.exception()
                table.cases[running.pop(done)] = failure(error) if error else done.result()

    async def file(self, suffix: str, work: Work) -> Made:
        table = self.table
        if table is None or self.quantity.drawing is None:
            raise nutm.InputError("There is no sweep to save.")
        if suffix == "py":
            return sweep_script(table.problem, table.tol, table.axes, table.points).encode(), ""
        result, left = table.dataset(), table.size - len(table.cases)
        if suffix in ("png", "pdf"):
            cards = (self.quantity, self.plane) if result.sizes["pole"] else (self.quantity,)
            drawings = [card.drawing for card in cards]
            content, _ = await work.submit(saved, drawings, suffix, result.attrs, cache=False)
        else:
            content = await work.submit(result_bytes, result, suffix, cache=False)
        return content, f"{left} cases were still to come." if left else ""

    # The plots.

    def draw(self, state: tuple[SweepTable, Any, str]) -> None:
        table, result, show = state
        self.drawn, self.paths = table, pole_paths(result)
        here = []
        if set(table.axes) <= set(sweepable(self.store.problem)):
            here = [sweeping.current(self.store, name) for name in table.axes]
        self.quantity.show(
            figures.quantity, chart(result, show), here if np.isfinite(here).all() else []
        )
        self.plane.show(figures.poles, self.paths)
        self.button.param.update(
            label="Resume" if self.cancelled else "Cancel", visible=not self.paths.finished
        )
        count = (
            f"{len(table.cases)} of {table.size} cases{', cancelled' if self.cancelled else ''}."
        )
        noted = int((result["notes"].values != "").sum())
        notes = f" {noted} have a note, shown above once loaded." if noted else ""
        style.say(self.status, f"{count} Click one to load it into the other tabs.{notes}")
        sentences = []
        for key, kind in (("reason", "failed"), ("warning", "missed the tolerance")):
            if cases := sorted(index for index, case in table.cases.items() if case.get(key)):
                where = ", ".join(f"{label(n)} = {v:g}" for n, v in table.values(cases[0]).items())
                cause = table.cases[cases[0]][key].rstrip(".")
                sentences.append(f"{len(cases)} {kind} (marked in red). At {where}: {cause}.")
        style.say(self.trouble, " ".join(sentences))
