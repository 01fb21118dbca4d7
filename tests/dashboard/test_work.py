"""Long work in a view, and edits that cross an update."""

import asyncio
import time
import timeit

import panel as pn
import pytest
from bokeh.document import Document

from dashboard import compat, jobs
from dashboard.store import Store
from dashboard.views.base import View, work
from dashboard.views.shared.downloads import Downloads

# A job that uses a third of a second of processor time.
BURN = (
    timeit.timeit,
    "while time.process_time() < end: 0",
    "import time; end = time.process_time() + 0.3",
    time.time,
    1,
)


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
            await work.submit(*BURN, cache=False)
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


def test_an_export_outlasts_the_budget_and_its_drawer_but_not_the_page(monkeypatch):
    class Drawer(View):
        def build(self):
            self.downloads = Downloads(self)
            return pn.Column(self.downloads.layout, self.downloads.button("Save", "a.txt", make))

    async def make(work):
        begun.append(work)
        for _ in range(2):
            await work.submit(*BURN, cache=False)
        return b"made", ""

    async def scenario():
        view = Drawer()
        (button,) = pn.panel(view).select(pn.widgets.Button)
        button.clicks += 1
        await until(lambda: begun)
        view.visible = False
        await until(lambda: view.downloads.count)
        assert len(begun) == 1 and begun[0].account.spent > 0.4
        assert bytes(view.downloads.file.data["content"][0]) == b"made"
        view.visible = True
        await until(lambda: not view.downloads.feeds[0].busy)
        button.clicks += 1
        await until(lambda: len(begun) == 2)
        view.close()
        assert not view.downloads.feeds[0].busy

    begun = []
    monkeypatch.setattr(work, "BUDGET_SECONDS", 0.01)
    asyncio.run(scenario())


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


@pytest.mark.parametrize("pause, lengths", [(-1, [2, 3, 4]), (600, [4])])
def test_a_series_is_drawn_when_it_is_due_and_at_its_end(pause, lengths, monkeypatch):
    async def run(function, number):
        return function(number)

    async def scenario():
        one = work.Work(Store().problem, 1e-6, jobs.Visitor())
        monkeypatch.setattr(one, "run", run)
        return [found async for found in one.series(abs, [(0,), (-1,), (2,), (-3,)])]

    monkeypatch.setattr(work, "REDRAW_SECONDS", pause)
    assert asyncio.run(scenario()) == [tuple(range(length)) for length in lengths]
