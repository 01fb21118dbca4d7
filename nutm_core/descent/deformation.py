"""The deformed Riemann–Hilbert problem of a tile, and q from its solution.

Lenses leave ℝ at `centre`, near the saddle. Conjugation by δ removes the diagonal jump left of it,
outside a square. Poles are flipped point by point. Only the half above ℝ is built: the rest is its
mirror image.
"""

from functools import partial
from itertools import pairwise, takewhile

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.batches import Batches
from nutm_core.descent.landscape import Landscape
from nutm_core.descent.lenses import Lens, close_lens, open_lens
from nutm_core.descent.solitons import exponent, flips, log_factors, log_strengths, pole_weights
from nutm_core.descent.square import PRIMARY, Leg, Style, place
from nutm_core.descent.tiles import Tile
from nutm_core.errors import AccuracyError
from nutm_core.rhp.family import Family, Members, Weighted
from nutm_core.rhp.panels import Panels, refine, rule
from nutm_core.scattering.data import Continued, ScatteringData

MOST_NODES = 3000
MOST_PASSES = 8
EPSILON = 2.3e-16
# Targets at the junction see this share of a density's interpolation error.
JUNCTION = 2e-5


def _quadrature_error(panels: Panels, density: Array) -> Array:
    """Gauss quadrature errs by the Legendre coefficient of twice its order, found by extrapolating.

    The decay is taken overall and at the end, where a weak pole near the panel shows.
    """
    series = np.abs(density @ rule(panels.order).to_legendre) + 1e-300
    last = np.maximum(series[..., -1], series[..., -2])
    ending = np.minimum(last / np.maximum(series[..., -5], series[..., -6]), 1)
    share = last / series.max(axis=-1) / 2 + ending ** (panels.order / 4) + JUNCTION
    return panels.length * last * np.minimum(share, 1) / np.pi


