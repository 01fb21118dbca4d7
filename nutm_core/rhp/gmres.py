"""GMRES on many systems at once, so that each step is one matrix product.

The method is that of Saad and Schultz, SIAM J. Sci. Stat. Comput. 7 (1986), without restarts.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nutm_core.arrays import Array
from nutm_core.pacing import checkpoint

# Gram–Schmidt loses orthogonality once the recurrence is LONG and a residual has FALLEN by this
# factor. From then on it is applied twice.
LONG, FALLEN = 6, 1e-3


class Iterated(NamedTuple):
    """The solutions, the norms of their residuals, and the number of steps taken."""

    x: Array
    residual: Array
    steps: int


def _project_out(known: Array, vector: Array) -> Array:
    """Take from each row of `vector` its parts along those `known`, and return their sizes."""
    overlap = np.vecdot(known, vector[:, None, :])
    vector -= np.matmul(overlap[:, None, :], known)[:, 0]
    return overlap


def gmres(apply: Callable[[Array], Array], rhs: Array, tol: Array, most: int) -> Iterated:
    """Solve (I + A)x = rhs row by row, where `apply` is A on each row.

    It stops when every residual is below its `tol`, or after `most` steps.
    """
    count, size = rhs.shape
    norm = np.sqrt(np.vecdot(rhs, rhs).real)
    basis = np.empty((most + 1, count, size), dtype=complex)
    basis[0] = rhs / np.maximum(norm, 1e-300)[:, None]
    columns: list[tuple[Array, Array]] = []
    # The unit null vector of the Hessenberg matrix's adjoint gives the residual without rotations.
    null = np.zeros((count, most + 1), dtype=complex)
    null[:, 0] = 1
    for j in range(most):
        checkpoint()
        # Arnoldi's step: the next basis vector, and a column of the Hessenberg matrix.
        steps, vector = j + 1, apply(basis[j])
        known = basis[:steps].swapaxes(0, 1)
        column = _project_out(known, vector)
        if j >= LONG and null[:, 0].real.min() < FALLEN:
            column += _project_out(known, vector)
        column[:, j] += 1
        height = np.sqrt(np.vecdot(vector, vector).real) + 1e-150
        columns.append((column, height))
        np.multiply(vector, (1 / height)[:, None], out=basis[steps])

        # One more entry keeps the null vector orthogonal to the new column.
        last = np.vecdot(column, null[:, :steps])
        length = np.hypot(np.abs(last), height)
        null[:, :steps] *= (height / length)[:, None]
        null[:, steps] = last / -length
        residual = norm * null[:, 0].real
        if (residual <= tol).all():
            break

    # The residual is the projection of norm·e₁ on the null vector; the rest is in the range.
    target = null[:, :steps] * -residual[:, None]
    target[:, 0] += norm
    hessenberg = np.zeros((count, steps + 1, steps), dtype=complex)
    for j, (column, height) in enumerate(columns):
        hessenberg[:, : j + 1, j], hessenberg[:, j + 1, j] = column, height
    weights = np.linalg.solve(hessenberg[:, :steps], target[:, :, None])
    return Iterated(np.matmul(weights.swapaxes(1, 2), known)[:, 0], residual, steps)
