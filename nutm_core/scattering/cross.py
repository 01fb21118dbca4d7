"""Scattering data with the jump Γ left on the imaginary axis.

Without a linearizable boundary, Γ is only known in the second quadrant. It is fitted on that
quadrant's edge and gets a contour of its own; r is needed for k < 0 alone.
"""

import numpy as np

from nutm_core.arrays import Array
from nutm_core.scattering.axis import Axis
from nutm_core.scattering.data import Continued, ScatteringData
from nutm_core.scattering.rational import Rational, fit
from nutm_core.scattering.zeros import blaschke

QUADRANT = (-1, 1j)


def cross_data(
    lam: int,
    axis: Axis,
    poles: Array,
    constants: Array,
    of_right: Array,
    of_axis: Array,
    tol: float,
    guesses: dict[str, Rational],
) -> ScatteringData:
    """From samples of "right" (λγ*), "axis" (Γ), "left" (r/τ) and "log_tau".

    `of_right` and `of_axis` mark the `poles` at which those two entries are singular.
    """

    def entry(role: str, marked: Array, *directions: complex) -> Continued:
        inner = blaschke(axis.points(*directions) + 0j, poles[marked])
        samples = axis.for_fit(role, 1 / inner if role == "left" else inner, *directions)
        return Continued(
            role, fit(samples, tol, guesses.get(role)), np.flatnonzero(marked), poles[marked]
        )

    entries = (
        entry("right", of_right, -1, 1),
        entry("axis", of_axis, *QUADRANT),
        entry("left", (poles.real < 0) & (constants != 0), -1),
    )
    return ScatteringData(lam, poles, constants, entries, axis.log_tau(-1).above(tol / 10))
