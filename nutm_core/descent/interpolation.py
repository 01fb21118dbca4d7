"""Many points of a tile from a few solves, by polynomial interpolation.

The solitons are left out until the end. Radiation is smooth once e^(ix²/4t) is divided out, and
what has not yet dispersed is smooth as it is: whichever has the shorter series is used.
"""

from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.dressing import Dressing
from nutm_core.descent.grids import LONGEST, Lines, Sheet

SHARE = 0.9  # of the points asked for: a grid may cost this many solves
FIRST_SHARE = 0.6  # and the first one this many, since it seldom is the last
FEW_LINES = 1.7  # lines may begin this much dearer than a sheet, since their number cannot grow
BLOCK = 2048
SOME = 64  # points of each kind that show what rounding does to the solitons
GROWTH = 1.6  # of a length in one step: coefficients often fall faster than they begin to
TAIL = 3  # coefficients that judge a series: one or two may be small by chance
NEAR_MISS = 8.0  # a series whose tail is within this factor of its goal is long enough

Rows = Callable[[Array | slice], Array]  # the bare ones, at a part of the points


def _needed(profile: Array, tol: float) -> int:
    """The length at which these coefficients would fall below `tol`, by their decay so far."""
    count, last = len(profile), profile[-TAIL:].max()
    if count == 1 or last < NEAR_MISS * tol:
        return count
    earlier = (count - 1) // 2
    rate = np.log(profile[earlier - 1 :].max() / last) / (count - TAIL - earlier + 1)
    return count + 1 + int(min(np.log(2 * last / (NEAR_MISS * tol)) / max(rate, 1e-3), 2 * count))


def _shortest(solve: Deformation) -> list[int]:
    """The lengths in x/t and in t to begin with. Fewer might miss a swept pole's exponential."""
    points, (early, late) = solve.swept_points, solve.tile.times
    across, digits = np.array(solve.tile.across)[:, None], -np.log10(solve.tol)
    speed = np.abs(across + 4 * points.real).max(axis=0)
    travel = np.array([np.ptp(across) * (late or 1) + 0 * speed, (late - early) * speed])
    seen = 2 * np.sqrt((2 * points.imag * travel).max(axis=1, initial=0))
    return [int(n) for n in np.maximum(seen, (2 * digits + 4, max(digits, 2) + 4))]


def _first_grid(solve: Deformation, x: Array, t: Array) -> tuple[Lines | Sheet, list[int]]:
    shortest, lines = _shortest(solve), Lines(x, t)
    along = [max(shortest) if lines.in_time else shortest[0]]
    if len(lines.levels) > 1:
        sheet = Sheet(solve.tile, x, t)
        lengths = [1 if sheet.is_ray else shortest[0], shortest[1]]
        if lines.size(along) > FEW_LINES * sheet.size(lengths):
            return sheet, lengths
    return lines, along


def _wave(x: Array, t: Array) -> Array:
    return np.exp(0.25j * (x * x / t))


class _Interpolant:
    """`wanted` are the lengths of the grid that would reach the tolerance."""

    def __init__(self, dressing: Dressing, grid: Lines | Sheet) -> None:
        self.dressing, self.grid = dressing, grid
        self._rows: Array = np.zeros((0, 0, 0), dtype=complex)
        self._rounding = 0.0

    def extend(self, lengths: list[int]) -> None:
        """Solve at the nodes that are new with these lengths."""
        dressing, (_, n, m) = self.dressing, self._rows.shape
        x, t = self.grid.nodes(lengths)
        new = np.ones(x.shape, dtype=bool)
        new[:n, :m] = False
        solved, rounding = dressing.bare(x[new], t[new])
        rows = np.empty((len(solved), *x.shape), dtype=complex)
        rows[:, new] = solved
        if n:
            rows[:, :n, :m] = self._rows
        self._rows, self._rounding = rows, max(rounding, self._rounding)

        leverage, goal = dressing.leverage(rows), max(dressing.deformation.tol, self._rounding)
        kinds, forms = [rows], []
        if not dressing.deformation.tile.initial:
            kinds.append(rows.copy())
            kinds[1][: dressing.waves] /= _wave(x, t)
        for demodulated, samples in enumerate(kinds):
            series = self.grid.series(samples)
            sizes = (np.abs(series) * leverage[:, None, None]).max(axis=0)
            profiles = self.grid.profiles(np.fmin(sizes, 1e100))
            wanted = [_needed(profile, goal) for profile in profiles]
            tail = max(profile[-TAIL:].max() for profile in profiles if len(profile) > 1)
            forms.append((prod(wanted), tail, demodulated, wanted, series))
        _, tail, self.demodulated, self.wanted, self.series = min(forms)
        self.error = 3 * self._rounding + 1.5 * max(goal, tail)

    def rows(self, x: Array, t: Array, part: Array | slice) -> Array:
        rows = self.grid.values(self.series, part)
        if self.demodulated:
            rows[: self.dressing.waves] *= _wave(x[part], t[part])
        return rows


def _dressed(dressing: Dressing, bare: Rows, error: float, x: Array, t: Array) -> Array | None:
    """`error` is that of the rows. None if close poles make this less accurate than a solve."""
    out = np.empty((3, len(x)), dtype=complex)
    for i in range(0, len(x), BLOCK):
        part = slice(i, i + BLOCK)
        out[:2, part] = dressing.dress(bare(part), x[part], t[part])
    out[2] = error
    if len(dressing.poles):
        peaks = np.argsort(np.abs(out[0]))[-SOME:]
        some = np.append(peaks, np.arange(0, len(x), 1 + len(x) // SOME))
        rounding = dressing.rounding(bare(some), x[some], t[some])
        solve = dressing.deformation
        if dressing.crowded and not rounding < solve.tol:  # that figure is cautious: measure
            q, _, own = solve(x[some], t[some])
            rounding = float((np.abs(q - out[0, some]) + own.real).max())
            if not rounding < 4 * solve.tol:
                return None
        out[2] += 3 * rounding
    return out


def interpolate(solve: Deformation, x: Array, t: Array) -> Array | None:
    """What `solve(x, t)` would return, or None if that is no dearer."""
    if len(x) < 6 - 2.5 * np.log10(solve.tol):
        return None
    grid, lengths = _first_grid(solve, x, t)
    if grid.size(lengths) > FIRST_SHARE * len(x):
        return None
    dressing = Dressing(solve)
    dressing.batches.expect(min(len(x), 2 * grid.size(lengths)))
    found, wanted, done = _Interpolant(dressing, grid), lengths, 0
    while max(grid.size(wanted) - done, done) < SHARE * len(x) and max(lengths) <= LONGEST:
        found.extend(lengths)
        if found.wanted == lengths:
            return _dressed(dressing, partial(found.rows, x, t), found.error, x, t)
        wanted, done = found.wanted, grid.size(lengths)
        lengths = [min(new, int(GROWTH * old)) for new, old in zip(wanted, lengths, strict=True)]
    if dressing.batches.reduction is None or dressing.crowded:
        return None
    # The series is too long, but its reduced basis is there to solve every point.
    rows, rounding = dressing.bare(x, t)
    error = 3 * rounding + 1.5 * solve.tol
    return _dressed(dressing, lambda part: rows[:, part], error, x, t)
