"""The mass and the energy of the computed solution, through the window's times."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np

from dashboard import style
from dashboard.views.base import Work
from dashboard.views.shared.page import Page
from nutm_core import checks
from nutm_core.arrays import Array
from nutm_core.checks.integrals import Conserved
from nutm_core.plot.figures import accuracy as figures

TIMES = 5
TITLES = {"mass": "Mass ∫|q|² dx", "energy": "Energy ∫(|qₓ|² − λ|q|⁴) dx + ρ|q(0, t)|²"}
CLOSED = (
    "Each time is solved on its own, so nothing but accuracy keeps these constant. The integrals"
    " stop where the fast waves are no longer followed; what lies beyond is estimated from the"
    " spectrum, and explains a change that exceeds the error."
)
ROBIN = " The term in ρ is the Robin wall's."
OPEN = (
    "Without a Dirichlet, Neumann or Robin wall, mass and energy flow through x = 0 and are not"
    " conserved: they change as solitons and radiation come and go. There is no term in ρ."
)
INFINITE = " A jump, in q₀ or at the corner, gives infinite energy; only a part is shown."

DRIVEN = " What the drive has put in by then is taken off each change."

History = tuple[bool, Array, tuple[Conserved, ...]]  # whether there is a wall; the times


class Conservation(Page):
    def build(self) -> Any:
        self.values = {name: self.figure(name) for name in TITLES}
        self.changes = {name: self.figure(f"{name}-change", 1.3) for name in TITLES}
        self.feed(self.compute, self.draw, "t_range")
        columns = [style.column(self.values[name].card, self.changes[name].card) for name in TITLES]
        return self.frame(CLOSED, cells=columns)

    async def compute(self, work: Work) -> AsyncIterator[History]:
        times = np.linspace(*self.store.times(), TIMES + 1)[1:]
        async for found in work.series(checks.conserved, [(t,) for t in times]):
            yield work.problem.wall is not None, times[: len(found)], found

    def draw(self, result: History) -> None:
        walled, t, found = result
        for name, title in TITLES.items():
            integrals = [getattr(each, name) for each in found]
            title = title if walled else title.partition(" + ")[0]
            self.values[name].show(figures.integral, name, title, t, integrals)
            if np.isfinite([each.initial + each.entered for each in integrals]).all():
                self.changes[name].show(figures.integral_change, t, integrals)
            else:
                self.changes[name].hide()
        caption = CLOSED + ROBIN * walled + INFINITE * bool(np.isinf(found[0].energy.outside))
        if found[-1].mass.entered:
            caption += DRIVEN
        style.say(self.caption, caption if walled or self.store.whole_line else OPEN)
