"""Steepest descent as a method: its groups of points, its cost and its values."""

from contextlib import suppress

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import AccuracyError
from nutm_core.inverse.base import JumpMethod, singular
from nutm_core.inverse.descent.bare import CLOSE
from nutm_core.inverse.descent.checked import solve_tile
from nutm_core.inverse.descent.deformation import Deformation
from nutm_core.inverse.descent.tiles import SPAN, Tile, count_tiles, tiles
from nutm_core.inverse.descent.wedges import LATE, MANY_TILES, OCTAVES, Wedge, wedges
from nutm_core.inverse.flips import ratios
from nutm_core.inverse.octaves import octaves
from nutm_core.method import Values
from nutm_core.scattering.aaa import NOISE

# Costs are in about the seconds that one core takes, as measured on the benchmarks' data. These are
# for a fit of SIMPLE_FIT poles, like the paper's: a tile of one point, one of many, and the fits.
SIMPLE_FIT = 32.0
POINT, TILE, FITS = 0.007, 0.02, 0.018
# An early tile gets dearer in proportion to the fit, and like the fourth power once that has
# LARGE_FIT poles: its lenses then keep close to ℝ. It also does with a barrier's −log τ, past MILD.
LARGE_FIT, MILD = 140.0, 5.0
NARROW = 5.0  # the most times dearer that those two make one ray or one point
FIT_GROWTH, BARRIER_GROWTH = 2.1, 2.0  # the powers of the fit's size and of −log τ
NOISY_TRIES = 3  # of a fit whose goal is below the noise of r; the witness then makes its own too
# Late in time a contour is short. It costs CONTOUR, and PER_POLE for each pole of the fit. A SOLVE
# on it costs as much again for each STIFF of a barrier's −log τ.
CONTOUR, PER_POLE, SOLVE, STIFF = 4e-3, 1.6e-5, 1e-4, 8.0
# The wedges of all x/t have LEAST_RAYS, and more with the fit's poles. Each is solved at RAY_TIMES
# times, and at twice as many while the waves are still DISPERSING at that t.
LEAST_RAYS, RAYS_PER_POLE, RAY_TIMES, DISPERSING = 12, 1.4, 10, 20.0
# Data has ended by an x of AHEAD for each pole of its fit, or LEAST_AHEAD. Its waves count where
# |log τ| is over FAINT.
AHEAD, LEAST_AHEAD, FAINT = 0.2, 30.0, 1e-8
CROWDED = 8.0  # times dearer is a full tile whose poles are too close for it to be interpolated
PREPARED = 0.12  # fits that cost no more are always made, and are not counted
MANY = 30  # points, from which a tile costs as much as a full one
MOST_TILES = 150  # past this count, wedges take over
FEW_TILES = 12  # a wedge that fails is only halved if it has more
CHEAP = 1.0  # work that is worth a try, even if it may be in vain
REUSED = 0.6  # of the cost of CHEAP fits, what one octave bears: more are likely to follow
# What rounding leaves in q by any method: at least the first, and the second over a barrier's τ.
NEAR_ROUNDING, BARRIER_ROUNDING = 1e-10, 1e-13


