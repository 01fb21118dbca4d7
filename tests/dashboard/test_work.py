"""Long work in a view, and edits that cross an update."""

import asyncio
import time

import panel as pn
import pytest
from bokeh.document import Document

from dashboard import compat, jobs
from dashboard.store import Store
from dashboard.views.base import View, work


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


class Slow(View):
    def build(self):
        self.drawn = []
        self.source = self.feed(self.compute, self.drawn.append)
        return pn.Spacer()

    async def compute(self, work):
        yield work.tol
        for step in range(3):
            work.progress = step / 4
            await work.submit(time.sleep, 0.3, cache=False)
        yield "done"


def test_past_its_budget_work_pauses_and_offers_to_go_on_or_to_loosen(monkeypatch):
    async def scenario():
        monkeypatch.setattr(work, "BUDGET_SECONDS", 0.01)
        view = Slow(Store(tol=1e-8))
        layout = pn.panel(view)

        def offered():
            return {one.label: one for one in layout.select(pn.widgets.Button) if one.visible}

        await until(lambda: "Go on" in offered())
        assert any(pane.object.startswith("Paused at") for pane in layout.select(pn.pane.HTML))
        offered()["Loosen the tolerance to 1e-6"].clicks += 1
        await until(lambda: len(view.drawn) == 2 and view.source.work.paused)
        monkeypatch.setattr(work, "BUDGET_SECONDS", 600)
        await until(lambda: "Loosen the tolerance to 1e-4" in offered())
        offered()["Go on"].clicks += 1
        await until(lambda: not view.source.busy)
        view.close()
        return view.drawn

    assert asyncio.run(scenario()) == [1e-8, 1e-6, "done"]


def test_an_edit_on_its_way_is_not_lost_when_python_sets_the_widget():
    if "edits_win" not in [patch.name for patch in compat.active()]:
        pytest.skip("the patch is off for this release of Panel")
    compat.install()
    box, document = pn.widgets.TextInput(value="1"), Document()
    box.get_root(document)
    box._events["value"] = "typed"  # received from the browser, and not yet passed on
    box.value = "2"
    box._change_event(document)
    assert box.value == "typed"


def test_patches_are_off_on_a_release_that_they_were_not_tested_with(monkeypatch):
    monkeypatch.setattr(compat, "version", lambda library: "9.0.0")
    assert compat.active() == []


def test_each_keeps_to_its_room_and_ends_with_the_run():
    async def scenario():
        run, begun = work.Work(Store().problem, 1e-6, jobs.Visitor()), []

        async def step(number):
            begun.append(number)
            await asyncio.sleep(0 if number < 3 else 3600)

        going = run.start(run.each(step, range(9), room=2))
        await until(lambda: len(begun) == 5)
        run.close()
        await until(going.cancelled)
        return begun

    assert asyncio.run(scenario()) == [0, 1, 2, 3, 4]
