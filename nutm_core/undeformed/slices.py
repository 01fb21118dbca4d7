"""Tables of q over x and t, from one solve on the undeformed line for each t."""

import numpy as np
from numpy.polynomial import legendre

from nutm_core.arrays import Array
from nutm_core.descent.solitons import darboux
from nutm_core.rhp.panels import rule
from nutm_core.rhp.uniform import Solved, UniformProblem
from nutm_core.scattering.data import PoleFree
from nutm_core.undeformed.jump import Jump
from nutm_core.undeformed.layout import Layout
from nutm_core.undeformed.transport import ORDER, Transport

# Times that are handled at once: enough to hide Python's overhead, and few enough for the cache.
MOST_ROWS, MOST_POINTS = 10, 20_000
# The solution at the nearest time is worth using where GMRES takes SLOW steps without it, which it
# only does if τ^(−1/2) passes BARRIER.
SLOW, BARRIER = 22, 30.0


class Slices:
    """Values to about `tol`, at x up to `span` past the layout's origin."""

    def __init__(
        self, data: PoleFree, layout: Layout, span: float, tol: float, tilt: float
    ) -> None:
        self.data, self.layout, self.span, self.tol = data, layout, span, tol
        self._jump = Jump(data, layout, tilt)
        grid, reach = self._jump.grid, layout.reach
        self._problem = UniformProblem(grid, data.lam, reach - span)
        self._transport = Transport(data.lam, grid, data.poles, span, reach, layout.digits)
        self._goal = tol / data.log_tau.amplification / 1000
        self._slow: bool | None = None
        self._solved: dict[float, Solved] = {}

    def __call__(self, x: Array, t: Array) -> Array:
        """q, q_x, and the error that is known without a witness: shape (3, len(t), len(x))."""
        out = np.empty((3, len(t), len(x)), dtype=complex)
        most = min(max(MOST_POINTS // self._jump.grid.size, 1), MOST_ROWS)
        for batch in np.array_split(np.argsort(-t), -(-len(t) // most)):
            out[:, batch] = self._table(x - self.layout.origin, t[batch])
        return out

    def _solve(self, w: Array, t: Array) -> tuple[Solved, Array]:
        """All times together, unless the first shows that they should help one another."""
        if self._slow is False or self.data.log_tau.amplification < BARRIER:
            return self._problem.solve(w, self._goal)
        parts, residuals = [], []
        for row, time in enumerate(t):
            if self._slow:
                nearest = self._solved[min(self._solved, key=lambda known: abs(known - time))]
                solved, residual = self._problem.solve_near(w[row : row + 1], self._goal, nearest)
            else:
                solved, residual = self._problem.solve(w[row : row + 1], self._goal)
                self._slow = self._problem.steps >= SLOW
            self._solved[time] = solved
            parts.append(solved)
            residuals.append(residual)
        u, v = np.vstack([part.u for part in parts]), np.vstack([part.v for part in parts])
        return Solved(w, u, v), np.concatenate(residuals)

    def _table(self, offsets: Array, t: Array) -> Array:
        data, span = self.data, self.span
        w, log_constants = self._jump.at(t)
        solved, residual = self._solve(w * np.exp(2j * self._jump.grid.k * span), t)

        out = np.empty((3, len(t), len(offsets)), dtype=complex)
        vectors = np.empty((2, len(data.poles), *out.shape[1:]), dtype=complex)
        waiting = np.ones(len(offsets), dtype=bool)
        log_constants += 2j * data.poles * span
        for crossing in self._transport(solved, log_constants, self.tol):
            local = 2 * (crossing.start - offsets) / crossing.width - 1
            mine = waiting & (local < 1 + 1e-6)
            weights = rule(ORDER).to_legendre @ legendre.legvander(local[mine], ORDER - 1).T
            out[0][:, mine], out[1][:, mine] = crossing.q @ weights, crossing.qx @ weights
            out[2][:, mine] = (crossing.error + residual)[:, None]
            vectors[..., mine] = crossing.vectors @ weights
            waiting &= ~mine
        top, bottom = vectors.reshape(2, len(data.poles), out[0].size)
        dressed = darboux(data.lam, data.poles, out[0].ravel(), out[1].ravel(), top, bottom)
        out[:2] = np.reshape(dressed, out[:2].shape)
        return out
