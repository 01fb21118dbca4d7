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
from nutm_core.descent.solitons import log_factors


class Dressing:
    """The rows of `bare` are q₀, its slope, Φ₁₂ at the poles and their conjugates, and Φ₁₁ at the
    conjugates and the poles. The first `waves` of them oscillate like radiation."""

    def __init__(self, deformation: Deformation) -> None:
        self.deformation, active = deformation, deformation.active
        self.poles = deformation.data.poles[active]
        self.waves = 2 + 2 * len(self.poles)
        self._flips = np.where(active, 0.5, deformation.corner_flips[0])
        self._coupling = log_factors(deformation.data.poles, self.poles)
        # A close neighbour magnifies what rounding does to a pole.
        crowding = np.exp(-self._coupling.real[active].min(axis=0, initial=0) / 2)
        self._heights = 2 * self.poles.imag * deformation.presence[active] * crowding

    def bare(self, x: Array, t: Array) -> tuple[Array, float]:
        """The rows at these points, and the most that rounding does to them."""
        solved, count = self.deformation, 2 * len(self.poles)
        rows, rounding = [], 0.0
        for xs, ts in solved.batches(x, t):
            w = solved.entries(xs, ts, self._flips[None])
            members = solved.family.solve(np.pad(w, ((0, 0), (0, count))), solved.small)
            q, qx, error = solved.read(members, xs, ts)
            u, v = solved.family.at_last_poles(members, count)
            rows.append(np.vstack([q, qx, v.T, u.T]))
            rounding = max(rounding, error.real.max())
        effects = np.zeros((1, len(solved.family.points)))
        effects[0, w.shape[1] :] = np.tile(self._heights / 2, 2)
        latest = solved.rounding(effects, x.max(keepdims=True), t.max(keepdims=True))
        return np.hstack(rows), rounding + float(latest[0])

    def leverage(self, rows: Array) -> Array:
        """How much q moves for an error in each row."""
        size = np.abs(rows[2:]).reshape(4, len(self.poles), rows[0].size).max(axis=(0, 2))
        return np.concatenate([[1, 0], np.tile(2 * self._heights * size, 4)])

    def dress(self, rows: Array, x: Array, t: Array) -> tuple[Array, Array]:
        """q and q_x from the rows."""
        q, qx, z, solved = rows[0], rows[1], self.poles, self.deformation
        if not len(z):
            return q, qx
        lam = solved.data.lam
        v, v_mirrored, u_mirrored, u = rows[2:].reshape(4, len(z), -1)
        log = (solved.strengths(x, t)[:, solved.active] + self._flips @ self._coupling).T
        large = log.real > 0
        small = np.exp(np.where(large, -log, log))
        first, second = np.where(large, small, 1), 1j * np.where(large, 1, small)
        top = u * first + v * second
        bottom = u_mirrored.conj() * second - lam * v_mirrored.conj() * first
        for j, pole in enumerate(z):
            upper, lower = np.abs(top[j]) ** 2, lam * np.abs(bottom[j]) ** 2
            scale = -2j * pole.imag / (upper + lower)
            corner = lam * scale * top[j] * bottom[j].conj()
            qx = qx - 2j * q * scale * (upper - lower)
            qx += 4 * corner * (pole.conjugate() - scale * lower)
            q = q + 2j * corner
            rest = slice(j + 1, None)
            share = top[j].conj() * top[rest] + lam * bottom[j].conj() * bottom[rest]
            share *= scale / (z[rest, None] - pole.conjugate())
            top[rest] += share * top[j]
            bottom[rest] += share * bottom[j]
        return q, qx
