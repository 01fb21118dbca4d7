"""Many points of a tile from a few solves.

1. The solitons are left out (see `bare`).
2. The rest is interpolated. Radiation is smooth once e^(ix²/4t) is divided out, and what has not
   yet dispersed is smooth as it is. The grid is given up if it would take about as many solves as
   there are points.
3. The solitons are put back at each point.
"""

from collections.abc import Callable

import numpy as np

from nutm_core.arrays import Array, count_distinct
from nutm_core.inverse.descent.bare import Bare
from nutm_core.inverse.descent.deformation import Deformation
from nutm_core.inverse.descent.operator import Unchecked
from nutm_core.inverse.grids import Grid, Lines, Part, Sheet
from nutm_core.inverse.interpolation import Goal, Interpolant

SHARE = 0.9  # of the points asked for: a grid may cost this many solves
FIRST_SHARE = 0.6  # and the first one this many, since it seldom is the last
FEWEST_POINTS, POINTS_PER_DIGIT = 6, 2.5  # fewer points than this are fewer than any grid has
FEW_LINES = 1.7  # lines may begin this much dearer than a sheet, since their number cannot grow
SLACK = 8.0  # a tail may be this much above the contour's goal, which is far below the tolerance
# The error estimate has these multiples of what rounding does, and of the contour's goal.
ROUNDING_FACTOR, GOAL_FACTOR = 3, 1.5
BLOCK = 2048  # points that get their solitons at once, so that their rows stay in cache
SOME = 64  # points of each kind that show what rounding does to the solitons
CROWDED_MISS = 4  # tolerances, by which close poles, once put back, may differ from a solve

Rows = Callable[[Part], Array]  # the bare ones, at a part of the points


def _first_lengths(deformation: Deformation) -> list[int]:
    """The lengths in x/t and in t to begin with: about two nodes for each digit, and one.

    More are needed if the exponential of a swept pole falls by many e-folds across the tile. Nodes
    crowd quadratically at the ends, so twice the root of that number cannot miss it.
    """
    poles, (early, late) = deformation.poles.swept.points, deformation.tile.times
    across, digits = np.array(deformation.tile.across)[:, None], -np.log10(deformation.tol)
    speed = np.abs(across + 4 * poles.real).max(axis=0)
    # How much x + 4t Re k can change, across the tile and along it.
    travel = np.array([np.full(len(poles), np.ptp(across) * (late or 1)), (late - early) * speed])
    e_folds = (2 * poles.imag * travel).max(axis=1, initial=0)
    usual = 2 * digits + 4, max(digits, 2) + 4
    return [int(n) for n in np.maximum(2 * np.sqrt(e_folds), usual)]


def _first_grid(deformation: Deformation, x: Array, t: Array) -> tuple[Grid, list[int]]:
    """The cheaper kind of grid for these points, and its lengths."""
    in_speed, in_time = _first_lengths(deformation)
    places, times = count_distinct(x), count_distinct(t)
    run_in_time = places < times  # whichever way makes fewer lines
    lines, along = (places, max(in_speed, in_time)) if run_in_time else (times, in_speed)
    if lines > 1:
        sheet = Sheet(x, t)
        lengths = sheet.lengths(in_speed, in_time)
        if lines * along > FEW_LINES * sheet.size(lengths):
            return sheet, lengths
    return Lines(x, t, run_in_time), [along]


def _with_solitons(bare: Bare, rows: Rows, error: float, x: Array, t: Array) -> Unchecked | None:
    """Step 3, where `error` is that of the rows. None if close poles make it lose digits."""
    q, qx = np.empty((2, len(x)), dtype=complex)
    for i in range(0, len(x), BLOCK):
        part = slice(i, i + BLOCK)
        q[part], qx[part] = bare.with_solitons(rows(part), x[part], t[part])
    if len(bare.poles):
        peaks = np.argsort(np.abs(q))[-SOME:]
        some = np.append(peaks, np.arange(0, len(x), 1 + len(x) // SOME))
        rounding = bare.rounding(rows(some), x[some], t[some])
        deformation = bare.deformation
        if bare.crowded and not rounding < deformation.tol:  # that figure is cautious: measure
            solved = deformation(x[some], t[some])
            rounding = float((np.abs(solved.q - q[some]) + solved.error).max())
            if not rounding < CROWDED_MISS * deformation.tol:
                return None
        error += ROUNDING_FACTOR * rounding
    return Unchecked(q, qx, np.full(len(x), error))


def interpolate(deformation: Deformation, x: Array, t: Array) -> Unchecked | None:
    """What `deformation(x, t)` would return, or None if that is no dearer."""
    tol = deformation.tol
    if len(x) < FEWEST_POINTS - POINTS_PER_DIGIT * np.log10(tol):
        return None
    if not len(deformation.operator.panels) and not len(deformation.poles.swept.points):
        bare = Bare(deformation)  # its solution is the identity, at every point
        same, _ = bare.solve(x[:1], t[:1])
        rows = np.broadcast_to(same, (len(same), len(x)))
        return _with_solitons(bare, lambda part: rows[:, part], GOAL_FACTOR * tol, x, t)
    grid, first = _first_grid(deformation, x, t)
    if grid.size(first) > FIRST_SHARE * len(x):
        return None
    bare = Bare(deformation)
    bare.batches.expect(min(len(x), 2 * grid.size(first)))
    oscillating = None if deformation.tile.initial else bare.oscillating
    interpolant = Interpolant(grid, bare.solve, Goal(tol, SLACK), bare.leverage, oscillating)

    def affordable(_: list[int], foreseen: list[int]) -> bool:
        spent = interpolant.solved
        return max(grid.size(foreseen) - spent, spent) < SHARE * len(x)

    if interpolant.converge(first, affordable):
        return _with_solitons(bare, interpolant, interpolant.error, x, t)
    if bare.batches.reduction is None or bare.crowded:
        return None
    # The series is too long, but its reduced basis is there to solve every point.
    rows, rounding = bare.solve(x, t)
    error = ROUNDING_FACTOR * rounding + GOAL_FACTOR * tol
    return _with_solitons(bare, lambda part: rows[:, part], error, x, t)