class Deformation:
    """One contour and its operator, good to about `tol` for every point of `tile`.

    A panel's owner is twice the number of its lens, plus 1 inside the square.
    """

    def __init__(
        self, data: ScatteringData, tile: Tile, tol: float, style: Style = PRIMARY
    ) -> None:
        self.data, self.tile = data, tile
        # Radiation decays like 1/√t, and so does the error allowed.
        self.tol = tol / np.sqrt(max(tile.times[1], 1))
        self.small = max(self.tol / data.log_tau.amplification, 1e-19)
        self.order = int(min(max(7 - np.log10(tol), 9), 18)) + style.extra_order
        self.centre, self.square = (0.0, 0.0) if tile.initial else place(data, tile, style)
        self.land = Landscape(data, tile, self.centre, self.small)
        entries = [entry for entry in data.entries if len(entry.fit.poles)]
        if tile.initial:
            margin = 0.8 / style.square
            self.lenses = [close_lens(self.land, e, margin) for e in entries if e.role != "left"]
        else:
            self.lenses = self._open_lenses(entries, style)
        self._lens_sides = np.array([-lens.entry.power for lens in self.lenses], dtype=int)
        self._collect_poles()
        self._discretise()

    def _open_lenses(self, entries: list[Continued], style: Style) -> list[Lens]:
        while True:
            opened = (open_lens(self.land, entry, self.square, style.slope) for entry in entries)
            lenses = [lens for lens in takewhile(bool, opened) if lens]
            if len(lenses) == len(entries):
                return lenses
            self.square /= 2

    def _collect_poles(self) -> None:
        """Merge what the lenses leave at a soliton into its constant; keep the other residues."""
        data = self.data
        constants = data.constants.copy()
        points, residues, sides = [np.zeros(0, complex)], [np.zeros(0, complex)], [np.zeros(0, int)]
        for lens in self.lenses:
            location, strength, _, owner = lens.entry.singular
            live = (lens.swept != 0) & (self.land.residues(lens.entry)[0] > self.small / 30)
            if not live.any():
                continue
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
        at_swept, at_poles = (
            log_delta[: len(self.swept_points)],
            log_delta[len(self.swept_points) :],
        )
        self.constants, self.swept_residues = constants, np.concatenate(residues)
        self._swept_values = self.swept_residues * np.exp(-2 * self.swept_sides * at_swept)

        # A pole that is far from active all over the tile needs no unknown, only its flip.
        self._strengths = log_strengths(data.poles, constants) - 2 * at_poles
        self._seen: Array | None = None
        flipped, strengths = self.flipping(*self.tile.corners)
        self._seen = flipped  # the contour is resolved for these flips only
        self.corner_flips = flipped
        size = np.where(flipped, -strengths.real, strengths.real).max(axis=0)
        closeness = -log_factors(data.poles, data.poles).real
        toggled = (flipped != flipped[0]).any(axis=0)
        size += (1 + toggled) @ closeness  # a close neighbour magnifies a pole, or changes its flip
        self.active = toggled | (size > np.log(self.small / 100 / data.poles.imag))
        self.presence = np.where(toggled, 1, np.exp(np.minimum(size, 0)))

    def strengths(self, x: Array, t: Array) -> Array:
        """Λ of each pole before any flip, a row for each (x, t)."""
        log = exponent(self.data.poles, x, t, self.centre)
        if fast := self.data.fast:
            log[:, fast.index] = fast.exponent(x, t)
        return self._strengths + log

    def flipping(self, x: Array, t: Array) -> tuple[Array, Array]:
        if not len(self.data.poles):
            return np.zeros((len(x), 0), dtype=bool), np.zeros((len(x), 0), dtype=complex)
        return flips(self.data.poles, self.strengths(x, t), self._seen)

    def moving(self, k: Array, sides: Array, x: Array, t: Array, flipped: Array) -> Array:
        """(e^(2iθ) w²)^side, where side is 1 for a lower triangle and −1 for an upper."""
        log = exponent(k, x, t, self.centre)
        if flipped.any():
            log += flipped @ log_factors(self.data.poles, k)
        log *= sides
        return np.exp(log, out=log)

    def _sides(self, panels: Panels) -> Array:
        return self._lens_sides[panels.owner // 2]

    def outline(self, runs: list[list[Array]]) -> Panels:
        """A panel for each edge of each lens's `runs`, and for its leg inside the square."""
        edges: list[tuple[complex, ...]] = []
        for i, lens in enumerate(self.lenses):
            step = -lens.entry.power  # a left lens runs towards the centre
            edges += [(*edge, 2 * i) for run in runs[i] for edge in pairwise(run[::step])]
            if self.square:
                edges.append((*(self.centre, lens.path[0])[::step], 2 * i + 1))
        start, end, owner = np.array(edges, dtype=complex).reshape(-1, 3).T
        return Panels(start, end, owner.real.astype(int), self.order)

    def _central(self, panels: Panels) -> Array:
        return (panels.owner % 2 == 1) & (np.minimum(panels.start.imag, panels.end.imag) == 0)

    def _sample(self, panels: Panels) -> Array:
        """For each panel: its entry times δ^∓2, the densities' singular factor, and the entry in
        the form that is smooth, at each corner of the tile."""
        nodes, sides = panels.nodes, self._sides(panels)[:, None]
        factor = np.exp(-sides * panels.sample(self.land.delta.log_delta))
        values = factor * factor
        for i, lens in enumerate(self.lenses):
            if (mine := panels.owner // 2 == i).any():
                values[mine] *= lens.entry(nodes[mine].ravel()).reshape(-1, self.order)
        factor[~self._central(panels)] = 1
        corners = *self.tile.corners, self.corner_flips
        moving = self.moving(nodes.ravel(), np.repeat(sides, self.order), *corners)
        smooth = moving.reshape(-1, *nodes.shape) * (values * (np.abs(factor[:, :1]) / factor) ** 2)
        return np.concatenate([[values, factor], smooth]).swapaxes(0, 1)

    def _rough(self, panels: Panels, samples: Array) -> Array:
        smooth = samples[:, 2:].swapaxes(0, 1)
        goal = self.tol + 1e-17 * np.abs(smooth).max(axis=(0, 2))
        return _quadrature_error(panels, smooth).max(axis=0) > goal

    def _discretise(self) -> None:
        """Resolve the jumps, then the densities that they cause at the corners of the tile."""
        x, t = self.tile.corners
        panels = self.outline([lens.runs for lens in self.lenses])
        most, before = MOST_NODES // self.order, np.inf
        for _ in range(MOST_PASSES):
            samples = np.zeros((0, 3, self.order), dtype=complex)
            if len(panels):
                panels, samples, bad = refine(panels, self._sample, self._rough, most)
                if not np.isfinite(samples).all() or bad.sum() > most / 8:
                    raise AccuracyError(
                        f"near x = {x.mean():.4g}, t = {t.mean():.4g} the contour needs over"
                        f" {MOST_NODES} nodes: the data is too strong, or too far from the wall for"
                        " its bandwidth."
                    )
            live = np.abs(samples[:, 2:]).max(axis=(1, 2)) * panels.length > self.small / 10
            self.panels, values, factor = panels[live], samples[live, 0], samples[live, 1]
            factor.imag *= self._sides(self.panels)[:, None]
            self._assemble(values, factor)
            self.probes = self.family.solve(self.weights(x, t), self.small)

            shape = len(x), *values.shape
            w, u, v = (
                part[:, : values.size].reshape(shape)
                for part in (self.probes.w, self.probes.u, self.probes.v)
            )
            gain = np.maximum(np.abs(u), np.abs(v)).max(axis=2)
            densities = w * (np.abs(factor[:, :1]) / factor) * np.array([v, u.conj()])
            errors = (_quadrature_error(self.panels, densities).sum(axis=0) * gain).max(axis=0)
            split = errors > self.tol + 1e-16 * gain.max(initial=0) ** 2
            stuck = before / 2 < errors.sum() < 1e-6  # bisection is only chasing rounding errors
            if not split.any() or stuck or len(self.panels) + split.sum() > most:
                break
            panels, before = self.panels.split(split), errors.sum()

    def _legs(self, factor: Array) -> list[Weighted]:
        """Product integration for the panels at the centre, in the mirrored positions."""
        central = np.flatnonzero(self._central(self.panels))
        if not len(central):
            return []
        sides = self._sides(self.panels)[central]
        tips = np.where(sides > 0, self.panels.end[central], self.panels.start[central].conj())
        cut = self.land.delta
        reaches = len(cut.panels) and cut.panels.end[-1] == self.centre
        power = cut.values[-1, -1] * 0.5j / np.pi if reaches else 0j
        legs = [Leg(self.centre, tip, self.order, power) for tip in tips]
        log_delta = cut.log_delta(np.concatenate([leg.points for leg in legs]))
        parts, inverses = [], np.exp(-log_delta).reshape(len(legs), -1)
        for p, side, leg, inverse in zip(central, sides, legs, inverses, strict=True):
            spread = leg.spread(inverse, factor[p, ::side])
            parts.append(Weighted(int(p), leg.fine, side * spread[:, ::side]))
        return parts

    def _assemble(self, values: Array, factor: Array) -> None:
        """Mirror the upper-triangular entries into the lower half-plane, where they are lower."""
        panels, lam = self.panels, self.data.lam
        sides = self._sides(panels)
        self._points = np.concatenate([panels.nodes.ravel(), self.swept_points])
        self._point_sides = np.concatenate([np.repeat(sides, self.order), self.swept_sides])
        mirrored = np.concatenate([lam * values.ravel(), -lam * self._swept_values])
        plain = np.concatenate([values.ravel(), self._swept_values])
        self._values = np.where(self._point_sides < 0, mirrored, plain)

        def reflect(k: Array, side: Array) -> Array:
            return np.where(side < 0, k.conj(), k)

        ends = reflect(panels.start, sides), reflect(panels.end, sides)
        z = self.data.poles[self.active]
        poles = np.concatenate([reflect(self.swept_points, self.swept_sides), z, z.conj()])
        self.family = Family(
            Panels(*ends, panels.owner, self.order), poles, lam, self._legs(factor)
        )

    def entries(self, x: Array, t: Array, flipped: Array) -> Array:
        """The lower-triangular entries at the nodes and swept poles, a row for each (x, t)."""
        w = self.moving(self._points, self._point_sides, x, t, flipped)
        w *= self._values
        w.imag *= self._point_sides
        return w

    def weights(self, x: Array, t: Array, bare: Array | None = None) -> Array:
        """The family's, a row for each (x, t). With the flips `bare`, the poles have none."""
        z, active = self.data.poles[self.active], self.active
        if bare is not None:
            w = self.entries(x, t, bare[None])
            return np.pad(w, ((0, 0), (0, 2 * len(z)))) if len(z) else w
        flipped, strengths = self.flipping(x, t)
        w = self.entries(x, t, flipped)
        if not len(z):
            return w
        state = flipped[:, active], strengths[:, active]
        return np.hstack([w, pole_weights(self.data.lam, z, *state)])

    def batches(self, bare: Array | None = None) -> Batches:
        return Batches(self.family, self.tile, partial(self.weights, bare=bare), self.small)

    def __call__(self, x: Array, t: Array) -> Array:
        """Rows q, q_x, and the error that rounding and the linear solve can cause."""
        if len(x) == len(self.tile.corners[0]) == 1 and abs(x[0] - self.tile.corners[0][0]) == 0:
            return self.read(self.probes, x, t)
        return np.hstack([self.read(*batch) for batch in self.batches()(x, t)])

    def read(self, members: Members, x: Array, t: Array) -> Array:
        first, diagonal, second = self.family.moments(members)
        q = 2j * first
        qx = 4 * second + 2j * q * diagonal

        # A relative change in one weight moves q by 2|w|(|u|² + |v|²) times that change.
        strength = 2 * np.abs(members.w * self.family.measure)
        gain = np.abs(members.u) ** 2 + np.abs(members.v) ** 2
        return np.array([q, qx, self.rounding(strength * gain, x, t) + 2 * members.residual])

    def rounding(self, effects: Array, x: Array, t: Array) -> Array:
        """The error in q from rounding the weights, given their `effects` on it."""
        points = self.family.points
        near = np.abs(points - self.centre) < np.abs(points)
        near[len(self._points) :] = False
        reach = np.abs(points - self.centre * near)
        reach[len(self._points) :] += 1
        levers = [np.full(len(points), 4), 2 * abs(self.centre) * near + 2 * reach, 8 * reach**2]
        if fast := self.data.fast:  # its phase is exact
            levers[2][np.abs(points.imag) == self.data.poles[fast.index].imag] = 0
        sums = np.array(levers) @ effects.T
        return EPSILON * (sums[0] + x * sums[1] + t * sums[2])
