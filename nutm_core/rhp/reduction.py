"""A reduced basis for the members of a family.

Over a tile, each of w, u and v stays in a space of a few dozen dimensions, however many nodes the
contour has. Projected on those spaces, a member is a small dense system. Random combinations of
the full equations then tell how well each member has come out.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from nutm_core.arrays import Array

BASIS = 0.01  # of the tolerance: what a basis may leave out of its samples
SPARE = 5  # samples beyond the rank, without which they may not span their space
TESTS = 4  # combinations: their mean square is under a tenth of its due once in a thousand times
ROUNDING = 2e-15


def _span(rows: Array, tol: float) -> tuple[Array, Array]:
    """Orthonormal columns that span the rows to about `tol`, and the rows that they come from."""
    basis, triangle, order = linalg.qr(rows.T, mode="economic", pivoting=True, check_finite=False)
    sizes = np.abs(triangle.diagonal())
    rank = max(int((sizes > max(tol, ROUNDING * sizes[0])).sum()), 1)
    return basis[:, :rank], order[:rank]


def sandwiches(weights: Array, trial: Array, tested: Array) -> Array:
    """Row m is the matrix trial · diag(weights[m]) · tested, flattened."""
    products = weights[:, None, :] * trial
    return (products.reshape(-1, len(tested)) @ tested).reshape(len(weights), -1)


class Reduction:
    """u = 1 + (w v) `forward` and v = (conj(w) u) `backward`, projected on three `bases`.

    Their orthonormal columns span w·`size`, (u − 1)·`scale` and v·`scale`.
    """

    def __init__(
        self, operators: tuple[Array, Array], bases: list[Array], size: Array, scale: Array
    ) -> None:
        (forward, backward), (weights, for_u, for_v) = operators, bases
        self._strength, self._excess = np.linalg.norm(scale), size / scale**2
        self._read = weights.conj() * size[:, None]
        self._u, self._v = np.vstack([np.ones(len(scale)), for_u.T / scale]), for_v.T / scale
        shapes, column = weights.T / size, scale[:, None]
        self._to_v = sandwiches(shapes.conj(), self._u, backward @ (column * for_v.conj()))
        self._to_u = sandwiches(shapes, self._v, forward @ (column * for_u.conj()))
        noise = np.random.default_rng(0).standard_normal((len(scale), 2 * TESTS)).view(complex)
        tests = column * noise / np.sqrt(2 * TESTS)
        self._tested = forward @ tests, backward @ tests
        self._tested_bases = self._u[1:] @ tests, self._v @ tests

    def solve(self, w: Array) -> tuple[Array, Array, Array]:
        """u, v, and about the most that their residuals can do to a moment."""
        count, n, m = len(w), len(self._u) - 1, len(self._v)
        shares = w @ self._read
        to_v = (shares.conj() @ self._to_v).reshape(count, n + 1, m)
        loop = to_v @ (shares @ self._to_u).reshape(count, m, n)
        system = np.eye(n) - loop[:, 1:].swapaxes(1, 2)
        a = np.ones((count, n + 1), dtype=complex)
        a[:, 1:] = np.linalg.solve(system, loop[:, 0, :, None])[..., 0]
        b = (a[:, None] @ to_v)[:, 0]
        u, v = a @ self._u, b @ self._v

        in_u = (w * v) @ self._tested[0] - a[:, 1:] @ self._tested_bases[0]
        in_v = (w.conj() * u) @ self._tested[1] - b @ self._tested_bases[1]
        norm = np.linalg.norm
        residual = norm(in_u, axis=1) + norm(in_v, axis=1)
        gain = self._strength + norm(a[:, 1:], axis=1) + norm(b, axis=1) + residual
        # A weight may be far above all its samples, as where a narrow soliton passes.
        return u, v, gain * residual * (np.abs(w) * self._excess).max(axis=1, initial=1)


def reduce(
    operators: tuple[Array, Array],
    size: Array,
    w: Array,
    solve: Callable[[Array, float], tuple[Array, Array]],
    tol: float,
) -> Reduction | None:
    """From the most distinct of the sample weights `w`; None if nearly all of them are distinct.

    `size` is each node's quadrature weight, and `solve` gives u and v to a tolerance.
    """
    for_w, chosen = _span(w * size, BASIS * tol)
    if len(chosen) > len(w) - SPARE:
        return None
    scale = np.sqrt(np.abs(w).max(axis=0) * size)
    scale = np.maximum(scale, 1e-6 * scale.max() + 1e-100)
    goal = BASIS * tol / max(float(np.linalg.norm(scale)), 1)
    # u and v vary less than w, so the first part of the samples mostly spans them.
    samples, first = np.zeros((2, 0, len(size))), int(0.6 * len(chosen)) + SPARE + 2
    for part in filter(len, np.split(chosen, [first])):
        u, v = solve(w[part], goal / 3)
        samples = np.concatenate([samples, [(u - 1) * scale, v * scale]], axis=1)
        bases = [_span(rows, goal)[0] for rows in samples]
        if max(basis.shape[1] for basis in bases) <= first - SPARE:
            break
    return Reduction(operators, [for_w, *bases], size, scale)
