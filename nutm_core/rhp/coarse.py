"""A preconditioner for the members of a family: the exact inverse for a K of low rank.

It removes the few eigenvalues far from 1, as of a defocusing barrier, that cost GMRES a step each.
"""

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.rhp.reduction import sandwiches

RANK = 28
HUGE = 1e3  # an entry of the scaled operator, as between close poles, that would swamp the others


def preconditioner(kernel: Array, size: Array, sign: int, w: Array) -> Function | None:
    """Nearly the inverse of u ↦ u + sign·((conj(w) u) conj(kernel) w) kernel, row by row.

    `size` is each node's quadrature weight.
    """
    scale = np.sqrt(np.abs(w).max(axis=0) * size) + 1e-100
    scaled = np.ascontiguousarray(kernel * np.outer(scale / size, scale)).view(float)
    if not max(scaled.max(), -scaled.min()) < HUGE:
        return None
    mix = np.random.default_rng(0).standard_normal((RANK, len(size)))
    basis = np.linalg.qr((mix @ scaled).view(complex).T)[0]
    left, right = (scaled.view(complex) @ basis.conj()) * (size / scale)[:, None], basis.T / scale
    half = sandwiches(w, right.conj(), left).reshape(-1, RANK, RANK)
    inverse = -sign * half @ np.linalg.inv(np.eye(RANK) + sign * half.conj() @ half)
    inward, outward = w.conj(), left.conj()
    return lambda u: u + (((u * inward) @ outward)[:, None] @ inverse)[:, 0] @ right
