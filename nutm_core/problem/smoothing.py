"""From samples to a function that is smooth enough for the forward transform.

The fit is a sum of Gaussians on an even grid. It is entire, band-limited to rounding, and ends a
few widths past the last centre. The spacing of the grid is what smooths: it is chosen to predict
held-out samples best, and their misses are the uncertainty.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from nutm_core.arrays import Array
from nutm_core.errors import InputError

# A Gaussian's width, in spacings. Its sums reproduce slow functions to exp(−(π·WIDTH)²) ≈ 1e-15.
WIDTH = 1.9
REACH = 12  # spacings; a Gaussian is below 1e-17 past this


@dataclass(frozen=True)
class Smooth:
    """Σ_j weights_j exp(−((x/spacing − j + REACH)/WIDTH)²)."""

    spacing: float
    weights: Array

    @property
    def length(self) -> float:
        return float(self.spacing * len(self.weights))

    def __call__(self, x: Array) -> Array:
        return _basis(x, self.spacing, len(self.weights)) @ self.weights


def _basis(x: Array, spacing: float, count: int) -> Array:
    return np.exp(-(((x[:, None] / spacing - np.arange(count) + REACH) / WIDTH) ** 2))


def smooth(x: Array, q: Array) -> tuple[Smooth, float]:
    if abs(q[-1]) > 1e-3 * np.abs(q).max():
        raise InputError("the samples do not decay", "q0")
    count = min(len(x) // 2, 400)
    spacing = x[-1] / count
    basis = _basis(x, spacing, count + REACH)
    fit = Smooth(spacing, linalg.lstsq(basis, q, 1e-13)[0])
    return fit, float(4 * np.abs(fit(x) - q).max())
