"""Adaptive samples of spectral functions along half-axes, and log τ as a Cauchy density."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import AccuracyError
from nutm_core.rhp.cauchy import real_transform
from nutm_core.rhp.panels import Panels, interpolate, refine, rule, tail
from nutm_core.scattering.fitting import PathSamples

ORDER = 16
FAR = 1e9  # past it every function is its leading 1/k term, to the accuracy that matters
MOST_PANELS = 700
FLOOR = 1e-12

# Functions of the distance s > 0 from the origin, by name. "log_tau" entries must be interpolated
# to full accuracy, down to the matching "noise"; the others only have to be sampled densely.
Functions = Callable[[Array], dict[str, Array]]


@dataclass(frozen=True)
class Axis:
    """Samples on panels along s > 0, in order. Each entry has shape (panels, order)."""

    panels: Panels
    values: dict[str, Array]

    @classmethod
    def sample(
        cls,
        functions: Functions,
        breaks: Array,
        passive: tuple[str, ...] = (),
        floor: float = FLOOR,
        most: int = MOST_PANELS,
    ) -> "Axis":
        """Refine from `breaks`, which must miss no feature, for all but the `passive` names."""
        outer = breaks[-1] * 4.0 ** np.arange(1, np.log(FAR / breaks[-1]) / np.log(4) + 1)
        names: list[str] = []

        def sample(panels: Panels) -> Array:
            values = functions(panels.nodes)
            names[:] = values
            return np.stack(list(values.values()), axis=1)

        def unresolved(panels: Panels, values: Array) -> Array:
            errors = dict(zip(names, tail(values).T, strict=True))
            sizes = dict(zip(names, np.abs(values).max(axis=2).T, strict=True))
            noise = sizes.pop("noise")
            bad = np.zeros(len(panels), dtype=bool)
            for name, size in sizes.items():
                if name.startswith("log_tau"):
                    goal = np.maximum(floor / np.minimum(1, 30 * panels.length), noise)
                else:
                    goal = np.maximum(size * np.maximum(1e-4, noise), np.maximum(floor, noise))
                bad |= (errors[name] > goal) & (name not in passive)
            return bad

        start = Panels.along(np.concatenate([breaks, outer]), ORDER)
        panels, values, bad = refine(start, sample, unresolved, most)
        if not np.isfinite(values).all() or (bad.any() and len(panels) > most / 2):
            raise AccuracyError(
                "the spectral functions have more detail than can be resolved, near |k| ="
                f" {np.median(panels.middle[bad]) if bad.any() else 0:.3g}. The data is too rough,"
                " too strong, or too far from the wall for its bandwidth: smooth it or reduce it."
            )
        order = np.argsort(panels.start)
        return cls(panels[order], dict(zip(names, values[order].swapaxes(0, 1), strict=True)))

    def resample(self, functions: Functions) -> "Axis":
        """The same panels with other nodes."""
        panels = self.panels.with_order(ORDER + 1)
        return Axis(panels, functions(panels.nodes))

    def along(self, name: str, *directions: complex) -> Array:
        """Values on a path that comes in along the first half-axis and leaves along the second."""
        return _path([self.values[key(name, d)] for d in directions])

    def points(self, *directions: complex) -> Array:
        return _path([d * self.panels.nodes for d in directions])

    def for_fit(self, name: str, factor: Array | float, *directions: complex) -> PathSamples:
        """What `fit` needs for name·factor, along ℝ, its negative half, or the second quadrant."""
        essential = []
        for direction in directions:
            values = self.values[key(name, direction)]
            halfway = tail(values, 7)
            plain = halfway < np.maximum(1e-3 * np.abs(values).max(axis=1), FLOOR)
            essential.append(~plain[:, None] | (np.arange(self.panels.order) % 3 == 1))

        def mirror(p: Array) -> Array:
            if directions == (-1, 1):
                return p.conj()
            over_real = np.where(p.real < 0, p.conj(), -p)
            upright = (p.imag > 0) & ((p.real >= 0) | (p.imag > -p.real)) & (1j in directions)
            return np.where(upright, -p.conj(), over_real)

        def inside(p: Array) -> Array:
            return (p.imag > 0) & ((p.real < 0) | (directions == (-1, 1)))

        spacing = _path([self.panels.weights] * len(directions))
        values = self.along(name, *directions) * factor
        weight = 1 / np.maximum(1, np.abs(values))
        noise = _path([np.abs(self.values["noise"]) / 20] * len(directions))
        k = self.points(*directions)
        return PathSamples(k, values, spacing, weight, noise, _path(essential), mirror, inside)

    def log_tau(self, *directions: complex) -> "LogTau":
        """log τ on the negative half-axis, and on the positive one if that is asked for."""
        breaks = np.concatenate([-self.panels.end[::-1], [0], self.panels.end])
        values = self.along("log_tau", *directions).real.reshape(-1, self.panels.order)
        return LogTau(Panels.along(breaks[: len(values) + 1], self.panels.order), values)


def key(name: str, direction: complex) -> str:
    """The name of a function's samples on the half-axis in `direction`."""
    return name + {1: "+", -1: "-", 1j: "^"}[direction]


