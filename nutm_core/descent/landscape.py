"""How large the jumps are anywhere above ℝ, at worst over a tile."""

from functools import cached_property

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.solitons import exponent, flips, log_strengths, ratios
from nutm_core.descent.tiles import Tile
from nutm_core.scattering.data import Continued, ScatteringData

# A jump or a residue may reach this size; larger ones cancel each other and cost digits.
BOUND = 30.0
MILD = 2.0  # while |log τ| is below this, |δ| is taken for 1
ROUNDING = 1e-15


class Landscape:
    """Sizes after conjugation by δ, with its cut ending at `centre`, and after flipping."""

    def __init__(self, data: ScatteringData, tile: Tile, centre: float, small: float) -> None:
        self.data, self.tile, self.centre, self.small = data, tile, centre, small
        self.delta = data.log_tau.left_of(-np.inf if tile.initial else centre)
        self._mild = np.abs(self.delta.values).max(initial=0) < MILD
        self._residues: dict[str, tuple[Array, Array]] = {}

    @cached_property
    def _solitons(self) -> tuple[Array, Array]:
        """Which poles are flipped at each corner, and how near each comes to full strength (1)."""
        z = self.data.poles
        strengths = log_strengths(z, self.data.constants) - 2 * self.delta.log_modulus(z)
        flipped, strengths = flips(z, strengths + exponent(z, *self.tile.corners, self.centre))
        toggled = flipped.any(axis=0) & ~flipped.all(axis=0)
        return flipped, np.where(toggled, 1, np.exp(-np.abs(strengths.real).min(axis=0)))

    def _envelope(self, entry: Continued, k: Array) -> Array:
        x, t = self.tile.corners
        log = (2 * entry.power * k.imag) * (x[:, None] + (4 * t)[:, None] * k.real)
        if not self._mild:
            log += 2 * entry.power * self.delta.log_modulus(k)
        if len(self.data.poles):
            # Near a pole of the other column, the solution magnifies whatever the entry does.
            (flipped, strength), sizes = self._solitons, np.abs(ratios(self.data.poles, k))
            opposite = flipped if entry.power < 0 else ~flipped
            log -= (2.0 * entry.power * flipped) @ np.log(sizes)
            log += 2 * np.log1p((opposite * strength) @ (1 / sizes - 1))
        return np.exp(np.minimum(log.max(axis=0), 200))

    def _excess(self, size: Array, gross: Array) -> Array:
        return np.maximum(size / BOUND, gross * ROUNDING / max(self.small, 100 * ROUNDING))

    def jump(self, entry: Continued, k: Array) -> tuple[Array, Array]:
        """The entry's size, and how far it or its rounding error is over the limit (1)."""
        envelope = self._envelope(entry, k)
        size, gross = (part * envelope for part in entry.sizes(k))
        return size, self._excess(size, gross)

    def residues(self, entry: Continued) -> tuple[Array, Array]:
        """The same for the residues that crossing the entry's singular points would leave."""
        if entry.role not in self._residues:
            points, strength, gross, owner = entry.singular
            scale = self._envelope(entry, points)
            if entry.role == "left":
                scale *= np.where(owner < 0, 1, (2 * points.imag) ** 2)
            size = np.abs(strength) * scale
            self._residues[entry.role] = size, self._excess(size, gross * scale)
        return self._residues[entry.role]
