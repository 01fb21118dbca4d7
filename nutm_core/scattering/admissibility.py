"""Whether q₀, g₀ and g₁ belong to one solution."""

from collections.abc import Callable

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.errors import InadmissibleError

# Data that misses the corner conditions or the global relation by more is refused. A smaller
# miss, as from rounded constants, goes into the error estimate.
ADMISSIBLE = 1e-5
LESSON = "q0 and g0 already decide g1: Driven(Dirichlet(), g0, T) computes it."
# A slope is less exact than q by a wavenumber, in the solver and in data with rounded constants.
SLOPE_ERROR, SLOPE_MISS = 100.0, 30.0
TIMES = np.arange(7, 97) / 96  # shares of T: four octaves, since the corner is tested on its own
DRAWN_TURNS = 100.0  # radians of e^(4ik²T) that those times resolve, for the picture of a residual
DRAWN_POINTS = 120  # at which a residual is tested and drawn: about one for each radian

Trace = Callable[[Array], tuple[Array, Array, Array]]  # t → q, q_x and the error, at x = 0


def check_at_start(
    given: list[Function], value: complex, slope: complex, k: Array, residual: Array
) -> None:
    """The corner against q₀(0) and q₀'(0), and the global relation's `residual` at `k`."""
    g0, g1 = (f(np.zeros(1))[0] for f in given)
    relation = f"the global relation has the residual {residual.max():.2e}"
    for name, of_q, found, wanted in (("g0", "q0", g0, value), ("g1", "q0'", g1, slope)):
        if abs(found - wanted) > ADMISSIBLE * max(1, abs(wanted)):
            corner = f"{name}(0) = {found:.6g}, but {of_q}(0) = {wanted:.6g}"
            message = f"the data disagrees at the corner: {corner}; {relation}."
            raise InadmissibleError(message, k, residual)
    if residual.max() > ADMISSIBLE:
        place = f"|k| = {abs(k[residual.argmax()]):.3g}"
        message = f"q0, g0 and g1 are not admissible: {relation} at {place}. {LESSON}"
        raise InadmissibleError(message, k, residual)


def compare_at_wall(given: list[Function], T: float, at_wall: Trace) -> float:
    """How far the solution is from g₀; InadmissibleError if that or g₁ is far off.

    For finite T, the bound that the global relation puts on aB − bA hardly feels the late part of
    the data. The solution's own boundary values do.
    """
    t = T * TIMES
    q, qx, error = at_wall(t)
    g0, g1 = (f(t) for f in given)
    gaps = np.abs(q - g0) - error, np.abs(qx - g1) - SLOPE_ERROR * error
    scale = max(1, np.abs(g0).max(), np.abs(g1).max())
    for name, gap, allowed in zip(("g0", "g1"), gaps, (1, SLOPE_MISS), strict=True):
        if gap.max() > allowed * ADMISSIBLE * scale:
            # To first order, the residual on ℝ is the transform of the mismatch.
            k = np.linspace(0, np.sqrt(DRAWN_TURNS / (4 * T)), DRAWN_POINTS)
            mismatch = 2 * k[:, None] * (q - g0) + 1j * (qx - g1)
            residual = np.abs(np.trapezoid(mismatch * np.exp(4j * np.outer(k * k, t)), t))
            raise InadmissibleError(
                "q0, g0 and g1 are not admissible: the global relation has the residual"
                f" {residual.max():.2e}, and the solution built from them misses {name} by"
                f" {gap.max():.2e} at t = {t[gap.argmax()]:.3g}. {LESSON}",
                k,
                residual,
            )
    return float(max(2 * gaps[0].max(), 0))
