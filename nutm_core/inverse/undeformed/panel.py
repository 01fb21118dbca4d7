"""The Lax pair across one short panel in x, with q given by the solution itself.

At each k the column ψ = (Φ₁₂, Φ₂₂) obeys ψ' = [[−2ik, q], [−λ conj q, 0]] ψ, and a trace formula
gives q back from ψ and the jump w:

    q = Σ p,    p = −(step/π)·(w ψ₁² + λ conj(w ψ₂²)),    n = −(step/π)·Im(w ψ₁ψ₂).

These squares obey a closed system: p' = −2ikp + 4iqn and n' = −λ Im(conj(q) p). Across a short
panel its solution is a polynomial in k, so a few Chebyshev points stand in for the whole grid. In x
it is found by Gauss collocation and Picard iteration. Once q is known, so is the transfer matrix.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from nutm_core.arrays import EPSILON, Array, Function
from nutm_core.inverse.undeformed.tables import Tables
from nutm_core.rhp.panels import rule, tail
from nutm_core.rhp.uniform import Solved, UniformGrid

ORDER = 24  # nodes in x
# Where q is symmetric in x it stands still for an iteration, so one small change proves nothing.
FEWEST_ITERATIONS, MOST_ITERATIONS = 3, 30
DIVERGED = 1e6  # a change in q that shows the panel to be too wide
FEEDBACK = 300.0  # what the iteration leaves in q comes back about this many times larger
TRACE_ROUNDING = 20 * EPSILON  # of Σ|p|: no change in q is smaller
NEGLIGIBLE = 1e-14  # a term of the series for a transfer matrix
SPARE_POINTS = 6  # in k: on a very short panel the law for their number does not hold yet


@cache
def _integration() -> Array:
    """From values at the Gauss nodes of [0, 1] to the integrals from 0 to each of them."""
    gauss = rule(ORDER)
    primitives = legendre.legval(gauss.nodes, legendre.legint(gauss.to_legendre.T, lbnd=-1))
    return primitives.T / 2


class Panel:
    """What all panels of one width share.

    Arrays have the axes (s, time, k), where s ≤ 0 counts from the panel's right end. The unknowns
    carry the factor e^(2iks), which leaves only terms with q in their equations.
    """

    def __init__(self, grid: UniformGrid, tables: Tables, width: float, digits: float) -> None:
        self.width, self._shift = width, np.exp(-1j * grid.k * width)
        self._measure = -grid.step / np.pi
        # The squares turn twice as fast in k as the transfer matrix does.
        self._k, self._lagrange = _chebyshev_points(grid, 2 * width, digits)
        self._transfer_k, self._transfer_lagrange = _chebyshev_points(grid, width, digits)
        s = -width * (rule(ORDER).nodes[:, None, None] + 1) / 2
        self._wave = np.exp(2j * self._k * s)
        self._transfer_wave = np.exp(2j * self._transfer_k * s)
        self._table_waves = tables.wave(s[:, 0, 0]), tables.wave(-s[:, 0, 0])
        self._integration = np.hstack([-width * _integration(), np.ones((ORDER, 1))])
        self._to_end = np.append(-width / 2 * rule(ORDER).weights, 1)

    def _integrated(self, rates: Array) -> Array:
        """The values at the nodes, from the rates there and, as a last entry, the start."""
        flat = self._integration @ rates.reshape(ORDER + 1, -1).view(float)
        return flat.view(rates.dtype).reshape(ORDER, *rates.shape[1:])

    def field(self, lam: int, state: Solved, tol: float) -> tuple[Array, Array, Array]:
        """q and q_x at the nodes, and the error in q, from the closed system for p and n."""
        weighted = self._measure * state.w * state.v
        p = weighted * state.v + lam * self._measure * state.w.conj() * state.u**2
        p_rates = np.zeros((ORDER + 1, len(p), len(self._k)), dtype=complex)
        n_rates = np.zeros(p_rates.shape)
        p_rates[-1] = p.real @ self._lagrange + 1j * (p.imag @ self._lagrange)
        n_rates[-1] = n = (weighted * state.u.conj()).imag @ self._lagrange
        # q feeds back into itself through n. With n frozen that loop is linear, and is solved.
        loop = 4j * (self._wave[:, 0].conj() * n[:, None]) @ self._wave[:, 0].T
        closed_loop = np.linalg.inv(np.eye(ORDER) - loop * self._integration[:, :-1])

        def carried_p(driving: Array, n: Array) -> Array:
            np.multiply(driving, n, out=p_rates[:-1])
            return self._integrated(p_rates)

        p = p_rates[-1]  # from here on with its factor e^(2iks), which `vecdot` takes off
        q = np.zeros((ORDER, len(p)), dtype=complex)
        tol = max(tol, TRACE_ROUNDING * np.abs(p).sum(axis=1).max())
        for done in range(1, MOST_ITERATIONS):
            change = (closed_loop @ (np.vecdot(self._wave, p) - q).T[..., None])[..., 0].T
            q += change
            left = np.abs(change).max(axis=0)
            if (done >= FEWEST_ITERATIONS and (left < tol).all()) or not (left < DIVERGED).all():
                break
            # The iteration is quicker if p follows the new q before n does, and again after.
            driving = (4j * q)[..., None] * self._wave
            p = carried_p(driving, n)
            np.multiply((driving.conj() * p).real, -lam / 4, out=n_rates[:-1])
            n = self._integrated(n_rates)
            p = carried_p(driving, n)
        qx = np.vecdot(2j * self._k * self._wave, p) + 4j * q * n_rates[-1].sum(axis=-1)
        return q.T, qx.T, tail(q.T) + FEEDBACK * np.maximum(left - tol, 0)

    def _linear(self, q: Array, start: Array, up: Function, down: Function) -> tuple[Array, Array]:
        """y at the nodes and at the panel's end, where y₁' = up(y₂) and y₂' = down(y₁)."""
        rates = np.zeros((2, ORDER + 1, *start.shape[1:]), dtype=complex)
        rates[:, -1] = start
        # Picard's series has the terms area^m/m!, two for each iteration.
        area = self.width * (np.abs(q) @ rule(ORDER).weights).max() / 2
        term, second = 1.0, np.broadcast_to(start[1], rates[1, 1:].shape)
        for done in range(1, MOST_ITERATIONS):
            rates[0, :-1] = up(second)
            first = self._integrated(rates[0])
            rates[1, :-1] = down(first)
            second = self._integrated(rates[1])
            term *= area * area / (2 * done * (2 * done - 1))
            if term < NEGLIGIBLE and done > 1:
                break
        return np.array([first, second]), np.tensordot(self._to_end, rates, (0, 1))

    def stepped(self, lam: int, q: Array, state: Solved) -> Solved:
        """The solution on the grid at the panel's left end."""
        up = q.T[..., None] * self._transfer_wave
        down, start = -lam * up.conj(), np.zeros((2, *up.shape[1:]))
        start[0] = 1
        _, (first, second) = self._linear(q, start, lambda y: up * y, lambda y: down * y)
        row = np.array([first, -lam * second.conj()]) * np.exp(1j * self._transfer_k * self.width)
        lagrange = self._transfer_lagrange.T
        alpha, beta = row.real @ lagrange + 1j * (row.imag @ lagrange)
        v = (alpha * state.v + beta * state.u.conj()) * self._shift.conj()
        u = (alpha * state.u - lam * beta * state.v.conj()) * self._shift
        return Solved(state.w * self._shift**2, u, v)

    def carried(self, lam: int, q: Array, matrix: Array) -> Array:
        """The table of Φ at the panel's start, with the axes (row, column, time, pole), carried
        to the nodes. The result has the axes of `Crossing.matrix`."""
        (wave, unwave), (_, _, times, poles) = self._table_waves, matrix.shape
        both = np.tile(q.T, 2)[..., None]  # the two columns are further times
        start = matrix.reshape(2, 2 * times, poles)
        y, _ = self._linear(
            q, start, lambda y: both * (y @ wave), lambda y: -lam * both.conj() * (y @ unwave)
        )
        y[0] = y[0] @ unwave
        return y.reshape(2, ORDER, 2, times, poles).transpose(4, 0, 2, 3, 1)


def _chebyshev_points(grid: UniformGrid, length: float, digits: float) -> tuple[Array, Array]:
    """Enough of them to interpolate e^(ik·length) to e^(−digits), and their Lagrange basis."""
    low, high = grid.k[0], grid.k[-1]
    turn = (high - low) * length / 2
    count = int(turn + (1.5 * digits) ** (2 / 3) * (turn / 2) ** (1 / 3)) + SPARE_POINTS
    points = chebyshev.chebpts1(count)
    on_grid = chebyshev.chebvander(np.linspace(-1, 1, grid.size), count - 1)
    lagrange = on_grid @ np.linalg.inv(chebyshev.chebvander(points, count - 1))
    return low + (high - low) * (points + 1) / 2, lagrange
