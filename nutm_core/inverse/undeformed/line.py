"""One version of r on the undeformed line: its values in a window, and what they would cost."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nutm_core.arrays import Array, count_distinct
from nutm_core.errors import AccuracyError
from nutm_core.inverse.undeformed.driven import lay_out_driven
from nutm_core.inverse.undeformed.jump import Jump
from nutm_core.inverse.undeformed.layout import Layout, lay_out
from nutm_core.inverse.undeformed.slices import MOST_ROWS, SliceSolver
from nutm_core.inverse.undeformed.survey import Survey, survey
from nutm_core.inverse.undeformed.tail import Tail, fit_tail
from nutm_core.inverse.undeformed.times import at_points
from nutm_core.inverse.undeformed.transport import panel_count, slowing, solve_cost
from nutm_core.scattering.data import PoleFree

MOST_DIGITS = 34.0  # e^−34 is rounding
NODE = 5  # points of a grid that cost as much as a node on the imaginary axis
MOST_MISFIT = 10.0  # of a series for the tail, in units of the error aimed at
NARROWEST = 0.01  # the least range of x that is transported, times the range of k
GENTLE, STEEP = 3.0, 6.0  # tilts of the line above ℝ: where rounding matters, and where not
# A wave of wavenumber K passes a point in no less than about PASSAGE/(4K²).
PASSAGE, FEWEST_TIMES = 24.0, 14
# Costs in seconds on one core: of a grid point in a transfer matrix of the Lax pair, in a solve and
# in a panel; of a panel for each batch of times and for each time; and of a value in a table.
SAMPLE, SOLVE, CARRY, BATCH, PANEL, VALUE = 2e-6, 1.5e-6, 6e-8, 8e-4, 4e-4, 3e-8
SET_UP, WITNESS_ROWS = 0.015, 3


@dataclass(frozen=True)
class Window:
    """The ranges of x and t of some points, and how many different values each takes."""

    x: tuple[float, float]
    t: tuple[float, float]
    columns: int
    rows: int

    @classmethod
    def around(cls, x: Array, t: Array) -> "Window":
        return cls((x.min(), x.max()), (t.min(), t.max()), count_distinct(x), count_distinct(t))


class Line:
    """Solves to about `small`. With a `tail`, which is subtracted from r, only at t = 0."""

    def __init__(self, data: PoleFree, small: float, tail: Tail | None = None) -> None:
        self.data, self.small, self.tail = data, small, tail
        self.misfit = tail.misfit if tail else 0.0
        self._depth = float(np.sqrt(-np.log(small)))
        self._digits = min(self._depth**2 + data.log_tau.depth, MOST_DIGITS)

    @cached_property
    def survey(self) -> Survey:
        data, tail = self.data, self.tail
        if tail is not None:
            data = replace(data, above=lambda k: self.data.above(k) - tail(k))
        return survey(data, self.small)

    def prepare(self) -> None:
        """Make the survey. A driven wall needs none, since it knows its sources."""
        _ = self.data.driving or self.survey

    @cached_property
    def _without_tail(self) -> "Line":
        tail = fit_tail(self.data, self.small)
        return Line(replace(self.data, band=tail.start), self.small, tail)

    def _serving(self, window: Window) -> "Line | None":
        """A tail is faded out for t > 0, and subtracted at t = 0; no grid serves both."""
        if window.t[0] or self.data.driving or not self.survey.has_tail:
            return self
        return None if window.t[1] else self._without_tail

    def _layout(self, window: Window) -> Layout:
        if self.data.driving:
            return lay_out_driven(self.data, window.x, window.t, self._depth, self._digits)
        return lay_out(self.survey, self.data.poles, window.x, window.t, self._depth, self._digits)

    def _fewest_times(self, layout: Layout, window: Window) -> int:
        fastest = max(-layout.low, layout.high, 2 * np.abs(self.data.poles).max(initial=0))
        return max(int(4 * fastest**2 * (window.t[1] - window.t[0]) / PASSAGE), FEWEST_TIMES)

    def cost(self, window: Window) -> float:
        """With the witness's, in about the seconds that one core takes; infinite if too large."""
        line = self._serving(window)
        if line is None or not (layout := line._layout(window)).is_feasible:
            return np.inf
        if line.misfit > MOST_MISFIT * self.small:
            return np.inf
        poles, size = self.data.poles, layout.size
        panels = panel_count(float(np.ptp(layout.support)), poles, window.x[1] - window.x[0])
        between = solve_cost(self.data.log_tau)
        panels = min(panels, int(window.columns * (1 + between)))
        rows = min(window.rows, 2 * self._fewest_times(layout, window))
        rows += min(window.rows, WITNESS_ROWS)
        solve = size * SOLVE * slowing(self.data.log_tau)
        values = window.columns * (1 + len(poles)) ** 2 * VALUE
        shared = (
            SET_UP
            + (size + NODE * layout.nodes) * self.data.effort * SAMPLE
            + panels * BATCH * (2 + rows / MOST_ROWS)
        )
        return shared + rows * (solve + panels * (PANEL + size * CARRY) + values)

    def slices(self, window: Window, farther: float = 0.0) -> SliceSolver:
        """For this window, solved at its right end or the share `farther` of its width beyond."""
        line = self._serving(window)
        if line is None or not (layout := line._layout(window)).is_feasible:
            raise AccuracyError("r has too long a tail for a grid at these times.")
        start, span = window.x[0], (window.x[1] - window.x[0]) * (1 + farther)
        span += NARROWEST / np.ptp(layout.support)
        layout = line._layout(replace(window, x=(start, start + span)))
        tilt = GENTLE if self._digits > MOST_DIGITS - 2 * STEEP else STEEP
        return SliceSolver(Jump(line.data, layout, tilt, line.tail), span, self.small)

    def __call__(self, x: Array, t: Array) -> Array:
        """Rows q, q_x and the error that is known without a witness."""
        window = Window.around(x, t)
        slices = self.slices(window)
        values = at_points(slices, x, t, self.small, self._fewest_times(slices.layout, window))
        values[2] += (self._serving(window) or self).misfit
        return values
