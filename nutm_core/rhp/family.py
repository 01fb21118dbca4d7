"""Many Schwarz-symmetric problems on one contour, which differ in their triangular jumps.

Each has the symmetry Φ₂₂ = Φ₁₁*, Φ₂₁ = −sΦ₁₂*, with s = ±1 and f*(z) = conj f(conj z). Only half
of the triangular data is given: a set P of panels with the jump [[1, 0], [w, 1]], and of poles of
the first column with constant w. The mirror image of P carries the upper-triangular half.

Diagonal jumps diag(d, 1/d) are the same for the whole family, and are eliminated once. What is
left couples u = Φ₁₁ on conj P with v = Φ₁₂ on P:

    u = e + K(w v),        conj v = −s K(w conj u).
"""

from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.rhp.cauchy import cauchy_matrix, cauchy_minus, cauchy_transform
from nutm_core.rhp.gmres import gmres
from nutm_core.rhp.panels import Panels

KRYLOV_STEPS = 60
# Below this many unknowns one dense solve beats the Python overhead of a Krylov iteration.
SMALL = 24


@dataclass(frozen=True)
class Members:
    """Solutions, a row each: the weights w, then u and v, and the residual of the equations."""

    w: Array
    u: Array
    v: Array
    residual: Array


class Family:
    """The operator K. Weights list the nodes of `panels` first, then `poles`."""

    def __init__(self, panels: Panels, poles: Array, fixed: Panels, d: Array, sign: int) -> None:
        self.panels, self.poles, self.fixed, self.sign = panels, poles, fixed, sign
        self.points = np.concatenate([panels.nodes.ravel(), poles])
        self.measure = np.concatenate([panels.weights.ravel() / (-2j * np.pi), np.ones(len(poles))])

        # The density on the fixed panels, for the constant 1 and for a unit source at each point.
        excess, nodes = d.reshape(-1, 1) - 1, fixed.nodes.ravel()
        sources = np.hstack([np.ones((len(nodes), 1)), self._field(nodes)])
        system = np.eye(len(nodes)) - excess * cauchy_minus(fixed)
        self._fixed_density = np.linalg.solve(system, excess * sources)

        mirror = self.points.conj()
        through = cauchy_matrix(fixed, mirror) @ self._fixed_density
        self._free = 1 + through[:, 0]
        self._kernel = np.ascontiguousarray((self._field(mirror) + through[:, 1:]).T)
        self._conjugate = self._kernel.conj()

    def _field(self, targets: Array) -> Array:
        gaps = targets[:, None] - self.poles
        # A pole meets its own mirror image only where one of the two has no weight.
        discrete = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)
        return np.hstack([cauchy_matrix(self.panels, targets), discrete])

    def _v(self, w: Array, u: Array) -> Array:
        return (w.conj() * u) @ self._conjugate * -self.sign

    def _direct(self, w: Array) -> Array:
        size = len(self.points)
        u = np.empty_like(w)
        rows = max(1, 200_000 // max(size * size, 1))
        for i in range(0, len(w), rows):
            part = w[i : i + rows, :, None]
            system = (part.conj() * self._conjugate) @ (self.sign * part * self._kernel)
            system += np.eye(size)
            u[i : i + rows] = np.linalg.solve(system.swapaxes(1, 2), self._free[:, None])[..., 0]
        return u

    def solve(self, w: Array, tol: float) -> Members:
        """Solve for each row of `w`, until the residual moves the first moment by about `tol`."""
        strength = np.sqrt(np.vecdot(w * self.measure, w * self.measure).real)
        if len(self.points) <= SMALL:
            u = self._direct(w)
        else:
            flipped = self.sign * w.conj()
            goal = np.maximum(tol / np.maximum(strength, 1e-300), 1e-15)
            u, residual = gmres(
                lambda y: ((flipped * y) @ self._conjugate * w) @ self._kernel,
                np.broadcast_to(self._free, w.shape),
                goal,
                min(KRYLOV_STEPS, len(self.points)),
            )
            stalled = ~(residual <= goal)
            u[stalled] = self._direct(w[stalled])
        v = self._v(w, u)
        return Members(w, u, v, self._free + (w * v) @ self._kernel - u)

    def moments(self, members: Members, centre: complex) -> tuple[Array, Array, Array]:
        """The coefficients of 1/(z − centre) in Φ₁₂ and Φ₂₂, and of its square in Φ₁₂."""
        weights = self.fixed.weights.ravel() / (-2j * np.pi)
        fixed = np.stack([weights, weights * (self.fixed.nodes.ravel() - centre)])
        through = fixed @ self._fixed_density
        reading = np.stack([self.measure, self.measure * (self.points - centre)]) + through[:, 1:]
        first, second = -self.sign * (reading @ (members.w * members.u.conj()).T).conj()
        return first, ((members.w * members.v) @ reading[0] + through[0, 0]).conj(), second

    def fixed_density(self, members: Members) -> Array:
        """The jump of Φ₁₁ on the fixed panels, a row for each member."""
        return self._fixed_density[:, 0] + (members.w * members.v) @ self._fixed_density[:, 1:].T

    def matrix(self, members: Members, z: Array) -> Array:
        """Φ(z) of the first member, with shape (len(z), 2, 2)."""
        w, u, v = members.w[0], members.u[0], members.v[0]
        sources = np.stack([w * v, w * u.conj()], axis=1)
        on_fixed = self._fixed_density[:, 1:] @ sources
        on_fixed[:, 0] += self._fixed_density[:, 0]
        both, nodes = np.concatenate([z, z.conj()]), self.panels.nodes.size
        column = cauchy_transform(self.panels, sources[:nodes], both) + [1, 0]
        column += cauchy_transform(self.fixed, on_fixed, both)
        column += (1 / (both[:, None] - self.poles)) @ sources[nodes:]
        first, mirrored = column[: len(z)], column[len(z) :].conj()
        return np.stack([first, mirrored[:, ::-1] * [-self.sign, 1]], axis=2)
