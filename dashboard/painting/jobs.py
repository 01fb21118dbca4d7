"""What the workers compute for a picture of q."""

import numpy as np

import nutm_core as nutm
from nutm_core.arrays import Array
from nutm_core.sketch import sketch


def sample(solution: nutm.Solution, x: Array, t: Array) -> nutm.Evaluation:
    """q, q_x and the error estimate at some points; NaN where the solver gave up."""
    try:
        return solution.evaluate(x, t, warn=False)
    except nutm.AccuracyError as refusal:
        blank = np.full(np.broadcast(x, t).shape, np.nan)
        return nutm.Evaluation(blank + 0j, blank + 0j, np.full_like(blank, np.inf), str(refusal))


def sample_cells(solution: nutm.Solution, x: Array, t: Array, cells: Array) -> nutm.Evaluation:
    """The same at flat indices of a grid, in single precision, which is enough for a picture."""
    rows, columns = np.divmod(cells, x.size)
    found = sample(solution, x[columns], t[rows])
    q, qx = found.q.astype(np.complex64), found.qx.astype(np.complex64)
    return nutm.Evaluation(q, qx, found.error.astype(np.float32), found.cause)


def preview(problem: nutm.Problem | nutm.SpectralProblem, x: Array, t: Array) -> Array | None:
    """Rough q and q_x, or None: the full solution will say what is wrong."""
    try:
        return sketch(problem, x, t)
    except (nutm.AccuracyError, ValueError, ArithmeticError):
        return None
