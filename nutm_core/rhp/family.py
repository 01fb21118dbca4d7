"""Many Schwarz-symmetric problems on one contour, which differ in their triangular jumps.

Each has the symmetry Φ₂₂ = Φ₁₁*, Φ₂₁ = −sΦ₁₂*, with s = ±1 and f*(z) = conj f(conj z). Only half
of the triangular data is given: a set P of panels with the jump [[1, 0], [w, 1]], and of poles of
the first column with constant w. The mirror image of P carries the upper-triangular half.

What is left couples u = Φ₁₁ on conj P with v = Φ₁₂ on P, through the Cauchy operator K:

    u = 1 + K(w v),        conj v = −s K(w conj u).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.pacing import checkpoint
from nutm_core.rhp.cauchy import cauchy_matrix
from nutm_core.rhp.coarse import RANK, preconditioner
from nutm_core.rhp.gmres import gmres
from nutm_core.rhp.panels import Panels
from nutm_core.rhp.reduction import Reduction, reduce

FAR = 3.0  # panel lengths, past which 1/(s − z) is a polynomial on the panel
KRYLOV_STEPS = 60
# Dense solves beat a Krylov iteration for this few unknowns, and up to this many multiplications
# in all, which take as long as the iteration's Python overhead.
SMALL, OVERHEAD = 24, 2.5e6
SLOW = 10  # steps, from which a preconditioner pays for the members that follow


@dataclass(frozen=True)
class Members:
    """Solutions, a row each: the weights w, u, v, and what the residual does to Φ₁₂'s moment."""

    w: Array
    u: Array
    v: Array
    residual: Array


@dataclass(frozen=True)
class Weighted:
    """A panel whose densities are polynomials times a known function, singular at one end.

    `spread` takes their values at the panel's nodes to those on the `fine` panels that cover it.
    """

    panel: int
    fine: Panels
    spread: Array

    @property
    def columns(self) -> slice:
        order = self.spread.shape[1]
        return slice(self.panel * order, (self.panel + 1) * order)


