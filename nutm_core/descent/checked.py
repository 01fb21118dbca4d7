"""q on one tile with an error estimate: a second solution, the witness, judges the first.

The witness has its own mesh for the Lax pair, its own samples, poles and rational fits, and a
different contour. So the difference of the two covers every step from the data to q.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.interpolation import interpolate
from nutm_core.descent.square import PRIMARY, WITNESS
from nutm_core.descent.tiles import Tile
from nutm_core.scattering.data import ScatteringData

# Each step works to this share of the tolerance: first the one, and if that fails the other.
SHARES = (1 / 30, 1 / 3000)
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


def _checkpoints(x: Array, t: Array, q: Array, rounding: Array) -> Array:
    """The tile's extremes, its largest and most delicate values, and a spread of the rest."""
    if len(x) <= 3 * CHECKS:
        return np.arange(len(x))
    across = x / t if t[0] else x
    spread = (np.arange(1, CHECKS + 1) * 0.6180339887 % 1 * len(x)).astype(int)
    u, v = ((w - w.min()) / (np.ptp(w) or 1) for w in (across, t))
    extremes = [np.argmax(w) for w in (u + v, u - v, v - u, -u - v, np.abs(q), rounding)]
    return np.unique(np.concatenate([spread, extremes]))


def solve_tile(
    scattering: Callable[[float, bool], ScatteringData], x: Array, t: Array, tol: float
) -> Checked:
    """Values at points of one tile, from `scattering(tol, witness)`; refined once if need be."""
    tile = Tile.around(x, t)
    best: Checked | None = None
    for share in SHARES:
        fine = max(tol * share, FINEST)
        first = Deformation(scattering(fine, False), tile, fine, PRIMARY)
        second = Deformation(scattering(fine, True), tile, fine, WITNESS)
        values = interpolate(first, x, t)
        q, qx, rounding = first(x, t) if values is None else values
        misfit = first.data.misfit / np.sqrt(max(tile.times[0], 1))
        known = rounding.real + misfit + 2 * first.tol
        some = _checkpoints(x, t, q, known)
        gap = SAFETY * np.abs(second(x[some], t[some])[0] - q[some])
        error = known + gap.max()

        final = share == SHARES[-1] or fine == FINEST or rounding.real.max() > 3 * tol
        if final and not error.max() <= tol:  # tell the good points from the bad
            if values is not None:
                q, qx, rounding = first(x, t)
                known = rounding.real + misfit + 2 * first.tol
            error = known + SAFETY * np.abs(second(x, t)[0] - q)
            error += np.median(error) / SAFETY
        error[~np.isfinite(error)] = np.inf
        limit = "rounding" if 30 * rounding.real.max() > error.max() else "contour"
        result = Checked(q, qx, error, "fit" if 30 * misfit > error.max() else limit, first)
        if best is None or error.max() < best.error.max():
            best = result
        if final or error.max() <= tol:
            break
    assert best is not None
    return best