class Descent(JumpMethod):
    """Lenses. They cost the same at every t, but more for data that is strong or has many waves."""

    name = "descent"

    @property
    def _fit_goal(self) -> float:
        return self.first_goal / self.jumps.log_tau.amplification

    @property
    def fit_size(self) -> float:
        goal = self._fit_goal
        return self.jumps.kept(("fit size", goal), lambda: self.jumps.fit_size(goal))

    @property
    def fit_cost(self) -> float:
        tries = NOISY_TRIES if self._fit_goal < NOISE else 1
        return tries * FITS * (self.fit_size / SIMPLE_FIT) ** FIT_GROWTH

    @property
    def _is_crowded(self) -> bool:
        return bool(np.abs(ratios(self.jumps.poles, self.jumps.poles)).min(initial=1) < CLOSE)

    @property
    def is_simple(self) -> bool:
        """Whether nothing makes the lenses dear: no long fit, no barrier, and no close poles."""
        is_mild = self.jumps.log_tau.depth <= MILD
        return self.fit_cost <= PREPARED and is_mild and not self._is_crowded

    @property
    def _share_of_fits(self) -> float:
        fits = self.fit_cost
        return 0.0 if fits <= PREPARED else REUSED * fits if fits < CHEAP else fits

    def is_ahead(self, x: Array, t: Array) -> Array:
        """Which points are early, and so far ahead of hard data's waves that lenses are short."""
        if x.max(initial=0) < LEAST_AHEAD or not self.fit_size or self.is_simple:
            return np.zeros(len(x), dtype=bool)
        felt = self.jumps.log_tau.above(FAINT).panels
        fastest = 4 * np.abs(felt.start).max(initial=0)
        return (t < LATE) & (x > max(AHEAD * self.fit_size, LEAST_AHEAD) + fastest * t)

    def cost(self, x: Array, t: Array) -> float:
        early, late = np.flatnonzero(t < LATE), np.flatnonzero(t >= LATE)
        costs = [self._early_cost(x[early[one]], t[early[one]]) for one in octaves(t[early])]
        costs += [self._late_cost(x[late[one]], t[late[one]]) for one in octaves(t[late], OCTAVES)]
        return sum(costs) + self._share_of_fits

    def joint_cost(self, x: Array, t: Array, apart: float) -> float:
        """Early octaves share nothing but the fits."""
        return self.cost(x, t) if t.min() >= LATE else apart - self._share_of_fits

    def _early_cost(self, x: Array, t: Array) -> float:
        """Of the tiles of one octave."""
        log_tau, size, around = self.jumps.log_tau, self.fit_size, Tile.around(x, t)
        if self.is_ahead(x, t).all():
            return 2 * min(count_tiles(x, t, log_tau), MANY_TILES) * CONTOUR
        count, size = min(count_tiles(x, t, log_tau), MOST_TILES), max(size, SIMPLE_FIT / 2)
        breadth = filled = min(len(x) / count / MANY, 1)
        hardness = (1 + (size / LARGE_FIT) ** 3) * max(log_tau.depth / MILD, 1) ** BARRIER_GROWTH
        if not around.initial:  # as the waves disperse, a narrow tile ceases to feel the data
            early, late = around.times
            breadth = min(np.ptp(around.saddles) * np.sqrt(late) / SPAN, 1) * filled
            narrow = 1 + (min(hardness, NARROW) - 1) / (1 + early**2 / 2)
            hardness = breadth * hardness + (1 - breadth) * narrow
        if self._is_crowded:
            hardness *= 1 + breadth * (CROWDED - 1)
        return count * (POINT + filled * (TILE - POINT)) * hardness * size / SIMPLE_FIT

    def _late_cost(self, x: Array, t: Array) -> float:
        """Of the wedges of a few octaves, or of their tiles if there are few points."""
        log_tau, size, around = self.jumps.log_tau, self.fit_size, Tile.around(x, t)
        detail = len(log_tau.within(*around.saddles)) / max(len(log_tau.within(-np.inf, 0)), 1)
        rays, count = LEAST_RAYS + RAYS_PER_POLE * size * detail, count_tiles(x, t, log_tau)
        contours = min(rays, count + min(count, LEAST_RAYS))
        solves = min(len(x), rays * RAY_TIMES * (1 + DISPERSING / around.times[0]))
        stiffness = 1 + float(log_tau.depth_in(*around.saddles)) / STIFF
        return contours * (CONTOUR + size * PER_POLE) + solves * SOLVE * stiffness

    def may_mend(self, x: Array, t: Array, error: float) -> bool:
        """A miss near rounding will be about as bad here, so it is tried only if that is cheap."""
        if error > max(NEAR_ROUNDING, BARRIER_ROUNDING * np.exp(self.jumps.log_tau.depth)):
            return True
        return len(x) <= MANY and self.cost(x, t) <= CHEAP

    def groups(self, x: Array, t: Array) -> list[Array]:
        """Wedges, and tiles for the other points."""
        if len(x) == 1:
            return super().groups(x, t)
        found, is_left = [], np.ones(len(x), dtype=bool)
        with suppress(AccuracyError, np.linalg.LinAlgError):  # the values will say what is wrong
            found = wedges(self.jumps, x, t, self.tol)
        for wedge in found:
            is_left[wedge] = False
        left = np.flatnonzero(is_left)
        return found + [left[tile] for tile in tiles(x[left], t[left], self.jumps.log_tau)]

    def prepare(self) -> None:
        self.jumps.witness.fitted(self.first_goal)

    def deformation(self, x: Array, t: Array, checked: bool) -> Deformation:
        """The lenses that give q in one tile, or unless `checked` the first ones that are tried."""
        if not checked:
            with suppress(np.linalg.LinAlgError):
                return Deformation(self.jumps, Tile.around(x, t), self.first_goal)
        return self._tile(x, t)[1]

    def _tile(self, x: Array, t: Array) -> tuple[Values, Deformation]:
        with suppress(np.linalg.LinAlgError):
            found, deformation = solve_tile(self.jumps, x, t, self.tol)
            if np.isfinite(found.error).all():
                return found, deformation
        raise singular(x, t)

    def _group(self, x: Array, t: Array, checked: bool) -> Values:
        """A wedge that no series serves is cut into octaves, or halved, or left to its tiles."""
        if len(x) == 1 or len(parts := tiles(x, t, self.jumps.log_tau)) == 1:
            if checked:
                return self._tile(x, t)[0]
            # Interpolating a tile would lose one of a sketch's two digits.
            return Values(*Deformation(self.jumps, Tile.around(x, t), self.tol)(x, t))
        if t.min() and (wedge := Wedge(self.jumps, x, t, self.tol)).is_promising:
            if found := wedge.checked() if checked else wedge.sketch():
                return found
            if t.max() > 2 * t.min():
                parts = list(octaves(t))
            elif len(parts) > FEW_TILES:
                parts = np.array_split(np.argsort(x / t), 2)
        values = Values.blank(len(x))
        for part in parts:
            values.improve(part, self._group(x[part], t[part], checked))
        return values

    def _checked(self, x: Array, t: Array) -> Values:
        return self._group(x, t, checked=True)

    def _unchecked(self, x: Array, t: Array) -> tuple[Array, Array]:
        found = self._group(x, t, checked=False)
        return found.q, found.qx
