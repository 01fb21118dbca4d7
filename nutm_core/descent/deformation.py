"""The deformed Riemann–Hilbert problem of a tile, and q from its solution.

Lenses leave ℝ at `centre`, near the saddle. Outside a square round it the solution is conjugated
by δ, which removes the diagonal jump; inside, where δ is singular, it is not. Poles are flipped
point by point. Only the half above ℝ is built: the rest is its mirror image.
"""

from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.landscape import Landscape
from nutm_core.descent.lenses import Lens, close_lens, open_lens
from nutm_core.descent.solitons import exponent, flips, log_factors, log_strengths, pole_weights
from nutm_core.descent.tiles import Tile
from nutm_core.errors import AccuracyError
from nutm_core.rhp.family import Family, Members
from nutm_core.rhp.panels import Panels, refine, tail
from nutm_core.scattering.data import ScatteringData

SQUARE = 0.35  # half the side of the square, in units of 1/√t
CLEARANCE = 2.2  # no pole comes closer to the centre than this many half sides
SMALLEST_TAU = 1e-4  # below it the lenses run all the way in, and there is no square
MOST_NODES = 3000
MOST_PASSES = 8
BATCH = 12_000  # unknowns solved for at once, over all points: the Krylov vectors stay in cache
EPSILON = 2.3e-16


@dataclass(frozen=True)
class Style:
    """Free choices in the contour. Two styles give two independent discretisations."""

    shifts: tuple[float, ...]
    square: float
    slope: float
    extra_order: int


PRIMARY = Style((0, -0.2, 0.2, -0.4), 1.0, 1.0, 0)
WITNESS = Style((-0.1, 0.1, -0.3, 0.3), 0.85, 0.88, 1)


def _place(data: ScatteringData, tile: Tile, style: Style) -> tuple[float, float]:
    """The centre and the half side: near the saddle, not right of 0, and clear of the poles."""
    unit = 1 / np.sqrt(tile.times[1])
    shifts = np.array(style.shifts)
    centres = np.minimum(tile.saddle + shifts * min(unit, 2.0), 0)
    room = np.abs(centres[:, None] - data.hazards).min(axis=1, initial=np.inf) / CLEARANCE
    squares = style.square * np.minimum(SQUARE * unit, room)
    best = np.argmax(squares / (1 + 4 * np.abs(shifts)))
    return float(centres[best]), float(squares[best])


def _quadrature_error(panels: Panels, density: Array) -> Array:
    """Gauss quadrature doubles the degree that interpolation resolves, but for near targets."""
    rest, size = tail(density), np.abs(density).max(axis=-1) + 1e-300
    return panels.length * rest * np.minimum(1, 3 * rest / size + 1e-4) / np.pi


