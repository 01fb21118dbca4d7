"""A tile's solitons, taken out of its problem and put back by Darboux transformations.

q varies quickly where a soliton passes, and mixes the soliton's frequency with the radiation's.
The solution Φ₀ of the problem without the residue conditions does neither, so it interpolates from
far fewer solves. Its lower-triangular entries carry one factor (k − z)/(k − conj z) for each pole,
which is half a flip. Then Φ = P Φ₀ diag(Π (k − conj z)/(k − z), 1), where P has a factor
I + (conj z − z)/(k − conj z)·Π_z for each pole, and Π_z projects on Φ₀(z)(1, i e^Λ).
"""

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.solitons import add_soliton, log_factors

CLOSE = 0.01  # of their heights: two poles this near lose digits to each other in the dressing
NOISE = 4e-15  # in an interpolated row


class Dressing:
    """The rows of `bare` are q₀, its slope, Φ₁₂ at the poles and their conjugates, and Φ₁₁ at the
    conjugates and the poles. The first `waves` of them oscillate like radiation."""

    def __init__(self, deformation: Deformation) -> None:
        self.deformation, active = deformation, deformation.active
        self.poles = deformation.data.poles[active]
        self.waves = 2 + 2 * len(self.poles)
        self._flips = np.where(active, 0.5, deformation.corner_flips[0])
        self.batches = deformation.batches(self._flips)
        self._coupling = log_factors(deformation.data.poles, self.poles)
        self._heights = 2 * self.poles.imag * deformation.presence[active]
        self.crowded = self._coupling.real[active].min(initial=0) < 2 * np.log(CLOSE)

    def bare(self, x: Array, t: Array) -> tuple[Array, float]:
        """The rows at these points, and the most that rounding does to them."""
        solved, count = self.deformation, 2 * len(self.poles)
        rows, rounding = [], 0.0
        for members, xs, ts in self.batches(x, t):
            q, qx, error = solved.read(members, xs, ts)
            u, v = solved.family.at_last_poles(members, count)
            rows.append(np.vstack([q, qx, v.T, u.T]))
            rounding = max(rounding, error.real.max())
        return np.hstack(rows), rounding

    def leverage(self, rows: Array) -> Array:
        """How much q moves for an error in each row."""
        size = np.abs(rows[2:]).reshape(4, len(self.poles), rows[0].size).max(axis=(0, 2))
        return np.concatenate([[1, 0], np.tile(2 * self._heights * size, 4)])

    def rounding(self, rows: Array, x: Array, t: Array) -> float:
        """The most that rounding does in `dress`, found by disturbing its input that much."""
        solved, count = self.deformation, len(self.poles)
        if not count:
            return 0.0
        size = len(solved.family.points)
        each = np.eye(count, size, size - 2 * count)
        slips = solved.rounding(each, x.max(keepdims=True), t.max(keepdims=True))
        turns = np.exp(2j * np.pi * np.random.default_rng(0).random((len(rows) + count, len(x))))
        shaken = rows + NOISE * np.abs(rows).max(axis=1, keepdims=True) * turns[count:]
        moved = self.dress(shaken, x, t, slips[:, None] * turns[:count])[0]
        return float(np.abs(moved - self.dress(rows, x, t)[0]).max())

    def dress(
        self, rows: Array, x: Array, t: Array, slip: Array | float = 0
    ) -> tuple[Array, Array]:
        """q and q_x from the rows. `slip` is a relative change in each pole's constant."""
        q, qx, z, solved = rows[0], rows[1], self.poles, self.deformation
        if not len(z):
            return q, qx
        lam = solved.data.lam
        v, v_mirrored, u_mirrored, u = rows[2:].reshape(4, len(z), -1)
        log = (solved.strengths(x, t)[:, solved.active] + self._flips @ self._coupling).T
        large = log.real > 0
        small = np.exp(np.where(large, -log, log))
        first, second = np.where(large, small, 1), 1j * (1 + slip) * np.where(large, 1, small)
        top = u * first + v * second
        bottom = u_mirrored.conj() * second - lam * v_mirrored.conj() * first
        for j, pole in enumerate(z):
            q, qx = add_soliton(lam, pole, q, qx, top[j], bottom[j])
            rest, size = slice(j + 1, None), np.abs(top[j]) ** 2 + lam * np.abs(bottom[j]) ** 2
            share = top[j].conj() * top[rest] + lam * bottom[j].conj() * bottom[rest]
            share *= -2j * pole.imag / size / (z[rest, None] - pole.conjugate())
            top[rest] += share * top[j]
            bottom[rest] += share * bottom[j]
        return q, qx
