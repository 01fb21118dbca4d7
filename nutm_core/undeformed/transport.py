"""The solution at one x, carried to smaller x along the Lax pair.

At each k the column ψ = (Φ₁₂, Φ₂₂) obeys ψ' = [[−2ik, q], [−λ conj q, 0]] ψ, and the trace formula
(as in Deift and Trubowitz, *Inverse scattering on the line*) gives q back from ψ and the jump w:

    q = Σ p,    p = −(step/π)·(w ψ₁² + λ conj(w ψ₂²)),    n = −(step/π)·Im(w ψ₁ψ₂).

These squares obey a closed system: p' = −2ikp + 4iqn and n' = −λ Im(conj(q) p).

So one solve of the Riemann–Hilbert problem determines it for every x. Across a short panel the
transfer matrix is a polynomial in k, and is found at a few Chebyshev points in place of the whole
grid, by Gauss collocation and Picard iteration. Each time is a row of its own: nothing passes from
one t to another.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from nutm_core.arrays import Array, Function
from nutm_core.pacing import checkpoint
from nutm_core.rhp.panels import rule, tail
from nutm_core.rhp.uniform import Solved, UniformGrid, UniformProblem
from nutm_core.undeformed.dressing import Tables
from nutm_core.undeformed.jump import Jump

ORDER = 24  # nodes in x on a panel
TURN = 28.0  # a panel's width times the grid's range of k: ORDER nodes mostly resolve that
SPREAD = 2.0  # and times Im z: at a pole z, errors grow by e^(2·SPREAD) across a panel
FEWEST_ITERATIONS, MOST_ITERATIONS, DIVERGED = 3, 30, 1e6
NEGLIGIBLE = 1e-14  # a term of the series for a transfer matrix
SPARE_POINTS = 6  # in k: on a very short panel the law for their number does not hold yet
MOST_HALVINGS = 5
SOLVE_PANELS = 5.0  # that take as long as a solve
AMPLE = 1e-4  # of its goal: a halved panel with a smaller error may be doubled again
# What Picard's iteration leaves in q comes back about FEEDBACK times larger, so it goes on to the
# share SETTLED of the tolerance.
FEEDBACK, SETTLED = 300.0, 3e-4
# Inside a barrier errors also grow like |ψ|². After this factor the solution is polished;
# sooner, and on shorter panels, where rounding is already close to the tolerance.
MOST_GROWTH, LITTLE_GROWTH = 30.0, 4.0
EPSILON = 2.3e-16


@cache
def _integration() -> Array:
    """From values at the Gauss nodes of [0, 1] to the integrals from 0 to each of them."""
    gauss = rule(ORDER)
    primitives = legendre.legval(gauss.nodes, legendre.legint(gauss.to_legendre.T, lbnd=-1))
    return primitives.T / 2


@dataclass(frozen=True)
class Crossing:
    """Values on one panel, from `start` leftwards: a row for each time, and the nodes last.

    `matrix` is the table of the solution of the Lax pair that is Φ at `start`, with the axes
    (pole, row, column) in front. `error` estimates that of q.
    """

    start: float
    width: float
    q: Array
    qx: Array
    matrix: Array
    error: Array


class _Panel:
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
        self._unwave = self._wave.conj()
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
        loop = 4j * (self._unwave[:, 0] * n[:, None]) @ self._wave[:, 0].T
        closed_loop = np.linalg.inv(np.eye(ORDER) - loop * self._integration[:, :-1])

        p = self._unwave * p_rates[-1]
        q = np.zeros(p.shape[:2], dtype=complex)
        tol = max(tol, 20 * EPSILON * np.abs(p_rates[-1]).sum(axis=1).max())
        for done in range(1, MOST_ITERATIONS):
            change = (closed_loop @ (p.sum(axis=-1) - q).T[..., None])[..., 0].T
            q += change
            left = np.abs(change).max(axis=0)
            if (done >= FEWEST_ITERATIONS and (left < tol).all()) or not (left < DIVERGED).all():
                break
            # Picard's iteration is quicker if p moves with the new q before n does.
            driving = (4j * q)[..., None] * self._wave
            for sweep in range(2):
                np.multiply(driving, n, out=p_rates[:-1])
                p = self._integrated(p_rates)
                p *= self._unwave
                if not sweep:
                    n_rates[:-1] = ((-lam * q.conj())[..., None] * p).imag
                    n = self._integrated(n_rates)
        qx = p @ (-2j * self._k) + 4j * q * n_rates[-1].sum(axis=-1)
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


class Transport:
    """From x = `span` to x = 0, both counted from the origin of the jump's layout."""

    def __init__(self, jump: Jump, span: float) -> None:
        self.lam, self.grid, self.tables, self.span = jump.data.lam, jump.grid, jump.tables, span
        self.reach, self.digits = jump.layout.reach, jump.layout.digits
        lengths = self.grid.period - self.reach, self.reach
        self._cauchy = [self.tables.cauchy(self.grid.k, length) for length in lengths]
        self._count = panel_count(float(np.ptp(self.grid.k)), self.tables.poles, span)
        self._amplification = jump.data.log_tau.amplification
        self._solve_cost = solve_cost(self._amplification)
        self._panels: dict[int, _Panel] = {}

    def _panel(self, halvings: int) -> _Panel:
        if halvings not in self._panels:
            width = self.span / (self._count * 2**halvings)
            self._panels[halvings] = _Panel(self.grid, self.tables, width, self.digits)
        return self._panels[halvings]

    def _matrix(self, state: Solved, faded: Array, x: float) -> Array:
        """The table of Φ above ℝ, with the `faded` part of the jump restored."""
        tables, (own, mirrored) = self.tables, self._cauchy
        sources = np.array([state.w * state.v, state.w * state.u.conj()])
        top, bottom = sources.conj() @ mirrored
        second = np.array([self.lam * bottom, tables.one - top])
        first = sources @ own + (second[:, :, None] @ tables.times(faded @ tables.wave(x)))[:, :, 0]
        first[0] += tables.one
        return np.stack([first, second], axis=1)

    def __call__(
        self, state: Solved, faded: Array, places: Array, tol: float
    ) -> Iterator[Crossing]:
        """Panels that cover `places`, from the solution at x = `span` and `faded` at x = 0."""
        halvings, left, x = 0, self._count, self.span
        anchored, residual = _squared_norm(state), np.zeros(1)
        while left:
            checkpoint()
            width = self._panel(halvings).width
            idle = min(int((x - places[places < x].max(initial=0)) / width), left - 1)
            if idle > self._solve_cost:
                left, x = left - idle, x - idle * width
                w = state.w * np.exp(-2j * self.grid.k * idle * width)
                problem = UniformProblem(self.grid, self.lam, self.reach - x)
                state, residual = problem.solve(w, SETTLED * tol / self._amplification)
                anchored = _squared_norm(state)

            size = _squared_norm(state)
            rounding = EPSILON * self.grid.step / np.pi * np.vecdot(np.abs(state.w), size)
            delicate = FEEDBACK * rounding.max() > tol
            if (size / anchored).max() > (LITTLE_GROWTH if delicate else MOST_GROWTH):
                state = UniformProblem(self.grid, self.lam, self.reach - x).polished(state)
                anchored = size

            goal = np.maximum(tol, 10 * rounding)
            if delicate and not halvings:
                halvings, left = 1, 2 * left
            while True:
                panel = self._panel(halvings)
                q, qx, error = panel.field(self.lam, state, SETTLED * tol)
                if (error < goal).all() or halvings == MOST_HALVINGS:
                    break
                halvings, left = halvings + 1, 2 * left
            matrix = np.zeros((0, 2, 2, *q.shape), dtype=complex)
            if len(self.tables.poles):
                matrix = panel.carried(self.lam, q, self._matrix(state, faded, x))
            yield Crossing(x, panel.width, q, qx, matrix, error + 2 * rounding + residual)
            state, left, x = panel.stepped(self.lam, q, state), left - 1, x - panel.width
            if halvings and left % 2 == 0 and (error < AMPLE * goal).all():
                halvings, left = halvings - 1, left // 2


def _squared_norm(state: Solved) -> Array:
    return np.abs(state.u) ** 2 + np.abs(state.v) ** 2


def solve_cost(amplification: float) -> float:
    """Of a solve, in panels: a longer stretch with no point in it is skipped. In a barrier, where
    τ^(−1/2) reaches `amplification`, GMRES takes more steps."""
    return SOLVE_PANELS * max(np.log(amplification) / 2, 1) ** 2


def panel_count(wavenumbers: float, poles: Array, span: float) -> int:
    """How many panels cross `span`, for a grid with this range of k, unless q needs more."""
    return int(span * max(wavenumbers / TURN, poles.imag.max(initial=0) / SPREAD)) + 1
