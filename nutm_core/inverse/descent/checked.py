"""q on one tile with an error estimate: a second solution, the witness, judges the first.

The witness has its own mesh for the Lax pair, its own samples, poles and rational fits, and a
different contour. So the difference of the two covers every step from the data to q.

1. Solve the tile, and its witness at a few *probes*. Their largest difference judges all.
2. If that misses the tolerance, and neither rounding nor a failed fit is the cause, try finer
   contours and then finer fits, at the probes alone. Solve the tile again with the best.
3. If it still misses, solve the witness at every point, so that each has an estimate of its own.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nutm_core.arrays import Array, scattered
from nutm_core.errors import AccuracyError
from nutm_core.inverse.base import FINEST, FIRST_SHARE
from nutm_core.inverse.descent.deformation import Deformation
from nutm_core.inverse.descent.interpolated import interpolate
from nutm_core.inverse.descent.operator import Unchecked
from nutm_core.inverse.descent.tiles import Tile
from nutm_core.method import NOTABLE, SAFETY, Values
from nutm_core.misses import Reason
from nutm_core.scattering.jumps import Jumps


class Shares(NamedTuple):
    """Of the tolerance: what the `fits` and the `contour` work to."""

    fits: float
    contour: float


REFINED = 1 / 1500  # of the tolerance, after a miss
SHARES = Shares(FIRST_SHARE, FIRST_SHARE), Shares(FIRST_SHARE, REFINED), Shares(REFINED, REFINED)
CHECKS = 6  # points of each kind at which the witness is solved, while it agrees
FEW_POINTS = 200  # a tile of no more can be solved at every point for about its contours' cost
HOPELESS = 3  # tolerances of known error, from which no finer contour is tried


def _probes(tile: Tile, x: Array, t: Array, values: Unchecked) -> Array:
    """The tile's corners, its largest and its most delicate value, and a spread of the rest."""
    if len(x) <= 3 * CHECKS:
        return np.arange(len(x))
    across = x if tile.initial else x / t
    u, v = ((w - w.min()) / (np.ptp(w) or 1) for w in (across, t))
    extremes = [np.argmax(w) for w in (u + v, u - v, v - u, -u - v, np.abs(values.q), values.error)]
    return np.unique(np.concatenate([scattered(CHECKS, len(x)), extremes]))


def tile_values(deformation: Deformation, x: Array, t: Array) -> Unchecked:
    """By interpolation if that is cheaper."""
    values = interpolate(deformation, x, t)
    return deformation(x, t) if values is None else values


def judged(values: Unchecked, in_contour: Array | float, misfit: float) -> Values:
    """With the errors of the contour and of the fits added, and the reason for the sum."""
    error = values.error + misfit + in_contour
    error = np.where(np.isfinite(error), error, np.inf)
    notable = error.max() / NOTABLE
    if misfit > notable:
        reason = Reason.FIT
    elif values.error.max() > notable:
        reason = Reason.ROUNDING
    else:
        reason = Reason.CONTOUR
    return Values(values.q, values.qx, error, reason)


def can_refine(values: Unchecked, misfit: float, tol: float) -> bool:
    """Whether finer contours or fits may mend a miss.

    A fit that has missed its goal would only take longer to miss a finer one.
    """
    return tol > max(FINEST / SHARES[0].contour, values.error.max() / HOPELESS, misfit)


class Pair:
    """A tile's `first` deformation and its `witness`, at these `shares` of `tol`."""

    def __init__(self, jumps: Jumps, tile: Tile, tol: float, shares: Shares = SHARES[0]) -> None:
        fits, contour = max(tol * shares.fits, FINEST), max(tol * shares.contour, FINEST)
        self.first = Deformation(jumps, tile, contour, fits)
        self.witness = Deformation(jumps.witness, tile, contour, fits)
        # Errors that the two may share, and that their difference would then miss.
        self._truncation = 2 * self.first.tol * fits / contour
        self.misfit = self.first.data.misfit / np.sqrt(max(tile.times[0], 1))

    def judged(self, values: Unchecked, gap: Array) -> Values:
        """`values` of the first contour, where the witness differs by `gap`."""
        return judged(values, self._truncation + SAFETY * np.abs(gap), self.misfit)

    def at_some(self, values: Unchecked, x: Array, t: Array, some: Array) -> Values:
        """Judged by the largest difference at `some` of the points."""
        gap = np.abs(self.witness(x[some], t[some]).q - values.q[some])
        return self.judged(values, gap.max())

    def at_each(self, values: Unchecked, x: Array, t: Array) -> Values:
        """Judged point by point, so that a miss is only reported where it is.

        At one point the two may agree by chance, so each gets a part of the median error too.
        """
        if len(x) <= FEW_POINTS:
            values, second = self.first(x, t), self.witness(x, t)
        else:
            second = tile_values(self.witness, x, t)
        found = self.judged(values, second.q - values.q)
        return replace(found, error=found.error + np.median(found.error) / SAFETY)


def _refined(
    jumps: Jumps, tile: Tile, x: Array, t: Array, tol: float, error: float
) -> tuple[Pair | None, float]:
    """A finer pair that betters `error` at these few points, if any does, and the error left."""
    best = None
    with suppress(AccuracyError):  # a finer problem may be past a limit
        for shares in SHARES[1:]:
            pair = Pair(jumps, tile, tol, shares)
            found = pair.at_some(pair.first(x, t), x, t, np.arange(len(x))).error.max()
            if found < error:
                best, error = pair, found
            if error <= tol:
                break
    return best, error


def solve_tile(jumps: Jumps, x: Array, t: Array, tol: float) -> tuple[Values, Deformation]:
    """Values at the points of one tile, and the deformation that gave them."""
    tile = Tile.around(x, t)
    pair = Pair(jumps, tile, tol)
    values = tile_values(pair.first, x, t)
    some = _probes(tile, x, t, values)
    found = pair.at_some(values, x, t, some)
    if found.error.max() > tol and can_refine(values, pair.misfit, tol):
        finer, error = _refined(jumps, tile, x[some], t[some], tol, found.error.max())
        if finer is not None and (error <= tol or len(x) <= FEW_POINTS):
            pair, values = finer, tile_values(finer.first, x, t)
            found = pair.at_some(values, x, t, some)
    if found.error.max() > tol:
        found = pair.at_each(values, x, t)
    return found, pair.first
