"""Sums of Gaussians on an even grid: entire, band-limited to rounding, and zero past the grid."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nutm_core.arrays import Array

# A Gaussian's width in spacings. Sums of them give waves of 3 spacings to exp(−(π·WIDTH)²/3).
WIDTH = 3.0
REACH = 19  # spacings; a Gaussian is below 1e-17 past this
MARGIN = 12  # centres beyond each end of the samples


def basis(x: Array, spacing: float, count: int) -> sparse.csr_array:
    place = np.clip(x / spacing + MARGIN, -2 * REACH, count + 2 * REACH)[:, None]
    centres = place.astype(int) + np.arange(-REACH, REACH + 1)
    values = np.exp(-(((place - centres) / WIDTH) ** 2)) * ((centres >= 0) & (centres < count))
    starts = np.arange(len(x) + 1) * centres.shape[1]
    columns = np.clip(centres, 0, count - 1).ravel()
    return sparse.csr_array((values.ravel(), columns, starts), (len(x), count))


@dataclass(frozen=True)
class GaussianSum:
    """Σ_j weights_j exp(−((x/spacing + MARGIN − j)/WIDTH)²)."""

    spacing: float
    weights: Array

    def __call__(self, x: Array) -> Array:
        return basis(x, self.spacing, len(self.weights)) @ self.weights

    def scan(self) -> tuple[Array, Array]:
        """Points that resolve the fit wherever it is not zero, and its size there."""
        x = np.arange(0, len(self.weights) + REACH, 1 / 8) * self.spacing
        return x, np.abs(self(x))
