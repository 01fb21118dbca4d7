"""Three experiments on the contour: more nodes, later times, and the 1/k tails."""

from collections.abc import AsyncIterator
from functools import partial
from typing import Any

import numpy as np

from dashboard import style
from dashboard.views import point
from dashboard.views.base import Work
from dashboard.views.shared.page import Page
from nutm_core.arrays import Array
from nutm_core.checks import experiments
from nutm_core.plot.compute import accuracy
from nutm_core.plot.compute.long_time import equation
from nutm_core.plot.compute.trace import PLOTTED_ROUNDING
from nutm_core.plot.figures import accuracy as figures

NODES = 384  # on each of the two contours that are compared
TIMES = 2.0 ** np.array([-2, -1, 0, 1, 2, 3, 5, 7, 10])  # closer where the axes begin to fail

Along = tuple[str, Array, tuple[experiments.TwoContours, ...]]  # the ray, the times, the results


class ConvergencePage(Page):
    def build(self) -> Any:
        self.errors, self.nodes = self.figure("convergence", 1.4), self.figure("collocation")
        store = self.store
        self.feed(
            lambda work: work.run(accuracy.convergence, store.x, store.t), self.draw, "x", "t"
        )
        return self.frame("", *point.sliders(self))

    def draw(self, found: accuracy.Convergence) -> None:
        self.errors.show(figures.convergence, found)
        self.nodes.show(figures.nodes, found)
        lesson = (
            "A straight line on this scale is spectral convergence: each few nodes more give"
            " another digit, until rounding or the truncation of the contour takes over."
            if (found.equal.error > PLOTTED_ROUNDING).any()
            else "Here the jumps cancel or are negligible: only poles count, and need no nodes."
        )
        compared = f"The contour, solved with more and more nodes and compared with {found.against}"
        style.say(self.caption, f"{compared}. {lesson}")


class DeformationPage(Page):
    def build(self) -> Any:
        self.errors, self.needed = self.figure("deformation"), self.figure("needed")
        self.feed(self.compute, self.draw, "x", "t")
        return self.frame("", *point.sliders(self))

    async def compute(self, work: Work) -> AsyncIterator[Along]:
        store, origin = self.store, work.problem.origin
        speed = (store.x - origin) / (store.t or 1)
        ray = equation(origin, float(f"{speed:.4g}"))
        times = TIMES / work.problem.scale**2
        if store.t_limit <= times[-1]:
            times = np.geomspace(1 / 64, 1, 7) * store.t_limit
        cases = [(origin + speed * t, t, NODES) for t in times]
        async for found in work.series(experiments.deformation, cases):
            yield ray, times[: len(found)], found

    def draw(self, result: Along) -> None:
        ray, t, found = result
        self.errors.show(figures.deformation_errors, t, found, NODES)
        self.needed.show(figures.deformation_nodes, t, found)
        style.say(
            self.caption,
            f"Along the ray {ray} through the chosen point. On the axes exp(2iθ) turns"
            " ever faster, so the nodes needed grow like t (the curve ends where they are too many"
            " to count) and a fixed number loses every digit. On the deformed contour it decays"
            " instead, and late times cost no more than early ones. The axes are cut a little"
            " past the saddle, which also shows as an error where the jump has 1/k tails. No"
            " error is drawn below the solver's own estimate, against whose value it is measured.",
        )


class TailsPage(Page):
    def obstacle(self) -> str:
        if self.store.problem.whole_line:
            return "The 1/k tails come from the corner at a wall. With no wall there is no cross."
        if np.isinf(self.store.t_limit):
            return ""
        return "With a finite T the tail of Γ oscillates like exp(4ik²T): no 1/k term removes it."

    def build(self) -> Any:
        errors, sizes = self.figure("tails"), self.figure("jumps")
        self.feed(
            lambda work: work.run(accuracy.tail_sizes), partial(sizes.show, figures.tail_sizes)
        )
        self.feed(self.errors, lambda found: errors.show(figures.tail_errors, *found), "tails_x")
        caption = (
            "At t = 0 nothing damps the jumps, and γ and Γ fall only like 1/k. Cutting the cross"
            " far out then leaves an error that no number of nodes removes. Subtracting the"
            " first term leaves 1/k², and a lower floor; if q₀(0) = 0 there is no such term, and"
            " the two curves coincide. The solver fits rational functions, which carry every term:"
            " its curve is for falling tolerances, and counts their poles as nodes."
        )
        return self.frame(caption, self.control("tails_x"))

    async def errors(self, work: Work) -> AsyncIterator[tuple[float, dict[str, accuracy.Errors]]]:
        x, found = self.store.tails_x / work.problem.scale, {}
        runs = {terms: work.run(accuracy.tail_errors, x, terms) for terms in figures.TAILS}
        for terms, run in runs.items():
            found[terms] = await run
            yield x, dict(found)
