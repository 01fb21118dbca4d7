"""GMRES on many systems at once, so that each step is one matrix product."""

from collections.abc import Callable

import numpy as np

from nutm_core.arrays import Array


def gmres(
    apply: Callable[[Array], Array], rhs: Array, tol: Array, most: int
) -> tuple[Array, Array]:
    """Solve (I + A)x = rhs row by row, where `apply` is A on each row; also return the residuals.

    It stops when every residual is below its `tol`, or after `most` steps.
    """
    count, size = rhs.shape
    norm = np.sqrt(np.vecdot(rhs, rhs).real)
    basis = np.empty((most + 1, count, size), dtype=complex)
    basis[0] = rhs / np.maximum(norm, 1e-300)[:, None]
    columns: list[Array] = []
    # The left null vector of the Hessenberg matrix gives the residual without any rotation.
    null = np.zeros((count, most + 1), dtype=complex)
    null[:, 0] = 1
    steps = 0
    while steps < most:
        j, steps = steps, steps + 1
        vector = apply(basis[j])
        known = basis[:steps].swapaxes(0, 1)
        column = np.zeros((count, steps), dtype=complex)
        for _ in range(1 if j < 6 else 2):  # long recurrences lose orthogonality
            overlap = np.vecdot(known, vector[:, None, :])
            vector -= np.matmul(overlap[:, None, :], known)[:, 0]
            column += overlap
        column[:, j] += 1
        height = np.maximum(np.sqrt(np.vecdot(vector, vector).real), 1e-150)
        columns.append(np.hstack([column, height[:, None]]))
        np.multiply(vector, (1 / height)[:, None], out=basis[steps])
        null[:, steps] = -(null[:, :steps] * column).sum(axis=1) / height
        null /= np.sqrt(np.vecdot(null, null).real)[:, None]
        residual = norm * np.abs(null[:, 0])
        if (residual <= tol).all():
            break
    # The residual is the projection of norm·e₁ on the null vector; the rest is in the range.
    target = -null[:, : steps + 1].conj() * (norm * null[:, 0])[:, None]
    target[:, 0] += norm
    hessenberg = np.zeros((count, steps + 1, steps), dtype=complex)
    for j, column in enumerate(columns):
        hessenberg[:, : j + 2, j] = column
    weights = np.linalg.solve(hessenberg[:, :steps], target[:, :steps, None])
    return np.matmul(weights.swapaxes(1, 2), basis[:steps].swapaxes(0, 1))[:, 0], residual
