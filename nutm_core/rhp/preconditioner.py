"""A preconditioner for symmetric problems: the exact inverse for a K of low rank.

It removes the few eigenvalues far from 1, as of a defocusing barrier, that cost GMRES a step each.

1. K is scaled by the largest weight that each node has, so that only what matters is approximated.
2. Random combinations of its rows give its dominant subspace, and K ≈ left · right. This is the
   range finder of Halko, Martinsson and Tropp, "Finding structure with randomness", SIAM Review 53
   (2011).
3. By Woodbury's identity, each problem then needs the inverse of one RANK × RANK matrix.
"""

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.rhp.reduction import weighted_products

RANK = 28  # a higher one saves steps, but each problem pays its square at every node
HUGE = 1e3  # an entry of the scaled operator, as between close poles, that would swamp the others


def preconditioner(kernel: Array, size: Array, sign: int, w: Array) -> Function | None:
    """Nearly the inverse of u ↦ u + sign·((conj(w) u) conj(kernel) w) kernel, row by row.

    `size` is each node's quadrature weight. None if the kernel has a HUGE entry.
    """
    scale = np.sqrt(np.abs(w).max(axis=0) * size) + 1e-100
    # As real and imaginary parts, since a product with a real matrix is then half the work.
    scaled = np.ascontiguousarray(kernel * np.outer(scale / size, scale)).view(float)
    if not max(scaled.max(), -scaled.min()) < HUGE:
        return None

    combinations = np.random.default_rng(0).standard_normal((RANK, len(size)))
    basis = np.linalg.qr((combinations @ scaled).view(complex).T)[0]
    left = (scaled.view(complex) @ basis.conj()) * (size / scale)[:, None]
    right = basis.T / scale

    one_way = weighted_products(w, right.conj(), left).reshape(-1, RANK, RANK)
    inverse = -sign * one_way @ np.linalg.inv(np.eye(RANK) + sign * one_way.conj() @ one_way)
    conj_w, conj_left = w.conj(), left.conj()
    return lambda u: u + (((u * conj_w) @ conj_left)[:, None] @ inverse)[:, 0] @ right
