"""q on one tile with an error estimate: a second solution, the witness, judges the first.

The witness has its own mesh for the Lax pair, its own samples, poles and rational fits, and a
different contour. So the difference of the two covers every step from the data to q.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.interpolation import interpolate
from nutm_core.descent.square import PRIMARY, WITNESS
from nutm_core.descent.tiles import FEW, Tile
from nutm_core.errors import AccuracyError
from nutm_core.scattering.data import ScatteringData

Scattering = Callable[[float, bool], ScatteringData]  # of a tolerance, and whether for the witness

# The shares of the tolerance that the fits and the contour work to, in the order tried.
SHARES = ((1 / 30, 1 / 30), (1 / 30, 1 / 1500), (1 / 1500, 1 / 1500))
FINEST = 1e-14
SAFETY = 3.0  # two errors of the same size may partly cancel
CHECKS = 6  # points of each kind at which the witness is solved, while it agrees


@dataclass(frozen=True)
class Checked:
    """Values on a tile. `limit` names what limits the accuracy: "fit", "rounding" or "contour"."""

    q: Array
    qx: Array
    error: Array
    limit: str
    deformation: Deformation


def _goals(tol: float, shares: tuple[float, float]) -> list[float]:
    return [max(tol * share, FINEST) for share in shares]


def _checkpoints(tile: Tile, x: Array, t: Array, q: Array, rounding: Array) -> Array:
    """The tile's extremes, its largest and most delicate values, and a spread of the rest."""
    checks = CHECKS * (FEW if tile.band else 1)
    if len(x) <= checks + 2 * CHECKS:
        return np.arange(len(x))
    across = x if tile.upright else x / t
    spread = (np.arange(1, checks + 1) * 0.6180339887 % 1 * len(x)).astype(int)
    u, v = ((w - w.min()) / (np.ptp(w) or 1) for w in (across, t))
    extremes = [np.argmax(w) for w in (u + v, u - v, v - u, -u - v, np.abs(q), rounding)]
    return np.unique(np.concatenate([spread, extremes]))


class _Attempt:
    """Both solutions of a tile, with fits and the contours working to `shares` of `tol`."""

    def __init__(
        self,
        scattering: Scattering,
        x: Array,
        t: Array,
        tol: float,
        shares: tuple[float, float],
        band: float = 0.0,
    ) -> None:
        tile, self.x, self.t = Tile.around(x, t, band), x, t
        fits, contour = _goals(tol, shares)
        self.first = Deformation(scattering(fits, False), tile, contour, PRIMARY)
        self.second = Deformation(scattering(fits, True), tile, contour, WITNESS)
        self.floor = 2 * self.first.tol * fits / contour
        self.misfit = self.first.data.misfit / np.sqrt(max(tile.times[0], 1))
        values = interpolate(self.first, x, t)
        self.interpolated = values is not None
        self.q, self.qx, self.rounding = self.first(x, t) if values is None else values
        some = _checkpoints(tile, x, t, self.q, self.rounding.real)
        self.error = self._known() + self._gap(some).max()

    def _known(self) -> Array:
        return self.rounding.real + self.misfit + self.floor

    def _gap(self, some: Array | slice) -> Array:
        gap = SAFETY * np.abs(self.second(self.x[some], self.t[some])[0] - self.q[some])
        return np.where(np.isfinite(gap), gap, np.inf)

    def judge_each_point(self) -> None:
        if self.interpolated:
            self.q, self.qx, self.rounding = self.first(self.x, self.t)
        self.error = self._known() + self._gap(slice(None))
        self.error += np.median(self.error) / SAFETY

    def result(self) -> Checked:
        worst = self.error.max() / 30
        limit = "rounding" if self.rounding.real.max() > worst else "contour"
        return Checked(
            self.q, self.qx, self.error, "fit" if self.misfit > worst else limit, self.first
        )


def first_deformation(scattering: Scattering, x: Array, t: Array, tol: float) -> Deformation:
    """The one that gives q at these points, unless the witness then calls for a finer one."""
    fits, contour = _goals(tol, SHARES[0])
    return Deformation(scattering(fits, False), Tile.around(x, t), contour, PRIMARY)


def first_goal(tol: float) -> float:
    """The error in q allowed to the first fits, and to dropping r outside its band."""
    return _goals(tol, SHARES[0])[0]


def first_fits(scattering: Scattering, tol: float) -> None:
    """Ask for the data that every tile begins with."""
    for witness in (False, True):
        scattering(first_goal(tol), witness)


def solve_band(
    scattering: Scattering, x: Array, t: Array, tol: float, band: float
) -> Checked | None:
    """Values at early points from one contour over the band, or None if they miss `tol`."""
    with np.errstate(all="ignore"), suppress(AccuracyError, np.linalg.LinAlgError):
        attempt = _Attempt(scattering, x, t, tol, SHARES[0], band)
        if attempt.error.max() <= tol:
            return attempt.result()
    return None


def solve_tile(scattering: Scattering, x: Array, t: Array, tol: float) -> Checked:
    """Values at the points of one tile, refined if need be."""
    attempt = _Attempt(scattering, x, t, tol, SHARES[0])
    with suppress(AccuracyError):  # a finer problem may be past a limit
        for shares in SHARES[1:]:
            if (
                attempt.error.max() > tol
                and attempt.rounding.real.max() < 3 * tol
                and tol > 30 * FINEST
            ):
                finer = _Attempt(scattering, x, t, tol, shares)
                attempt = min(attempt, finer, key=lambda a: a.error.max())
    if attempt.error.max() > tol:
        attempt.judge_each_point()
    return attempt.result()
