"""q on one tile with an error estimate: a second solution, the witness, judges the first.

The witness has its own mesh for the Lax pair, its own samples, poles and rational fits, and a
different contour. So the difference of the two covers every step from the data to q.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.interpolation import interpolate
from nutm_core.descent.square import PRIMARY, WITNESS
from nutm_core.descent.tiles import Tile
from nutm_core.errors import AccuracyError
from nutm_core.scattering.data import ScatteringData

Scattering = Callable[[float, bool], ScatteringData]  # of a tolerance, and whether for the witness

# The shares of the tolerance that the fits and the contour work to, in the order tried.
SHARES = ((1 / 30, 1 / 30), (1 / 30, 1 / 1500), (1 / 1500, 1 / 1500))
FINEST = 1e-14
SAFETY = 3.0  # two errors of the same size may partly cancel
CHECKS = 6  # points of each kind at which the witness is solved, while it agrees
FEW_POINTS = 200  # a tile of no more can be solved at every point for about its contours' cost
GOLDEN = 0.6180339887  # its multiples fill an interval evenly


@dataclass(frozen=True)
class Checked:
    """Values with their errors. `limit` names what limits them: "fit", "rounding" or "contour"."""

    q: Array
    qx: Array
    error: Array
    limit: str


def _checkpoints(tile: Tile, x: Array, t: Array, q: Array, rounding: Array) -> Array:
    """The tile's extremes, its largest and most delicate values, and a spread of the rest."""
    if len(x) <= 3 * CHECKS:
        return np.arange(len(x))
    across = x if tile.initial else x / t
    spread = (np.arange(1, CHECKS + 1) * GOLDEN % 1 * len(x)).astype(int)
    u, v = ((w - w.min()) / (np.ptp(w) or 1) for w in (across, t))
    extremes = [np.argmax(w) for w in (u + v, u - v, v - u, -u - v, np.abs(q), rounding)]
    return np.unique(np.concatenate([spread, extremes]))


def _values(deformation: Deformation, x: Array, t: Array) -> Array:
    """Rows q, q_x and the known error: by interpolation if that is cheaper."""
    values = interpolate(deformation, x, t)
    return deformation(x, t) if values is None else values


class _Pair:
    """A tile's contour and its witness's, with the fits and the contours at `shares` of `tol`."""

    def __init__(
        self, scattering: Scattering, tile: Tile, tol: float, shares: tuple[float, float]
    ) -> None:
        fits, contour = (max(tol * share, FINEST) for share in shares)
        self.first = Deformation(scattering(fits, False), tile, contour, PRIMARY)
        self.witness = Deformation(scattering(fits, True), tile, contour, WITNESS)
        self._truncation = 2 * self.first.tol * fits / contour
        self._misfit = self.first.data.misfit / np.sqrt(max(tile.times[0], 1))

    def judged(self, values: Array, gap: Array) -> Checked:
        """`values` of the first contour, where the witness differs by `gap`."""
        q, qx, rounding = values[0], values[1], values[2].real
        error = rounding + self._misfit + self._truncation + SAFETY * np.abs(gap)
        error = np.where(np.isfinite(error), error, np.inf)
        notable = error.max() / 30
        if self._misfit > notable:
            return Checked(q, qx, error, "fit")
        return Checked(q, qx, error, "rounding" if rounding.max() > notable else "contour")

    def at_some(self, values: Array, x: Array, t: Array, some: Array) -> Checked:
        """Judged by the largest difference at `some` of the points."""
        gap = np.abs(self.witness(x[some], t[some])[0] - values[0, some])
        return self.judged(values, gap.max())

    def at_each(self, values: Array, x: Array, t: Array) -> Checked:
        """Judged point by point, so that a miss is only reported where it is."""
        if len(x) <= FEW_POINTS:
            values, second = self.first(x, t), self.witness(x, t)
        else:
            second = _values(self.witness, x, t)
        found = self.judged(values, second[0] - values[0])
        return replace(found, error=found.error + np.median(found.error) / SAFETY)


def first_goal(tol: float) -> float:
    """The error in q allowed to the first fits."""
    return max(tol * SHARES[0][0], FINEST)


def first_deformation(scattering: Scattering, x: Array, t: Array, tol: float) -> Deformation:
    """The one that gives q at these points, unless the witness then calls for a finer one."""
    return Deformation(scattering(first_goal(tol), False), Tile.around(x, t), first_goal(tol))


def _refined(
    scattering: Scattering, tile: Tile, x: Array, t: Array, tol: float, error: float
) -> tuple[_Pair | None, float]:
    """A finer pair whose error at these few points is below `error`, if there is one."""
    best = None
    with suppress(AccuracyError):  # a finer problem may be past a limit
        for shares in SHARES[1:]:
            pair = _Pair(scattering, tile, tol, shares)
            found = pair.at_some(pair.first(x, t), x, t, np.arange(len(x))).error.max()
            if found < error:
                best, error = pair, found
            if error <= tol:
                break
    return best, error


def solve_tile(
    scattering: Scattering, x: Array, t: Array, tol: float
) -> tuple[Checked, Deformation]:
    """Values at the points of one tile, and their contour.

    Finer contours are tried on the checkpoints alone. So a tile that misses the tolerance is
    solved twice, and one that meets it after refinement too.
    """
    tile = Tile.around(x, t)
    pair = _Pair(scattering, tile, tol, SHARES[0])
    values = _values(pair.first, x, t)
    some = _checkpoints(tile, x, t, values[0], values[2].real)
    found = pair.at_some(values, x, t, some)
    if found.error.max() > tol > 30 * FINEST and values[2].real.max() < 3 * tol:
        finer, error = _refined(scattering, tile, x[some], t[some], tol, found.error.max())
        if finer is not None and (error <= tol or len(x) <= FEW_POINTS):
            pair, values = finer, _values(finer.first, x, t)
            found = pair.at_some(values, x, t, some)
    if found.error.max() > tol:
        found = pair.at_each(values, x, t)
    return found, pair.first
