"""The square round the saddle: where it goes, and how its jumps are eliminated.

Inside the square the solution is not conjugated by δ, and is smooth on each leg. The diagonal
jumps on the square's sides and on ℝ form a scalar problem that δ itself solves. Eliminating them
leaves the conjugated equations everywhere, with densities that are a polynomial times δ^∓1 on the
panels that touch the centre. Only those need special weights, and the sides need no nodes.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from nutm_core.arrays import Array
from nutm_core.descent.tiles import Tile
from nutm_core.rhp.panels import Panels, rule
from nutm_core.scattering.data import ScatteringData

SIDE = 0.55  # half the side of the square, in units of 1/√t
CLEARANCE = 1.8  # no pole comes closer to the centre than this many half sides


@dataclass(frozen=True)
class Style:
    """Free choices in the contour. Two styles give two independent discretisations."""

    shifts: tuple[float, ...]
    square: float
    slope: float
    extra_order: int


PRIMARY = Style((0, -0.2, 0.2, -0.4), 1.0, 1.0, 0)
WITNESS = Style((-0.1, 0.1, -0.3, 0.3), 0.85, 0.88, 1)


def place(data: ScatteringData, tile: Tile, style: Style) -> tuple[float, float]:
    """The centre and the half side: near the saddle, not right of 0, and clear of the poles."""
    unit = 1 / np.sqrt(tile.times[1])
    shifts = np.array(style.shifts)
    centres = np.minimum(tile.saddle + shifts * min(unit, 2.0), 0)
    room = np.abs(centres[:, None] - data.hazards).min(axis=1, initial=np.inf) / CLEARANCE
    squares = style.square * np.minimum(SIDE * unit, room)
    best = np.argmax(squares / (1 + 4 * np.abs(shifts)))
    return float(centres[best]), float(squares[best])


@cache
def _grading(order: int, turning: int) -> tuple[Panels, Array]:
    """Panels on [0, 1] that shrink towards 0, and the interpolation to them from one panel."""
    ratio = 1 + 6 / (1 + turning / 2)
    depth = int(0.9 * order / np.log(ratio)) + 1
    fine = Panels.along(np.append(0, ratio ** np.arange(-depth, 1.0)), order)
    return fine, legendre.legvander(2 * fine.nodes.ravel() - 1, order - 1) @ rule(
        order
    ).to_legendre.T


class Leg:
    """Product integration from `centre` to `tip`, for a factor like (k − centre)^power.

    `points` are where the factor is needed.
    """

    def __init__(self, centre: float, tip: complex, order: int, power: complex) -> None:
        unit, self._interpolation = _grading(order, round(abs(power) * 2))
        self._power, self._order = power, order
        span = tip - centre
        self.fine = Panels(centre + span * unit.start, centre + span * unit.end, unit.owner, order)
        self.points = self.fine.nodes.ravel()[order - 1 :].copy()
        self.points[0] = self.fine.end[0]

    def spread(self, at_points: Array, at_nodes: Array) -> Array:
        """From values at the panel's nodes, counted from the centre, to values on `fine`."""
        # The innermost panel is too short to matter but for its mean.
        factor = np.concatenate(
            [np.full(self._order, at_points[0] / (1 + self._power)), at_points[1:]]
        )
        return factor[:, None] * self._interpolation * (1 / at_nodes)
