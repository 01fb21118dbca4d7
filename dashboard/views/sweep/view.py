"""The tab Sweep: it runs while it is on show, and keeps its cases until they no longer apply."""

import asyncio
import time
from collections.abc import AsyncIterator
from functools import partial
from typing import Any

import panel as pn

import nutm_core as nutm
from dashboard import controls, jobs, style
from dashboard.export import sweep as printing
from dashboard.export.chart import SLICES, chart, label
from dashboard.export.script import sweep_script
from dashboard.export.solution import Made, result_bytes
from dashboard.views.base import View
from dashboard.views.export_downloads import Downloads
from dashboard.views.sweep import plan
from dashboard.views.sweep.plots import PolePlot, QuantityPlot
from nutm_core.sweeps.case import failure, sweepable, vary
from nutm_core.sweeps.table import Index, Table

OPTIONS = ("sweep_over", "sweep_and", *plan.VALUES, "sweep_show")
REDRAW_SECONDS = 0.25
DRAWING_SHARE = 0.15  # of the time, at most: the event loop serves other pages too
NOTHING = {
    "shift": "No soliton is reflected in these cases. Show something else.",
    "amplitude": "No soliton stays in x > 0 in these cases.",
    "asymptotic_amplitude": "This needs t > 0, and boundary values for all t.",
}


