"""log τ on ℝ, and its Cauchy transform log δ.

δ(k) = exp (1/2πi) ∫ log τ(s)/(s − k) ds solves the scalar problem δ₊ = δ₋τ on the part of ℝ that
the integral covers, which is its *cut*.
"""

from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import EPSILON, Array
from nutm_core.rhp.cauchy import real_transform
from nutm_core.rhp.panels import Panels, interpolate, rule

WEAK = 0.5  # |r|², below which 1 + λ|r|² cannot cancel
DROPPED = 10  # log τ is dropped where it is this many times below the error allowed


def precise_log_tau(lam: int, r: Array, otherwise: Array) -> Array:
    """log(1 + λ|r|²) to its relative accuracy where r is weak, and elsewhere `otherwise`."""
    square = np.abs(r) ** 2
    return np.where(square < WEAK, np.log1p(lam * np.minimum(square, WEAK)), otherwise)


@dataclass(frozen=True)
class LogTau:
    """log τ on sorted real panels; it is 0 off them."""

    panels: Panels
    values: Array

    def __call__(self, k: Array) -> Array:
        return interpolate(self.panels, self.values, k)

    @property
    def depth(self) -> float:
        """That of a defocusing barrier: the largest −log τ, or 0."""
        return float(-self.values.min(initial=0))

    @property
    def amplification(self) -> float:
        """How much q magnifies an error in r: behind a barrier, about 1/√τ."""
        return float(np.exp(self.depth / 2))

    @property
    def least_error(self) -> float:
        """About what rounding leaves in q. A barrier magnifies it by 1/τ."""
        return EPSILON * self.amplification**2

    def depth_in(self, low: Array | float, high: Array | float) -> Array:
        """The depth over ranges of k, with the dips at a barrier's resonances filled in."""
        depths = -self.values.min(axis=1, initial=0)
        from_left = np.maximum.accumulate(np.append(0, depths))
        from_right = np.maximum.accumulate(np.append(depths, 0)[::-1])[::-1]
        last, first = self.panels.start.searchsorted(high), self.panels.end.searchsorted(low)
        return np.minimum(from_left[last], from_right[first])

    def within(self, low: float, high: float) -> Array:
        """Its values on the panels that meet this range of k, a row for each."""
        return self.values[(self.panels.end >= low) & (self.panels.start <= high)]

    def integral(self) -> float:
        return float(np.sum(self.panels.weights * self.values))

    def above(self, tol: float) -> "LogTau":
        """Without the panels where it stays below `tol`."""
        keep = np.abs(self.values).max(axis=1) > tol
        return LogTau(self.panels[keep], self.values[keep])

    def left_of(self, end: float) -> "LogTau":
        """Cut off at `end`. The panel that holds it is shortened."""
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
        """∫ log|s − k₀| d log τ(s) over s < k₀, for each k₀ in `ends`.

        By parts, the panel of k₀ gives a smooth difference quotient, and the earlier ones a Cauchy
        transform.
        """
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
        """log|δ(k)| above the axis, crudely and cheaply: from the mean of log τ on each panel."""
        means = self.values @ rule(self.panels.order).weights / (4 * np.pi)
        x, y = k.real[:, None], k.imag[:, None]
        to_start, to_end = self.panels.start - x, self.panels.end - x
        return np.arctan2(y * self.panels.length, to_start * to_end + y * y) @ means
