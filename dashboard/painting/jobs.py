"""What the workers compute for the tab Solution."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import nutm_core as nutm
from nutm_core.arrays import Array
from nutm_core.sketch import sketch


@dataclass(frozen=True)
class Samples:
    """q, q_x and the error estimate at some points; NaN where the solver gave up."""

    q: Array
    qx: Array
    error: Array
    cause: str | None


def sample(solution: Any, x: Array, t: Array) -> Samples:
    try:
        values = solution.evaluate(x, t, warn=False)
    except nutm.AccuracyError as refusal:
        blank = np.full(np.broadcast(x, t).shape, np.nan)
        return Samples(blank + 0j, blank + 0j, np.full_like(blank, np.inf), str(refusal))
    return Samples(values.q, values.qx, values.error, values.cause)


def preview(problem: Any, x: Array, t: Array) -> Array | None:
    """Rough q and q_x, or None: the full solution will say what is wrong."""
    try:
        return sketch(problem, x, t)
    except (nutm.AccuracyError, ValueError, ArithmeticError):
        return None