class SweepView(View):
    def build(self) -> Any:
        self.table: Table | None = None
        self.cancelled = False
        self.drawn: tuple[Any, ...] = ()
        self.quantity: QuantityPlot | None = None
        self.cards = style.card(styles={"flex": "1.5 0 0"}), style.card()
        self.menus, self.boxes = [], []
        fields = []
        for name, values in zip(OPTIONS[:2], plan.VALUES, strict=True):
            self.menus.append(menu := pn.widgets.Select(width=76))
            menu.param.watch(partial(self.chosen, name, values), "value")
            parameter = self.store.param[name]
            fields.append(controls.Field(name, parameter.label, parameter.doc, menu))
            fields.append(self.control(values))
            self.boxes.append(fields[-1][1])
        self.second = fields[2:]
        self.button = pn.widgets.Button(label="Cancel", width=76, margin=(3, 5), align="center")
        self.button.on_click(self.stop_or_resume)
        self.status = style.text(align="center", css_classes=["muted", "sweep-status"])
        self.trouble = style.text(kind="warning")
        downloads = Downloads(self)
        saves = [
            downloads.button(text, f"sweep.{suffix}", partial(self.file, suffix), margin=(3, 2))
            for text, suffix in (
                *(("CSV", "csv"), ("netCDF", "nc")),
                *(("PNG", "png"), ("PDF", "pdf"), ("Script", "py")),
            )
        ]
        self.offering = False
        self.watch(self.offer, "problem", *OPTIONS)
        inputs = ("problem", "tol", "x", "t", "x_range", "t_range", *OPTIONS)
        self.running = self.feed(self.compute, self.draw, *inputs)
        return pn.Column(
            controls.toolbar(self.control("sweep_show"), *fields),
            pn.Row(*self.cards, sizing_mode="stretch_both"),
            self.trouble,
            downloads.layout,
            pn.Row(self.button, self.status, *saves, sizing_mode="stretch_width"),
            sizing_mode="stretch_both",
        )

    # The controls.

    def offer(self) -> None:
        """List the problem's parameters, and show the default values in the empty boxes."""
        ranges = plan.ranges(self.store)
        first, second = (*ranges, "", "")[:2]
        known = {label(name): name for name in sweepable(self.store.problem)}
        others = {"none": ""} | {text: name for text, name in known.items() if name != first}
        self.offering = True
        try:
            self.menus[0].param.update(options=known or {"none": ""}, value=first)
            self.menus[1].param.update(options=others, value=second)
        finally:
            self.offering = False
        for box, name in zip(self.boxes, (first, second), strict=True):
            box.placeholder = ranges.get(name, "")
        self.second[0].visible = len(others) > 1 and self.store.sweep_show not in SLICES
        self.second[1].visible = bool(second)

    def chosen(self, name: str, values: str, event: Any) -> None:
        if not self.offering:
            self.store.apply({name: event.new, values: ""})

    def stop_or_resume(self, _: object) -> None:
        self.cancelled = not self.cancelled
        self.running.cancel()
        self.running.start()

    def pick(self, index: Index) -> None:
        """Load a case. The values are written out first: their defaults follow the problem."""
        assert self.table
        try:
            problem = vary(self.table.problem, self.table.values(index))
        except nutm.InputError as error:
            style.say(self.trouble, f"That case cannot be loaded: {error}")
            return
        ranges = plan.ranges(self.store)
        self.store.apply(
            dict(zip(OPTIONS[:2], ranges, strict=False))
            | dict(zip(plan.VALUES, ranges.values(), strict=False))
        )
        self.store.load(problem)

    # The work.

    async def compute(self) -> AsyncIterator[tuple[Table, Any, str]]:
        table, show = plan.table(self.store), self.store.sweep_show
        if self.table is not None and plan.same(table, self.table):
            table = self.table
        else:
            self.table, self.cancelled = table, False
        owed = [] if self.cancelled else [i for i in table.owed()[::-1] if i not in table.cases]
        running: dict[asyncio.Future[Any], Index] = {}
        due = time.monotonic() + REDRAW_SECONDS * (self.quantity is None)  # let the page open
        try:
            while True:
                while owed and len(running) < 2 * jobs.pool().workers:
                    job = jobs.pool().submit(table.job(owed[-1]), priority=jobs.BACKGROUND)
                    running[asyncio.wrap_future(job)] = owed.pop()
                if (now := time.monotonic()) > due or not running:
                    self.progress = len(table.cases) / table.size
                    yield table, table.dataset(), show
                    spent = min(time.monotonic() - now, REDRAW_SECONDS)
                    due = now + max(REDRAW_SECONDS, spent / DRAWING_SHARE)
                if not running:
                    return
                for done in (await asyncio.wait(running, return_when="FIRST_COMPLETED"))[0]:
                    error = done.exception()
                    table.cases[running.pop(done)] = failure(error) if error else done.result()
        finally:
            for future in running:
                future.cancel()

    async def file(self, suffix: str) -> Made:
        table = self.table
        if table is None:
            raise nutm.InputError("There is no sweep to save.")
        if suffix == "py":
            return sweep_script(table.problem, table.tol, table.axes, table.points).encode(), ""
        make: Any = result_bytes
        if suffix in ("png", "pdf"):
            make = partial(printing.figure, show=self.drawn[1])
        job = jobs.pool().submit(partial(make, table.dataset(), suffix=suffix), cache=False)
        left = table.size - len(table.cases)
        return await asyncio.wrap_future(job), f"{left} cases were still to come." * bool(left)

    # The plots.

    def draw(self, state: tuple[Table, Any, str]) -> None:
        table, result, show = state
        drawn, finished = chart(result, show), len(table.cases) == table.size
        if self.quantity is None or self.drawn != (table, show):
            self.drawn = table, show
            self.quantity = QuantityPlot(drawn, len(table.axes), self.pick)
            self.plane = PolePlot(drawn, self.pick)
            self.cards[0].objects, self.cards[1].objects = [self.quantity.plot], [self.plane.plot]
            self.restyle()
        failed, missed = (result[name].values != "" for name in ("reason", "warning"))
        nothing = finished and drawn.empty and not failed.all()
        self.quantity.draw(drawn, failed | missed, NOTHING.get(show, "") * nothing)
        if set(table.axes) <= set(sweepable(self.store.problem)):
            self.quantity.locate([plan.current(self.store, name) for name in table.axes])
        self.plane.draw(result, finished)
        self.button.param.update(
            label="Resume" if self.cancelled else "Cancel", visible=not finished
        )
        noted = int((result["notes"].values != "").sum())
        style.say(
            self.status,
            f"{len(table.cases)} of {table.size} cases{', cancelled' * self.cancelled}."
            " Click one to load it into the other tabs."
            + f" {noted} have a note, shown above once loaded."
            * bool(noted),
        )
        sentences = []
        for key, kind in (("reason", "failed"), ("warning", "missed the tolerance")):
            if cases := sorted(index for index, case in table.cases.items() if case.get(key)):
                where = ", ".join(f"{label(n)} = {v:g}" for n, v in table.values(cases[0]).items())
                cause = table.cases[cases[0]][key].rstrip(".")
                sentences.append(f"{len(cases)} {kind} (marked in red). At {where}: {cause}.")
        style.say(self.trouble, " ".join(sentences))
