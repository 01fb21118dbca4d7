"""Views away from any server, as in a notebook."""

import asyncio
import operator
from dataclasses import replace

import numpy as np
import panel as pn

import nutm_core as nutm
from dashboard.live.surface import Surface
from dashboard.store import Store
from dashboard.views.base import View
from dashboard.views.descent.view import DescentView
from dashboard.views.shared import painting
from dashboard.views.shared.figure import FigureCard
from dashboard.views.solution.view import SolutionView
from nutm_core.plot.compute.canvas import Canvas, blank
from nutm_core.plot.compute.picture import Picture
from nutm_core.plot.compute.slices import spelled
from nutm_core.plot.figures.graph import Graph, scale
from nutm_core.plot.theme import SEQUENTIAL

SOLITON = dict(q0="sech(x)", lam=1, boundary="neumann")


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


class Probe(View):
    """Draws q at the chosen point; at t = 7 it never finishes, and at t = 8 it is refused."""

    def build(self):
        self.drawn, self.started, self.stopped = [], [], []
        self.source = self.feed(self.compute, self.drawn.append, "t")
        return pn.Spacer()

    async def compute(self, work):
        t = self.store.t
        self.started.append(t)
        try:
            if t == 7:
                await asyncio.Event().wait()
            return await work.run(operator.call, 0.0, -1.0 if t == 8 else t)
        finally:
            self.stopped.append(t)


def test_a_view_computes_only_while_visible_and_only_the_latest_state():
    async def scenario():
        view = Probe(Store(**SOLITON, t=7))
        pn.panel(view)
        await until(lambda: view.started)
        for t in (2, 3, 4):
            view.store.apply({"t": t})
        await until(lambda: view.drawn)
        assert view.started == view.stopped == [7, 4]
        assert abs(view.drawn[0] - np.exp(4j)) < 1e-6

        view.visible = False
        view.store.apply({"t": 5})
        await asyncio.sleep(0.05)
        assert view.started == [7, 4]
        view.visible = True
        await until(lambda: len(view.drawn) == 2)
        assert abs(view.drawn[1] - np.exp(5j)) < 1e-6

        view.store.apply({"t": 8})
        await until(lambda: view.source.failure)
        assert "negative" in view.source.failure and len(view.drawn) == 2

        view.store.apply({"t": 7})
        await until(lambda: view.started[-1] == 7)
        view.close()
        view.store.apply({"t": 1})
        await until(lambda: view.stopped[-1] == 7)
        assert view.started[-1] == 7

    asyncio.run(scenario())


def test_the_solution_tab_works_alone():
    async def scenario():
        view = SolutionView(Store(**SOLITON, x_range=(0, 4), t_range=(1, 2)))
        source = pn.panel(view).get_root().select_one({"name": "second"})
        await until(lambda: source.data["image"] and source.data["image"][0].shape == (128, 200))
        await until(lambda: source.data["done"] == [1])
        view.close()
        return source.data["image"][0]

    x, t = np.linspace(0, 4, 200), np.linspace(1, 2, 128)[:, None]
    assert abs(asyncio.run(scenario()) - np.cos(t) / np.cosh(x)).max() < 2e-6


def test_a_reading_has_the_digits_that_its_error_allows():
    assert spelled(2e6, 1, -0.123456 - 1e-9j, 3e-4) == "q(2e6, 1) = −0.1235 − 0.0000 i ± 3e−4"


def test_a_preview_is_labelled_and_the_picture_after_it_is_not(monkeypatch):
    previewed = asyncio.Event()

    async def after_the_preview(*job, sample=painting._sample):
        await previewed.wait()
        await sample(*job)

    monkeypatch.setattr(painting, "_sample", after_the_preview)

    async def scenario():
        view = SolutionView(Store(**SOLITON, x_range=(0, 3), t_range=(0, 1.5)))
        root, shown = pn.panel(view).get_root(), []
        source, caveat = (root.select_one({"name": name}) for name in ("abs", "abs-caveat"))
        source.on_change("data", lambda attr, old, new: shown.append((new, caveat.visible)))
        await until(lambda: shown)
        previewed.set()
        await until(lambda: not caveat.visible)
        view.close()
        return shown

    (rough, labelled), *_, (final, still) = asyncio.run(scenario())
    assert labelled and not still
    for data, allowed in ((rough, 0.01), (final, 2e-6)):
        image = data["image"][0]
        assert abs(image - 1 / np.cosh(np.linspace(0, 3, image.shape[1]))).max() < allowed


def test_the_surface_is_labelled_while_any_of_it_is_a_preview():
    surface, nodes, ones = Surface(), np.arange(3.0), np.ones((3, 3))
    for last, labelled in ((np.nan, True), (1e-8, False)):
        picture = Picture(nodes, nodes, ones + 0j, ones * [1e-8, 1e-8, last], ones < 0, 1e-6)
        surface.draw(picture, "abs", False)
        assert ("preview" in surface.figure["layout"]["title"]["text"]) == labelled


def test_a_contour_that_the_error_estimate_refines_is_drawn_again():
    class Hasty(DescentView):
        async def compute_contour(self, work):
            async for first in super().compute_contour(work):
                rough = replace(first.segments, size=2 * first.segments.size)
                yield replace(first, segments=rough, nodes=first.nodes[:3])

    store = Store()
    nodes = nutm.solve(store.problem, store.tol).contour(store.x, store.t).nodes

    async def scenario():
        view = Hasty(store)
        source = pn.panel(view).get_root().select_one({"name": "nodes"})
        await until(lambda: len(source.data["x"]) == len(nodes))
        view.close()
        return source.data["x"] + 1j * np.array(source.data["y"])

    np.testing.assert_allclose(asyncio.run(scenario()), nodes)


def test_a_figure_that_is_updated_in_place_follows_its_data_with_its_axes_and_colours():
    def growing(size):
        graph, s = Graph(f"Up to {size}", "s", "square"), np.arange(size + 1.0)
        graph.image("Map", s, s, s * s[:, None], "product", scale(SEQUENTIAL, (0, size**2)))
        graph.line("Square", s, s**2, "red")
        return graph.figure()

    card, plots = FigureCard(View(), "test"), set()
    for size in (3, 9, 2):
        card.show(growing, size)
        plots.add(plot := card.card[0].object)
        assert size <= plot.x_range.end < size + 1 and size**2 <= plot.y_range.end < 1.2 * size**2
        assert (plot.title.text, plot.right[0].color_mapper.high) == (f"Up to {size}", size**2)
    assert len(plots) == 1


def test_data_that_the_whole_line_refuses_gives_one_error_and_not_two():
    async def scenario():
        view = SolutionView(Store(q0="x exp(-x)", tol=1e-3, t_range=(0, 0.5), t=0.2))
        view.store.apply({"boundary": "none"})
        pn.panel(view)
        feeds = view.visit.feeds
        await until(lambda: not any(feed.busy for feed in feeds))
        view.close()
        return view.store.error.field, {feed.failure for feed in feeds}

    assert asyncio.run(scenario()) == ("q0", {""})


def test_a_picture_explains_the_worst_of_its_parts():
    canvas = Canvas(blank((0, 1), (0, 1), (3, 3), 1e-6), 1)
    for row, error in enumerate((1e-5, 0.5, 1e-3)):
        part = nutm.Evaluation(np.ones(3), np.ones(3), np.full(3, error), f"by {error}.", 1)
        canvas.fill(3 * row + np.arange(3), part)
    assert canvas.picture.warning.endswith(
        "9 of 9 points, by up to 5e-01. In the worst part, by 0.5."
    )