class Family:
    """The operator K. Weights list the nodes of `panels` first, then `poles`."""

    def __init__(
        self, panels: Panels, poles: Array, sign: int, weighted: Sequence[Weighted] = ()
    ) -> None:
        self.panels, self.poles, self.sign, self.weighted = panels, poles, sign, weighted
        self.points = np.concatenate([panels.nodes.ravel(), poles])
        self.measure = np.concatenate([panels.weights.ravel() / (-2j * np.pi), np.ones(len(poles))])
        self._lever = self.measure * self.points
        for part in weighted:
            weights = part.fine.weights.ravel() / (-2j * np.pi)
            self.measure[part.columns] = weights @ part.spread
            self._lever[part.columns] = (weights * part.fine.nodes.ravel()) @ part.spread
        self._kernel = self._field(self.points.conj()).T
        self._conjugate = self._kernel.conj()
        self._slow = False

    def _field(self, targets: Array, anywhere: bool = False) -> Array:
        """K at `targets`, which keep a wide angle from the weighted panels unless `anywhere`."""
        field = cauchy_matrix(self.panels, targets)
        for part in self.weighted:
            # Away from the panel its transform is smooth, and only `measure` differs from Gauss's.
            centre, length = self.panels.middle[part.panel], self.panels.length[part.panel]
            near, columns = np.abs(targets - centre) < FAR * length, part.columns
            field[:, columns] = self.measure[columns] / (targets[:, None] - self.points[columns])
            field[near, columns] = cauchy_matrix(part.fine, targets[near], anywhere) @ part.spread
        if not len(self.poles):
            return field
        gaps = targets[:, None] - self.poles
        # A pole meets its own mirror image only where one of the two has no weight.
        return np.hstack([field, np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)])

    def _v(self, w: Array, u: Array, at: slice = slice(None)) -> Array:
        return (w.conj() * u) @ self._conjugate[:, at] * -self.sign

    def _direct(self, w: Array) -> Array:
        size = len(self.points)
        u = np.empty_like(w)
        rows = max(1, 200_000 // max(size * size, 1))
        for i in range(0, len(w), rows):
            checkpoint()
            part = w[i : i + rows, :, None]
            system = (part.conj() * self._conjugate) @ (self.sign * part * self._kernel)
            system.reshape(len(part), -1)[:, :: size + 1] += 1
            u[i : i + rows] = np.linalg.solve(system.swapaxes(1, 2), np.ones((size, 1)))[..., 0]
        return u

    def reduced(self, w: Array, tol: float) -> Reduction | None:
        """A basis for members like these, unless they are too few to show what is like them."""
        operators = self._kernel, -self.sign * self._conjugate
        return reduce(operators, np.abs(self.measure), w, self._in_full, tol)

    def _krylov(self, w: Array, tol: float) -> tuple[Array, Array]:
        """u, and which rows have not converged."""
        steps = min(KRYLOV_STEPS + len(self.points) // 10, len(self.points))
        # Each equation counts by the weight of its node.
        size = np.abs(self.measure)
        scale = np.sqrt(np.abs(w) * size) + 1e-100
        strengths = np.sqrt(np.vecdot(scale, scale))
        goal = np.maximum(tol / strengths, 1e-15 * strengths)
        inward = self.sign * w.conj() / scale

        def loop(y: Array) -> Array:
            return ((inward * y) @ self._conjugate * w) @ self._kernel * scale

        guess = preconditioner(self._kernel, size, self.sign, w) if self._slow else None
        if guess is None:
            y, residual, taken = gmres(loop, scale + 0j, goal, steps)
            self._slow = taken >= SLOW and len(size) > 4 * RANK
            return y / scale, ~(residual <= goal)

        def guided(y: Array) -> Array:
            better = guess(y / scale) * scale
            return better - y + loop(better)

        y, residual, _ = gmres(guided, scale + 0j, goal, steps)
        return guess(y / scale), ~(residual <= goal)

    def _in_full(self, w: Array, tol: float) -> tuple[Array, Array]:
        if len(self.points) <= SMALL or w.size * len(self.points) ** 2 < OVERHEAD:
            u = self._direct(w)
        else:
            u, stalled = self._krylov(w, tol)
            if stalled.any():
                u[stalled] = self._direct(w[stalled])
        return u, self._v(w, u)

    def solve(self, w: Array, tol: float, reduction: Reduction | None = None) -> Members:
        """Solve for each row of `w`, until the residual moves the first moment by about `tol`."""
        if reduction is None:
            u, v = self._in_full(w, tol)
            return Members(w, u, v, self._effect(w, u, v))
        u, v, effect = reduction.solve(w)
        if (missed := ~(effect <= tol)).any():
            u[missed], v[missed] = self._in_full(w[missed], tol)
            effect[missed] = self._effect(w[missed], u[missed], v[missed])
        return Members(w, u, v, effect)

    def _effect(self, w: Array, u: Array, v: Array) -> Array:
        residual = 1 + (w * v) @ self._kernel - u
        return np.abs((w * (u * residual).conj()) @ self.measure)

    def moments(self, members: Members) -> tuple[Array, Array, Array]:
        """The coefficients of 1/z in Φ₁₂ and Φ₂₂, and of 1/z² in Φ₁₂."""
        lower = members.w * members.u.conj()
        first, second = (-self.sign * (lower @ m).conj() for m in (self.measure, self._lever))
        return first, ((members.w * members.v) @ self.measure).conj(), second

    def at_last_poles(self, members: Members, count: int) -> tuple[Array, Array]:
        """u and v at the last `count` poles. Where a weight is 0, the solve leaves u open."""
        last = slice(len(self.points) - count, None)
        w = members.w
        return 1 + (w * members.v) @ self._kernel[:, last], self._v(w, members.u, last)

    def matrix(self, members: Members, z: Array) -> Array:
        """Φ(z) of the first member, with shape (len(z), 2, 2)."""
        w, u, v = members.w[0], members.u[0], members.v[0]
        sources = np.stack([w * v, w * u.conj()], axis=1)
        blocks = np.array_split(np.concatenate([z, z.conj()]), 1 + len(z) // 200)
        column = np.concatenate([self._field(block, True) @ sources for block in blocks]) + [1, 0]
        first, mirrored = column[: len(z)], column[len(z) :].conj()
        return np.stack([first, mirrored[:, ::-1] * [-self.sign, 1]], axis=2)
