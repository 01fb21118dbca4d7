"""Scattering data with the jump Γ left on the imaginary axis.

Without a linearizable boundary, Γ is only known in the second quadrant. It is fitted on that
quadrant's edge and gets a contour of its own; r is needed for k < 0 alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from nutm_core.arrays import Array
from nutm_core.scattering.axis import Axis, LogTau
from nutm_core.scattering.data import Continued, ScatteringData
from nutm_core.scattering.rational import Rational, fit
from nutm_core.scattering.zeros import blaschke

QUADRANT = (-1, 1j)
TWINS = 1e-3  # zeros of a and d that are closer form a dipole of Γ, which may be too weak to fit
BESIDE_AXIS = 0.15


@dataclass(frozen=True)
class Outer:
    """δ⁻², whose modulus on ℝ is 1/τ: `log_tau` on all of ℝ, and `delta` at the samples k < 0."""

    log_tau: LogTau
    delta: Array


def cross_data(
    lam: int,
    axis: Axis,
    poles: Array,
    constants: Array,
    tol: float,
    guesses: dict[str, Rational],
    of_a: int = 0,
    residues: Array | None = None,
    outer: Outer | None = None,
) -> ScatteringData:
    """From samples of "right" (λγ*), "axis" (Γ), "left" (r/τ) and "log_tau".

    The first `of_a` poles are poles of γ*. With `residues`, all are poles of Γ.
    With `outer`, r/τ is divided by that before it is fitted.
    """

    def entry(role: str, marked: Array, *directions: complex) -> Continued:
        inner = blaschke(axis.points(*directions) + 0j, poles[marked])
        factor, divisor = inner, None
        if role == "left":
            factor, divisor = (
                (outer.delta**2 / inner, outer.log_tau) if outer else (1 / inner, None)
            )
        fitted = fit(axis.for_fit(role, factor, *directions), tol, guesses.get(role))
        return Continued(role, fitted, np.flatnonzero(marked), poles[marked], divisor)

    if residues is None:
        upright = entry("axis", np.zeros(len(poles), dtype=bool), *QUADRANT)
    else:
        twin = (np.abs(poles[:, None] - poles) < TWINS).sum(axis=1) > 1
        marked = ~twin | (np.abs(poles.real) < BESIDE_AXIS)
        pinned = np.where(twin, residues, np.nan)[marked]
        upright = replace(entry("axis", marked, *QUADRANT), pinned=pinned)
    right = entry("right", np.arange(len(poles)) < of_a, -1, 1)
    left = entry("left", (poles.real < 0) & (constants != 0), -1)
    log_tau = axis.log_tau(-1).above(tol / 10)
    return ScatteringData(lam, poles, constants, (right, upright, left), log_tau)