class Deformation:
    """One contour and its operator, good to about `tol` for every point of `tile`."""

    def __init__(
        self, data: ScatteringData, tile: Tile, tol: float, style: Style = PRIMARY
    ) -> None:
        self.data, self.tile = data, tile
        # Radiation decays like 1/√t, and so does the error allowed.
        self.tol = tol / np.sqrt(max(tile.times[1], 1))
        self.small = max(self.tol / data.amplification, 1e-19)
        self.order = int(np.clip(4 - np.log10(tol), 9, 18)) + style.extra_order
        self.centre, self.square = (0.0, 0.0) if tile.initial else _place(data, tile, style)
        self.land = Landscape(data, tile, self.centre, self.small)
        entries = [entry for entry in data.entries if len(entry.fit.poles)]
        if tile.initial:
            margin = 0.8 / style.square
            self.lenses = [close_lens(self.land, e, margin) for e in entries if e.role != "left"]
        else:
            self.lenses = self._open_lenses(entries, style)
        self._collect_poles()
        self._discretise()

    def _open_lenses(self, entries: list, style: Style) -> list[Lens]:
        corners = [1j - entry.power for entry in entries]
        for _ in range(8):
            jumps = [
                self.land.jump(entry, self.centre + self.square * corner * np.array([0.1, 1]))
                for entry, corner in zip(entries, corners, strict=True)
            ]
            if all(size[1] <= max(8, 2 * size[0]) for size, _ in jumps):
                break
            self.square /= 2
        # Inside the square terms of size 1/τ cancel, at a cost in proportion to its size.
        tau = np.exp(self.data.log_tau(np.array([self.centre]))[0])
        if tau > SMALLEST_TAU:
            self.square *= min(1, 100 * tau**1.5)
        else:
            self.square = style.square * max(self.tol / 10, 1e-12 * abs(self.centre))
        lenses = [open_lens(self.land, entry, self.square, style.slope) for entry in entries]
        if tau <= SMALLEST_TAU or all(s.max() * self.square < self.small / 10 for s, _ in jumps):
            self.square = 0.0  # nothing that matters happens inside, and δ is harmless there
        return lenses

    def _collect_poles(self) -> None:
        """Merge what the lenses leave at a soliton into its constant; keep the other residues."""
        data = self.data
        constants = data.constants.copy()
        points, residues, sides = [np.zeros(0, complex)], [np.zeros(0, complex)], [np.zeros(0, int)]
        for lens in self.lenses:
            location, strength, _, owner = lens.entry.singular
            live = (lens.swept != 0) & (self.land.residues(lens.entry)[0] > self.small / 30)
            own, mine = live & (owner < 0), owner[live & (owner >= 0)]
            change = (lens.swept * strength)[live & (owner >= 0)]
            if lens.entry.role == "left":
                constants[mine] /= 1 + change * constants[mine]
            else:
                constants[mine] += change
            points.append(location[own])
            residues.append((lens.swept * strength)[own])
            sides.append(np.full(own.sum(), -lens.entry.power))
        self.swept_points, self.swept_sides = np.concatenate(points), np.concatenate(sides)
        log_delta = self.land.delta.log_delta(np.concatenate([self.swept_points, data.poles]))
        at_swept, at_poles = np.split(log_delta, [len(self.swept_points)])
        self.constants, self.swept_residues = constants, np.concatenate(residues)
        self._swept_values = self.swept_residues * np.exp(-2 * self.swept_sides * at_swept)

        # A pole that is far from active all over the tile needs no unknown, only its flip.
        self._strengths = log_strengths(data.poles, constants) - 2 * at_poles
        flipped, strengths = self.flipping(*self.tile.corners)
        size = np.where(flipped, -strengths.real, strengths.real).max(axis=0)
        closeness = -log_factors(data.poles, data.poles).real
        toggled = flipped.any(axis=0) & ~flipped.all(axis=0)
        self.active = toggled | (
            size + toggled @ closeness > np.log(self.small / 30 / data.poles.imag)
        )

    def flipping(self, x: Array, t: Array) -> tuple[Array, Array]:
        z = self.data.poles
        return flips(z, self._strengths + exponent(z, x, t, self.centre))

    def entry(self, owner: int, k: Array) -> Array:
        """The part of a jump that is the same all over the tile. Odd owners are inside the square."""
        entry = self.lenses[owner // 2].entry
        if owner % 2:
            return entry(k)
        return entry(k) * np.exp(2 * entry.power * self.land.delta.log_delta(k))

    def moving(self, k: Array, sides: Array, x: Array, t: Array, flipped: Array) -> Array:
        """The rest: (e^(2iθ) w²)^side, where side is 1 for a lower triangle and −1 for an upper."""
        log = exponent(k, x, t, self.centre)
        if flipped.any():
            log += flipped @ log_factors(self.data.poles, k)
        log *= sides
        return np.exp(log, out=log)

    def diagonal(self, owner: int, k: Array) -> Array:
        """d in the jump diag(d, 1/d): τ on ℝ inside the square (owner 1), and δ on its sides."""
        return np.exp(self.data.log_tau(k.real) if owner else self.land.delta.log_delta(k))

    def _sides(self, panels: Panels) -> Array:
        return np.array([-lens.entry.power for lens in self.lenses], dtype=int)[panels.owner // 2]

    def outline(self, runs: list[list[Array]]) -> tuple[Panels, Panels]:
        """A panel for each edge of each lens's `runs` and inner leg; then the diagonal jumps."""
        none = Panels.along(np.zeros(0, complex), self.order)
        parts = [none]
        for i, lens in enumerate(self.lenses):
            step = -lens.entry.power  # a left lens runs towards the centre
            parts += [Panels.along(run[::step], self.order, 2 * i) for run in runs[i]]
            if self.square:
                leg = self.centre + self.square * np.array([0, 1j + step])
                parts.append(Panels.along(leg[::step], self.order, 2 * i + 1))
        if not self.square:
            return Panels.join(parts), none
        corners = self.centre + self.square * np.array([-1, -1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1])
        cut = np.array([self.centre - self.square, self.centre], dtype=complex)
        fixed = Panels.join([Panels.along(corners, self.order), Panels.along(cut, self.order, 1)])
        return Panels.join(parts), fixed

    def _discretise(self) -> None:
        x, t = self.tile.corners
        flipped = self.flipping(x, t)[0]

        def by_owner(function, panels: Panels) -> Array:
            values = np.empty(panels.nodes.shape, dtype=complex)
            for owner in set(panels.owner.tolist()):
                mine = panels.owner == owner
                values[mine] = function(owner, panels.nodes[mine].ravel()).reshape(-1, self.order)
            return values

        def weights(panels: Panels, values: Array) -> Array:
            sides = np.repeat(self._sides(panels), self.order)
            factor = self.moving(panels.nodes.ravel(), sides, x, t, flipped)
            return values * factor.reshape(len(x), *values.shape)

        def unresolved(panels: Panels, values: Array) -> Array:
            w = weights(panels, values)
            size = np.abs(w).max(axis=(0, 2))
            return _quadrature_error(panels, w).max(axis=0) > self.tol + 1e-17 * size

        panels, fixed = self.outline([lens.runs for lens in self.lenses])
        most = MOST_NODES // self.order
        unresolved_before = np.inf
        for _ in range(MOST_PASSES):
            panels, values, bad = refine(
                panels, lambda p: by_owner(self.entry, p), unresolved, most
            )
            size = np.abs(weights(panels, values)).max(axis=(0, 2), initial=0)
            if not np.isfinite(size).all() or bad.sum() > most / 8:
                raise AccuracyError(
                    f"near x = {x.mean():.4g}, t = {t.mean():.4g} the contour needs over"
                    f" {MOST_NODES} nodes: the data is too strong, or too far from the wall for its"
                    " bandwidth."
                )
            live = size * panels.length > self.small / 10
            self.panels, self.fixed = panels[live], fixed
            self._assemble(values[live], by_owner(self.diagonal, fixed))

            self.probes = self.solve(x, t)
            count = self.panels.nodes.size
            shape = len(x), len(self.panels), self.order
            u, v = (part[:, :count].reshape(shape) for part in (self.probes.u, self.probes.v))
            w = self.probes.w[:, :count].reshape(shape)
            gain = np.maximum(np.abs(u), np.abs(v)).max(axis=2, initial=0)
            errors = _quadrature_error(self.panels, w * v) + _quadrature_error(
                self.panels, w * u.conj()
            )
            errors = (errors * gain).max(axis=0)
            density = self.family.fixed_density(self.probes).reshape(len(x), -1, self.order)
            fixed_errors = _quadrature_error(fixed, density).max(axis=0)
            self.unresolved = float(errors.sum() + fixed_errors.sum())
            goal = self.tol + 1e-16 * gain.max(initial=0) ** 2
            split, split_fixed = errors > goal, fixed_errors > goal
            # Bisection that gains little is chasing rounding errors.
            stuck = unresolved_before / 2 < self.unresolved < 1e-6
            if (
                not (split.any() or split_fixed.any())
                or stuck
                or len(self.panels) + split.sum() > most
            ):
                break
            unresolved_before = self.unresolved
            panels, fixed = self.panels.split(split), fixed.split(split_fixed)

    def _assemble(self, values: Array, diagonal: Array) -> None:
        """Mirror what is upper triangular into the lower half-plane, where it is lower triangular."""
        panels, lam = self.panels, self.data.lam
        sides = self._sides(panels)
        self._points = np.concatenate([panels.nodes.ravel(), self.swept_points])
        self._point_sides = np.concatenate([np.repeat(sides, self.order), self.swept_sides])
        mirrored = np.concatenate([lam * values.ravel(), -lam * self._swept_values])
        plain = np.concatenate([values.ravel(), self._swept_values])
        self._values = np.where(self._point_sides < 0, mirrored, plain)

        def reflect(k: Array, side: Array) -> Array:
            return np.where(side < 0, k.conj(), k)

        half = Panels(
            reflect(panels.start, sides), reflect(panels.end, sides), panels.owner, self.order
        )
        z = self.data.poles[self.active]
        poles = np.concatenate([reflect(self.swept_points, self.swept_sides), z, z.conj()])
        self.family = Family(half, poles, self.fixed, diagonal, lam)

    def weights(self, x: Array, t: Array) -> Array:
        """The lower-triangular entries at `family.points`, a row for each (x, t)."""
        flipped, strengths = self.flipping(x, t)
        w = self.moving(self._points, self._point_sides, x, t, flipped)
        w *= self._values
        w.imag *= self._point_sides
        if not self.active.any():
            return w
        z, active = self.data.poles, self.active
        at_poles = pole_weights(self.data.lam, z[active], flipped[:, active], strengths[:, active])
        return np.hstack([w, at_poles])

    def solve(self, x: Array, t: Array) -> Members:
        return self.family.solve(self.weights(x, t), self.small)

    def __call__(self, x: Array, t: Array) -> Array:
        """Rows q, q_x, and the error that rounding and the linear solve can cause."""
        if len(x) == len(self.tile.corners[0]) == 1 and abs(x[0] - self.tile.corners[0][0]) == 0:
            return self._read(self.probes, x, t)
        step = max(BATCH // max(len(self.family.points), 1), 48)
        parts = [(x[i : i + step], t[i : i + step]) for i in range(0, len(x), step)]
        return np.hstack([self._read(self.solve(*part), *part) for part in parts])

    def _read(self, members: Members, x: Array, t: Array) -> Array:
        first, diagonal, second = self.family.moments(members, self.centre)
        q = 2j * first
        qx = 4 * (second + self.centre * first) + 2j * q * diagonal

        # A relative change in one weight moves q by 2|w|(|u|² + |v|²) times that change.
        points = self.family.points
        strength = 2 * np.abs(members.w * self.family.measure)
        gain = members.u.real**2 + members.u.imag**2 + members.v.real**2 + members.v.imag**2
        reach = np.minimum(np.abs(points - self.centre), np.abs(points))
        reach[len(self._points) :] = np.abs(points[len(self._points) :]) + 1
        sums = (strength * gain) @ np.stack([np.ones(len(points)), reach, reach**2], axis=1)
        error = EPSILON * (4 * sums[:, 0] + 2 * x * sums[:, 1] + 8 * t * sums[:, 2])
        error += EPSILON * np.abs(q) * np.abs(2 * self.centre * x) * (self.square > 0)
        error += (strength * np.sqrt(gain) * np.abs(members.residual)).sum(axis=1)
        return np.stack([q, qx, error])