def _path(parts: list[Array]) -> Array:
    return np.concatenate([parts[0].ravel()[::-1], *(part.ravel() for part in parts[1:])])


def log_tau(lam: int, r: Array, small: Array) -> Array:
    """log(1 + λ|r|²), taken from |small|² = 1/τ where the sum would cancel."""
    square = np.abs(r) ** 2
    near = np.log1p(lam * np.minimum(square, 0.5))
    return np.where(square < 0.5, near, -2 * np.log(np.maximum(np.abs(small), 1e-150)))


def winding(values: Array) -> int:
    """The number of turns about 0 of a function that is 1 at both ends of its samples."""
    return round(np.angle(values[1:] / values[:-1]).sum() / (2 * np.pi))


@dataclass(frozen=True)
class LogTau:
    """log τ on sorted real panels; it is 0 off them."""

    panels: Panels
    values: Array

    def __call__(self, k: Array) -> Array:
        return interpolate(self.panels, self.values, k)

    @property
    def amplification(self) -> float:
        """How much q magnifies an error in r: behind a defocusing barrier, about 1/√τ."""
        return float(np.exp(-self.values.min(initial=0) / 2))

    def integral(self) -> float:
        return float(np.sum(self.panels.weights * self.values))

    def above(self, tol: float) -> "LogTau":
        """Without the panels where it stays below `tol`."""
        keep = np.abs(self.values).max(axis=1) > tol
        return LogTau(self.panels[keep], self.values[keep])

    def left_of(self, end: float) -> "LogTau":
        count = int(np.searchsorted(self.panels.start, end))
        kept = self.panels[:count]
        panels = Panels(kept.start, np.minimum(kept.end, end), kept.owner, kept.order)
        values = self.values[:count].copy()
        if count and kept.end[-1] > end:
            values[-1] = self(panels.nodes[-1])
        return LogTau(panels, values)

    def log_delta(self, k: Array) -> Array:
        """log δ(k) = 1/(2πi) ∫ log τ(s)/(s − k) ds."""
        return real_transform(self.panels, self.values, k)

    def finite_part(self, ends: Array) -> Array:
        """∫ log|s − k₀| d log τ(s) over s < k₀, for each k₀ in `ends`."""
        gauss, panels = rule(self.panels.order), self.panels
        own = np.searchsorted(panels.end, ends).clip(max=len(panels) - 1)
        width = np.maximum(ends - panels.start[own], 1e-300)
        last = self(ends)
        rise = self(ends[:, None] + width[:, None] * (gauss.nodes - 1) / 2) - last[:, None]
        total = last * np.log(width) - rise @ (gauss.weights / (gauss.nodes - 1))
        for p in np.unique(own[own > 0]):
            earlier = LogTau(panels[:p], self.values[:p])
            total[own == p] += 2 * np.pi * earlier.log_delta(ends[own == p] + 0j).imag
        return total

    def log_modulus(self, k: Array) -> Array:
        """log|δ(k)| above the axis, roughly and cheaply: from the mean of log τ on each panel."""
        means = self.values @ rule(self.panels.order).weights / (4 * np.pi)
        x, y = k.real[:, None], k.imag[:, None]
        to_start, to_end = self.panels.start - x, self.panels.end - x
        return np.arctan2(y * self.panels.length, to_start * to_end + y * y) @ means
