"""B and A of a driven wall, for all time, from a march that ends with the drive.

Once f has died out, at t = T, the wall is linearizable. With φ(t, k) = (b, a) of q(·, t) and
σ = diag(v*, u*), the solution of the t-part that is bounded in the third quadrant is then
σφ(T, −k). It is carried back to t = 0, which is the stable direction.

The global relation says that carrying φ(T, −k) back at −k gives φ(0, −k). At large k, what it
misses by comes from the first instants after a break, which enter (B, A) in the same way. So the
miss is taken off there, and an abrupt start leaves hardly any error. Near the poles it is not: only
the exact solution of one equation, however slightly wrong its coefficients, gives close poles and
their constants errors that cancel.

The waves of a rough q₀ that the march has left out are too fast to feel the drive. They are put
back as they would be at a wall that is not driven, and all of the miss is then taken off.
"""

import copy
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.problem import Wall
from nutm_core.scattering.data import Thinning
from nutm_core.scattering.driving.drive import too_broken, too_sharp
from nutm_core.scattering.driving.march import Marched
from nutm_core.scattering.driving.pieces import Basis, Piece, across
from nutm_core.scattering.jost import SpaceJost, TimeJost
from nutm_core.scattering.tabulated import Tabulated

ONSET = 8.0  # of the correction in |k|, for each unit of 1 + |g₀|: well past every pole
MOST_PANELS = 600  # each holds some waves of Γ, which the samples of the axes must follow
NEAR = 4.0  # where 4|k|²T is smaller, the t-part can be integrated forwards with no loss
# A wave is fast once it turns by FAST radians in the last step of each piece, and |k| is HEIGHTS
# times |g₀|. Until then a panel may hold CARRIED radians of it.
FAST, HEIGHTS, CARRIED = 36.0, 3.0, 12.0
BLUR = 5.0  # in x: what a table of fast waves allows for, besides q₀ and its echoes
STEEP = 4.0  # the path leaves 0 with a slope that is well above 1 in this
OFF_ORIGIN = 1e-10j  # Cauchy's formula is singular at k = 0, where the path's halves meet


def _piece_meshes(marched: Marched, longest: float = np.inf) -> list[Array]:
    """The march's steps, cut until a wave made in any is resolved back to its piece's start."""
    meshes, count = [], 0
    for first, last in pairwise(np.searchsorted(marched.breaks, marched.pieces)):
        breaks = marched.breaks[first : last + 1]
        widths = np.diff(breaks)
        parts = np.round(widths / np.minimum.accumulate(widths[::-1])[::-1])
        parts = np.maximum(parts, np.ceil(widths / longest)).astype(int)
        if (count := count + parts.sum()) > MOST_PANELS:
            if longest < np.inf:
                raise too_broken(marched.drive.breaks)
            raise too_sharp(breaks[np.argmax((breaks[:-1] - breaks[0]) / widths)])
        cuts = zip(breaks[:-1], breaks[1:], parts, strict=True)
        inner = [np.linspace(start, end, n, endpoint=False) for start, end, n in cuts]
        meshes.append(np.concatenate([*inner, breaks[-1:]]))
    return meshes


def fast_from(marched: Marched) -> float:
    """The |k| past which the slow solution of every piece is known from its series."""
    last = np.diff(marched.breaks)[np.searchsorted(marched.breaks, marched.pieces[1:]) - 1]
    height = np.abs(marched.g0(marched.breaks)).max()
    return float(max(np.sqrt(FAST / (4 * last.min())), HEIGHTS * height))


def resolving_breaks(marched: Marched, fast: float) -> Array:
    """A mesh for the t-part. It carries the waves of a drive's breaks up to |k| = `fast`."""
    longest = CARRIED / (4 * fast**2) if len(marched.drive.breaks) else np.inf
    return np.unique(np.concatenate(_piece_meshes(marched, longest)))


