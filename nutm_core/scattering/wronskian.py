"""a, Δ and d as Wronskians, and their local Taylor series.

Each of the three is a Wronskian det(χ, φ) of the Jost solution φ = (b, a) with a solution χ from
the other side of the corner. Their components are entire, so near any point they are known from a
few values on a small circle: the trapezoidal rule for Cauchy's integral is a discrete Fourier
transform (Lyness and Moler, "Numerical differentiation of analytic functions", SIAM J. Numer. Anal.
4, 1967).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from nutm_core.arrays import Array, Function
from nutm_core.pacing import checkpoint
from nutm_core.scattering.jost import Jost

TERMS = 14  # of a Taylor series, and points on its circle
CIRCLE = np.exp(2j * np.pi * np.arange(TERMS) / TERMS)
POWERS = np.arange(TERMS)
# Over a radius, the factors' fastest exponential changes by this many e-folds, so that the last
# term, about E_FOLDS^TERMS/TERMS!, is rounding. For short data the radius stops at 0.1.
E_FOLDS, LEAST_RATE = 0.6, 6
# Above this height the exponentials have died, and the radius may be a share of the height.
HIGH, HIGH_SHARE = 50, 1e-3
CLUSTER = 8  # zeros closer than the radius over this share one circle


@dataclass(frozen=True)
class Wronskian:
    """u·a·conj(a′) + λv·b·conj(b′), where (b′, a′) is `other` at `reflect(k)`; without it, a."""

    jost: Jost
    lam: int
    other: Jost | None = None
    reflect: Function = np.conj
    uv: Callable[[Array], tuple[Array, Array]] = lambda k: (np.ones_like(k), np.ones_like(k))

    def factors(self, k: Array) -> Array:
        """b, a, χ₁ and χ₂ at the corner."""
        checkpoint()
        if self.other is None:
            return np.array([*self.jost(k), np.ones_like(k), np.zeros_like(k)])
        if self.other is self.jost:
            (b, b_other), (a, a_other) = self.jost(np.stack([k, self.reflect(k)]))
        else:
            (b, a), (b_other, a_other) = self.jost(k), self.other(self.reflect(k))
        u, v = self.uv(k)
        return np.array([b, a, u * a_other.conj(), -self.lam * v * b_other.conj()])

    def __call__(self, k: Array) -> Array:
        b, a, first, second = self.factors(k)
        return a * first - b * second

    def radius(self, k: Array) -> Array:
        """Of a circle on which a Taylor series gives the factors to rounding."""
        sides = [self.jost] if self.other is None else [self.jost, self.other]
        size = np.abs(k)
        rate = np.max([(s.rate(size + 1) - s.rate(size)) * s.breaks[-1] for s in sides], axis=0)
        least = np.where(k.imag > HIGH, HIGH_SHARE * k.imag, 0)
        return np.maximum(E_FOLDS / np.maximum(rate, LEAST_RATE), least)


class Circles(NamedTuple):
    """Circles round some zeros. `label` has the number of each zero's circle."""

    label: Array
    centres: Array
    radii: Array


def circles(wronskian: Wronskian, zeros: Array) -> Circles:
    """A circle for each zero, which zeros that are nearly equal share."""
    close = np.abs(zeros[:, None] - zeros) < wronskian.radius(zeros) / CLUSTER
    _, label = connected_components(close, directed=False)
    member = label == np.arange(label.max() + 1)[:, None]
    centres = member @ zeros / member.sum(axis=1)
    return Circles(label, centres, wronskian.radius(centres))


def taylor(on_circle: Array) -> Array:
    """From values on a circle (the last axis) to coefficients in (k − centre)/radius."""
    return np.fft.fft(on_circle, axis=-1) / TERMS
