"""The solution at one x, carried to smaller x along the Lax pair.

At each k the column ψ = (Φ₁₂, Φ₂₂) obeys ψ' = [[−2ik, q], [−λ conj q, 0]] ψ, and the trace formula
(as in Deift and Trubowitz, *Inverse scattering on the line*) gives q back from ψ and the jump w:

    q = Σ p,        p = −(step/π)·(w ψ₁² + λ conj(w ψ₂²)).

So one solve of the Riemann–Hilbert problem determines it for every x. Across a short panel the
transfer matrix is a polynomial in k, and is found at a few Chebyshev points in place of the whole
grid, by Gauss collocation and Picard iteration. Each time is a row of its own: nothing passes from
one t to another.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from nutm_core.arrays import Array
from nutm_core.pacing import checkpoint
from nutm_core.rhp.panels import rule, tail
from nutm_core.rhp.uniform import Solved, UniformGrid, UniformProblem

ORDER = 24  # nodes in x on a panel
TURN = 32.0  # a panel's width times the grid's range of k: ORDER nodes mostly resolve that
SPREAD = 2.0  # and times Im z: at a pole z, errors grow by e^(2·SPREAD) across a panel
MOST_ITERATIONS, DIVERGED = 30, 1e6
MOST_HALVINGS = 5
AMPLE = 1e-4  # of its goal: a halved panel with a smaller error may be doubled again
# What Picard's iteration leaves in q comes back about FEEDBACK times larger, so it goes on to the
# share SETTLED of the tolerance.
FEEDBACK, SETTLED = 300.0, 3e-4
# Inside a barrier errors also grow like |ψ|². After this factor the problem is solved afresh.
MOST_GROWTH = 20.0
EPSILON = 2.3e-16


@cache
def _integration() -> Array:
    """From values at the Gauss nodes of [0, 1] to the integrals from 0 to each of them."""
    gauss = rule(ORDER)
    primitives = legendre.legval(gauss.nodes, legendre.legint(gauss.to_legendre.T, lbnd=-1))
    return primitives.T / 2


@dataclass(frozen=True)
class Crossing:
    """Values on one panel, from right to left. Arrays have a row for each time, and the nodes last.

    `vectors` has the shape (2, poles, rows, nodes). `error` estimates that of q.
    """

    width: float
    q: Array
    qx: Array
    vectors: Array
    error: Array


class _Panel:
    """What all panels of one width share. Arrays have the axes (x, row, k)."""

    def __init__(self, grid: UniformGrid, poles: Array, width: float, digits: float) -> None:
        self.width = width
        low, high = grid.k[0], grid.k[-1]
        # The Chebyshev series of e^(i·turn·ξ) has fallen by e^(−digits) at this length.
        turn = (high - low) * width
        count = int(turn + (1.5 * digits) ** (2 / 3) * (turn / 2) ** (1 / 3)) + 3
        points = chebyshev.chebpts1(count)
        self.k = low + (high - low) * (points + 1) / 2
        on_grid = chebyshev.chebvander(np.linspace(-1, 1, grid.size), count - 1)
        lagrange = on_grid @ np.linalg.inv(chebyshev.chebvander(points, count - 1))
        self._lagrange, self._measure = lagrange.astype(complex), -grid.step / np.pi
        self.shift = np.exp(-1j * grid.k * width)
        offsets = -width * (rule(ORDER).nodes + 1) / 2
        self._wave = np.exp(2j * np.append(self.k, poles) * offsets[:, None, None])
        self._unwave = 1 / self._wave
        self._integration = np.hstack([-width * _integration(), np.ones((ORDER, 1))])
        self._to_end = np.append(-width / 2 * rule(ORDER).weights, 1)

    def _integrated(self, rates: Array) -> Array:
        """The values at the nodes, from the rates there and, as a last entry, the start."""
        flat = rates.reshape(ORDER + 1, -1).view(float)
        return (self._integration @ flat).view(complex).reshape(ORDER, *rates.shape[1:])

    def cross(self, lam: int, state: Solved, vectors: Array, tol: Array) -> tuple[Crossing, Array]:
        """The values on the panel, and the first row of its transfer matrix on the grid.

        The unknown y solves y₁' = q e^(2iks) y₂, y₂' = −λ conj(q) e^(−2iks) y₁, where s counts from
        the panel's start. It begins as (1, 0) at the Chebyshev points, and as the `vectors` at the
        poles. q is then quadratic in y, with coefficients from p and n = −(step/π) Im(w ψ₁ψ₂).
        """
        weighted = self._measure * state.w * state.v
        p = weighted * state.v + lam * self._measure * state.w.conj() * state.u**2
        p, n = p @ self._lagrange, (weighted * state.u.conj()).imag @ self._lagrange
        count = len(self.k)
        p, n = (np.pad(part, ((0, 0), (0, vectors.shape[1]))) for part in (p, n))
        direct, mixed = self._unwave * p, self._unwave * (-4j * lam * n)
        mirrored = lam * self._unwave.conj() * p

        rate1, rate2 = np.zeros((2, ORDER + 1, *p.shape), dtype=complex)
        rate1[-1, :, :count] = 1
        rate1[-1, :, count:], rate2[-1, :, count:] = vectors.swapaxes(1, 2)
        q, y2 = direct.sum(axis=-1), rate2[-1]
        # Where q is symmetric it may stand still for an iteration, so the next term of Picard's
        # series for y must be small too, and by one more factor of the width for the sake of q_x.
        area = np.abs(q).max() * self.width
        term = np.abs(q).max() / min(self.width, 1)
        for done in range(1, MOST_ITERATIONS):
            term *= area * area / (2 * done * (2 * done - 1))
            np.multiply(q[..., None] * self._wave, y2, out=rate1[:-1])
            y1 = self._integrated(rate1)
            np.multiply((-lam * q.conj())[..., None] * self._unwave, y1, out=rate2[:-1])
            y2 = self._integrated(rate2)
            y2_bar = y2.conj()
            by_y1, by_y2_bar = y1 * direct + y2_bar * mixed, y2 * mirrored
            before = q
            q = np.vecdot(y1.conj(), by_y1) + np.vecdot(by_y2_bar, y2_bar)
            change = np.abs(q - before).max(axis=0)
            if (np.maximum(change, term) < tol).all() or not (change < DIVERGED).all():
                break

        terms = (y1 * by_y1 + y2_bar * by_y2_bar.conj())[..., :count]
        qx = terms @ (-2j * self.k) + 4j * q * n.sum(axis=-1).real
        at_poles = np.array([y1[..., count:] * self._unwave[..., count:], y2[..., count:]])
        error = tail(q.T) + FEEDBACK * np.maximum(change - tol, 0)
        crossing = Crossing(self.width, q.T, qx.T, at_poles.transpose(0, 3, 2, 1), error)
        end1, end2 = (np.tensordot(self._to_end, rate[..., :count], 1) for rate in (rate1, rate2))
        first_row = np.array([end1, -lam * end2.conj()]) * np.exp(1j * self.k * self.width)
        return crossing, first_row @ self._lagrange.T


class Transport:
    """From x = `span` to x = 0, on a grid whose content ends at the position `reach`."""

    def __init__(
        self, lam: int, grid: UniformGrid, poles: Array, span: float, reach: float, digits: float
    ) -> None:
        self.lam, self.grid, self.poles = lam, grid, poles
        self.span, self.reach, self.digits = span, reach, digits
        self._cauchy = grid.cauchy(np.append(poles, poles.conj()), reach)
        self._count = panel_count(float(np.ptp(grid.k)), poles, span)
        self._panels: dict[int, _Panel] = {}

    def _panel(self, halvings: int) -> _Panel:
        if halvings not in self._panels:
            width = self.span / (self._count * 2**halvings)
            self._panels[halvings] = _Panel(self.grid, self.poles, width, self.digits)
        return self._panels[halvings]

    def _vectors(self, state: Solved, log_constants: Array) -> Array:
        """Φ(z)(1, γ) at each pole, scaled to stay finite."""
        v_above, v_below = np.split((state.w * state.v @ self._cauchy).T, 2)
        u_above, u_below = np.split((state.w * state.u.conj() @ self._cauchy).T, 2)
        scale = np.maximum(log_constants.real, 0).T
        one, gamma = np.exp(-scale), np.exp(log_constants.T - scale)
        top = (1 + v_above) * one - self.lam * u_below.conj() * gamma
        return np.array([top, u_above * one + (1 + v_below).conj() * gamma])

    def _stepped(self, state: Solved, panel: _Panel, transfer: Array) -> Solved:
        (alpha, beta), first, second = transfer, state.v, state.u.conj()
        v = (alpha * first + beta * second) * panel.shift.conj()
        u = (alpha * state.u - self.lam * beta * first.conj()) * panel.shift
        return Solved(state.w * panel.shift**2, u, v)

    def __call__(
        self, state: Solved, log_constants: Array, tol: float
    ) -> Iterator[tuple[float, Crossing]]:
        """Each panel with its right end, from the solution and the poles' log γ at x = `span`."""
        halvings, left, x = 0, self._count, self.span
        anchored = _squared_norm(state)
        while left:
            checkpoint()
            size = _squared_norm(state)
            rounding = EPSILON * self.grid.step / np.pi * np.vecdot(np.abs(state.w), size)
            settled = np.maximum(SETTLED * tol, 10 * rounding)
            if (size / anchored).max() > MOST_GROWTH:
                problem = UniformProblem(self.grid, self.lam, self.reach - x)
                state = problem.solve(state.w, SETTLED * tol / size.max(), state)[0]
                anchored = size

            vectors = self._vectors(state, log_constants + 2j * self.poles * (x - self.span))
            goal = np.maximum(tol, 300 * rounding)
            while True:
                panel = self._panel(halvings)
                crossing, transfer = panel.cross(self.lam, state, vectors, settled)
                if (crossing.error < goal).all() or halvings == MOST_HALVINGS:
                    break
                halvings, left = halvings + 1, 2 * left
            yield x, replace(crossing, error=crossing.error + 2 * rounding)
            state, left, x = self._stepped(state, panel, transfer), left - 1, x - panel.width
            if halvings and left % 2 == 0 and (crossing.error < AMPLE * goal).all():
                halvings, left = halvings - 1, left // 2


def _squared_norm(state: Solved) -> Array:
    return np.abs(state.u) ** 2 + np.abs(state.v) ** 2


def panel_count(wavenumbers: float, poles: Array, span: float) -> int:
    """How many panels cross `span`, for a grid with this range of k, unless q needs more."""
    return int(span * max(wavenumbers / TURN, poles.imag.max(initial=0) / SPREAD)) + 1
