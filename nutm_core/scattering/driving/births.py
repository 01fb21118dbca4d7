"""The zeros of Δ while the drive runs.

Were the drive stopped at the time t, the solitons that it left would be the zeros above ℝ of the
wall's Δ for q(·, t). So a soliton is born when one of them crosses ℝ. They are found for pictures:
each is a zero, but they are not counted.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter

from nutm_core.arrays import Array, Function
from nutm_core.pacing import checkpoint
from nutm_core.problem import Wall
from nutm_core.scattering.driving.jost import fast_from, resolving_breaks
from nutm_core.scattering.driving.march import Marched
from nutm_core.scattering.jost import TimeJost

ORDER = 12  # nodes on each panel in t: enough for a picture
UNSTABLE = 8.0  # past this log of its growth, the t-part is not integrated forwards
COLUMNS, ROWS = 48, 32  # of the grid whose dips start the search
ITERATIONS = 14  # of Newton's method
ROUNDS = 6  # in which the zeros at neighbouring times start it again
NUDGE = 1e-6  # the step of a difference quotient
SETTLED = 1e-6  # a last Newton step
DISTINCT = 10 * SETTLED  # zeros that are closer are one
ROWS_BELOW, CROWDING = 5, 1.5  # of the grid: its rows under ℝ, and the power that lowers the others
LIFT = 1e-3  # of the grid, off ℝ, where a birth puts a zero
DIP = 0.999  # of its neighbour: a flat stretch has no dip
STEPS_ACROSS = 10  # no Newton step is longer than the reach over this
ASTRAY = 0.15  # of the reach: a search that goes farther from its seed is given up
ASIDE = 5  # a zero seeds the next time from a cell over this away, so that it can leave iℝ


@dataclass(frozen=True)
class Zeros:
    """The zeros `k` with Re k ≤ 0, each at its time `t`. Their mirror images −conj k are zeros too.

    Those above ℝ are the solitons that would be left if the drive stopped then. Those down to
    Im k = −`depth` are about to be born, or have just vanished.
    """

    t: Array
    k: Array
    depth: float


class RunningDelta:
    """Δ for q(·, t) at the sorted `times`, at which `marched` has kept b and a."""

    def __init__(
        self, marched: Marched, times: Array, wall: Wall, lam: int, initial: Function
    ) -> None:
        self.marched, self.times, self.wall, self.lam = marched, times, wall, lam
        self.initial = initial
        breaks = np.union1d(resolving_breaks(marched, fast_from(marched)), times)
        self._jost = TimeJost([marched.g0, marched.g1], lam, breaks, ORDER)
        self._places = np.searchsorted(breaks, times)

    def _carried(self, k: Array) -> Array:
        """(b, a) at every time and every k."""
        turns = 4j * k * k * self.times[:, None]
        values = self._jost.outward(k, self.initial(k))[self._places] * np.exp(-turns)[:, None]
        unstable = -turns.real * (k.real > 0) > UNSTABLE
        for row in np.flatnonzero(unstable.any(axis=1)):
            values[row][:, unstable[row]] = np.nan
        return values

    def __call__(self, rows: Array, k: Array) -> Array:
        """At the times numbered `rows`, and the k beside each."""
        checkpoint()
        points, column = np.unique(k, return_inverse=True)
        b, a = self._carried(points)[rows, :, column].T
        mirrored = self._carried(-points.conj())[rows, :, column].T
        for row in np.unique(rows[np.isnan(mirrored[0])]):
            lost = (rows == row) & np.isnan(mirrored[0])
            mirrored[:, lost] = self.marched.path.above(self.marched.seen[row], -k[lost].conj())
        u, v = self.wall.uv(k)
        return u * a * mirrored[1].conj() + self.lam * v * b * mirrored[0].conj()


def _newton(delta: RunningDelta, rows: Array, k: Array, known: Array, reach: float) -> Array:
    """Where each k settles with the `known` zeros of its time divided out, or nan."""
    found, moving, seeds = np.full(len(k), np.nan + 0j), np.arange(len(k)), k
    for _ in range(ITERATIONS):
        value, nudged = np.split(delta(np.tile(rows, 2), np.append(k, k + NUDGE)), 2)
        repulsion = np.nansum(1 / (k[:, None] - known[rows]), axis=1)
        step = 1 / ((nudged / value - 1) / NUDGE - repulsion)
        step[value == 0] = 0
        k = k - step / np.maximum(1, STEPS_ACROSS * np.abs(step) / reach)
        settled = np.abs(step) < SETTLED
        found[moving[settled]] = k[settled]
        going = ~settled & (np.abs(k - seeds[moving]) < ASTRAY * reach)
        if not going.any():
            break
        moving, rows, k = moving[going], rows[going], k[going]
    return found


def find_births(delta: RunningDelta, reach: float, depth: float) -> list[Array]:
    """For each time, the zeros with −reach < Re k ≤ 0 and −depth < Im k < reach."""
    heights = np.append(
        np.linspace(-depth, 0, ROWS_BELOW + 1)[:-1], reach * np.linspace(0, 1, ROWS) ** CROWDING
    )
    grid = np.linspace(-reach, 0, COLUMNS) + 1j * (heights[:, None] + LIFT)
    count = len(delta.times)
    size = np.abs(delta(np.repeat(np.arange(count), grid.size), np.tile(grid.ravel(), count)))
    size = size.reshape(count, *grid.shape)
    dips = (size == minimum_filter(size, (1, 3, 3))) & (size < DIP * np.roll(size, 1, axis=2))
    rows, *place = np.nonzero(dips)
    seeds, zeros = grid[tuple(place)] - NUDGE, [list[complex]() for _ in range(count)]
    for _ in range(ROUNDS):
        known = np.full((count, 2 * max(map(len, zeros))), np.nan + 0j)
        for row, own in enumerate(zeros):
            both = [*own, *(-z.conjugate() for z in own if z.real)]
            known[row, : len(both)] = both
        new = []
        for row, z in zip(rows.tolist(), _newton(delta, rows, seeds, known, reach), strict=True):
            z = complex(0 if abs(z.real) < SETTLED else -abs(z.real), z.imag)
            inside = z.real > -reach and -depth < z.imag < reach
            if inside and all(abs(z - other) > DISTINCT for other in zeros[row]):
                zeros[row].append(z)
                new += [(beside, z) for beside in (row - 1, row + 1) if 0 <= beside < count]
        if not new:
            break
        rows = np.array([row for row, _ in new])
        seeds = np.array([z for _, z in new]) + reach / COLUMNS / ASIDE * (-1 + 1j)
    return [np.array(own, dtype=complex) for own in zeros]