class DrivenJost(TimeJost):
    """(B, A) in the closed third quadrant, and just above ℝ. `initial` gives (b, a) of q₀.

    Past |k| = `fast` the only waves are those of breaks, and those of q₀.
    """

    def __init__(
        self, marched: Marched, wall: Wall, lam: int, initial: SpaceJost, order: int, fast: float
    ) -> None:
        super().__init__([marched.g0, marched.g1], lam, resolving_breaks(marched, fast), order)
        self.marched, self.wall, self.initial, self.fast = marched, wall, initial, fast
        self._onset = ONSET * (1 + np.abs(marched.g0(marched.breaks)).max())
        self._is_broken = len(marched.drive.breaks) > 0 or marched.path.is_faded
        self._near_axes: dict[tuple[bool, bool], Function] = {}

    @cached_property
    def _pieces(self) -> list[Piece]:
        meshes = _piece_meshes(self.marched)
        return [Piece(self.marched, self.lam, mesh, self.order) for mesh in meshes]

    def tabulated(self, echoes: float) -> "DrivenJost":
        """A copy that takes dense points near the axes from tables. q₀'s waves, with their
        `echoes`, start no farther than that from the wall."""
        other, edge = copy.copy(self), -self.fast
        reach, travel = echoes + BLUR, 4 * self.fast * self.breaks[-1]
        far = self._slow_parts if self._is_broken else self._collocated
        other._near_axes = {}
        for is_upright, ray in ((False, 1), (True, 1j)):
            places = (-reach, reach + travel) if is_upright else (-reach - travel, reach)
            other._near_axes[False, is_upright] = Tabulated(self._collocated, places, ray, edge, 0)
            other._near_axes[True, is_upright] = Tabulated(far, (-reach, reach), ray, edge)
        return other

    def _mirror(self, k: Array) -> Array:
        """The diagonal of σ."""
        return np.conj(self.wall.uv(k.conj())[::-1])

    def _at_first(self, k: Array) -> Array:
        """φ(0, k), as the march took it."""
        if not (path := self.marched.path).is_faded:
            return self.initial(k)
        # Just below 0 the path is in the way. What was left out is tiny there, and hardly varies.
        below = np.abs(k.real) < -STEEP * k.imag
        above = np.where(below, k.conj(), k)
        values = path.above(path.start, above + OFF_ORIGIN)
        values[:, below] += self.initial(k[below]) - self.initial(above[below])
        return values

    def left_behind(self, k: Array) -> Array:
        """φ(T, k) in the closed first quadrant, and near it."""
        turns = 4j * k * k * self.breaks[-1]
        near = np.abs(turns) < NEAR
        values = np.empty((2, len(k)), dtype=complex)
        values[:, ~near] = self.marched.path.above(self.marched.last, k[~near])
        if near.any():
            carried = self.outward(k[near], self._at_first(k[near]))[-1]
            values[:, near] = carried * np.exp(-turns[near])
        return values

    def _share(self, k: Array) -> Array:
        """Of the miss that is taken off: from 0 to 1, and analytic in the third quadrant."""
        if self.marched.path.is_faded:
            return np.ones(len(k))
        share = k**2 / (k**2 + 1j * self._onset**2)
        return share**4 * (5 - 4 * share)

    def _collocated(self, k: Array) -> Array:
        mirror, last, first = self._mirror(k), self.left_behind(-k), self._at_first(-k)
        left_out = self.initial(-k) - first if self.marched.path.is_faded else 0
        miss = self.back(-k, last) - first
        return self.back(k, mirror * last) + mirror * (left_out - self._share(k) * miss)

    def _slow_parts(self, k: Array) -> Array:
        """What has no waves of the drive's breaks: σφ(T, −k), and six rows for each piece.

        Those are its slow solution, as `Piece.slow` gives it, and the conjugates. Here each piece
        has its own miss taken off, as a ratio of the two components.
        """
        mirror, share, points = self._mirror(k), self._share(k), np.concatenate([k, -k, k.conj()])
        first, exact = self._at_first(-k), self.initial(-k)
        rows, before = [mirror * self.left_behind(-k) * (exact[1] / first[1])], first[0] / first[1]
        left_out = exact[0] / exact[1] - before
        for piece in self._pieces:
            own, mirrored, conjugate = np.split(piece.slow(points), 3, axis=1)
            miss = mirrored[1] / mirrored[2] - before
            own[1] += own[2] * mirror[0] / mirror[1] * (left_out - share * miss)
            rows += [own, conjugate.conj()]
            before, left_out = mirrored[0], 0
        return np.vstack(rows)

    def _bases(self, parts: Array) -> list[tuple[Basis, Basis]]:
        """Each piece's at its start and at its end, from the `_slow_parts`."""
        one, pieces = np.ones(parts.shape[1]), parts[2:].reshape(len(self._pieces), 6, -1)
        return [(Basis(*p[1:3], *p[4:]), Basis(p[0], one, p[3], one)) for p in pieces]

    def _first_basis(self, k: Array) -> Basis:
        return Basis(*self.initial(k), *self.initial(k.conj()).conj())

    def _from_pieces(self, k: Array, parts: Array, thinning: Thinning | None) -> Array:
        lam, bases, vector, tau = self.lam, self._bases(parts), parts[:2], 1
        fade, count = (thinning.fade(k), thinning.breaks) if thinning else (np.ones(1), 0)
        for number in reversed(range(len(bases))):
            start, end = bases[number]
            fast, slow = end.parts(lam, vector)
            fast = fast * np.exp(4j * k * k * self._pieces[number].duration)
            if number < count:
                earlier = bases[number - 1][1] if number else self._first_basis(k)
                fast, slow, gone = across(lam, earlier, start, np.array([fast, slow]), fade)
                start, tau = earlier, tau * gone
            vector = start.vector(lam, fast * (1 if number else tau), slow)
        return vector

    def __call__(self, k: Array, thinning: Thinning | None = None) -> Array:
        """With a `thinning`, near ℝ, r is also multiplied by the τ of what that removes."""
        flat, values = k.ravel(), np.empty((2, k.size), dtype=complex)
        fast = np.abs(flat) > (self.fast if self._is_broken or self._near_axes else np.inf)
        upright = (np.abs(flat.imag) > np.abs(flat.real)) & bool(self._near_axes)
        for is_fast, is_upright in product((False, True), repeat=2):
            if (mine := (fast == is_fast) & (upright == is_upright)).any():
                in_pieces = is_fast and self._is_broken
                direct = self._slow_parts if in_pieces else self._collocated
                found = self._near_axes.get((is_fast, is_upright), direct)(flat[mine])
                values[:, mine] = (
                    self._from_pieces(flat[mine], found, thinning) if in_pieces else found
                )
        return values.reshape((2, *k.shape))

    def sent(self, s: Array) -> Array:
        """|r| at k = −s for the start and for each end of a piece on its own, a row each.

        Such a wave is the angle between the slow solutions on the two sides of that time.
        """
        k = -s + 0j
        parts = self._near_axes.get((True, False), self._slow_parts)(k)
        starts, ends = zip(*self._bases(parts), strict=True)
        after = [*(np.array(start[:2]) for start in starts), parts[:2]]
        sides = zip([self._first_basis(k), *ends], after, strict=True)
        return np.abs([np.divide(*before.parts(self.lam, vector)) for before, vector in sides])

    def inward(self, k: Array) -> Array:
        return self._states(self._transfer(k), self._mirror(k) * self.left_behind(-k))
