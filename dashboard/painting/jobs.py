"""What the workers compute for the tab Solution."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import nutm_core as nutm
from nutm_core import checks
from nutm_core.arrays import Array
from nutm_core.checks.exact import Exact
from nutm_core.sketch import sketch

# The step in x by which a slice in t finds q_xx, and from it the local frequency.
NEIGHBOUR = 0.01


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


def band(solution: Any) -> float:
    """The wavenumber past which r is negligible, or 0."""
    return float(solution._evaluator.band)


def preview(problem: Any, x: Array, t: Array) -> Array | None:
    """Rough q and q_x, or None: the full solution will say what is wrong."""
    try:
        return sketch(problem, x, t)
    except (nutm.AccuracyError, ValueError, ArithmeticError):
        return None


def slice_in_t(solution: Any, x: float, t: Array) -> Samples:
    """Two columns: at x, and at its NEIGHBOUR."""
    return sample(solution, np.array([[x, x + NEIGHBOUR]]), t[:, None])


def point(solution: Any, x: float, t: float) -> tuple[complex, float]:
    values = solution.evaluate(x, t, warn=False)
    return complex(values.q), float(values.error)


def linear_size(solution: Any, x: Array, t: Array) -> tuple[str, Array]:
    return "linear", abs(checks.linear(solution.problem, x, t))


def envelope(solution: Any, x: Array, t: Array) -> tuple[str, Array] | None:
    """|q| for the poles and constants of spectral data without its radiation, if it has any."""
    problem = solution.problem
    if not isinstance(problem, nutm.SpectralProblem) or not problem.poles.size:
        return None
    pure = Exact(tuple(problem.poles), tuple(problem.constants), problem.lam)
    return "solitons", abs(pure.q(x, t))
