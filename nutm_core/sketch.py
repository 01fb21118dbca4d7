"""A first look at q, for a picture that is about to be replaced. Nothing here is checked.

It solves the same Riemann–Hilbert problems as `Solution`, to two digits and without the witness.
"""

from typing import Any

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.interpolation import interpolate
from nutm_core.descent.tiles import Tile, groups, moved_times
from nutm_core.problem import Problem, SpectralProblem
from nutm_core.scattering.data import ScatteringData
from nutm_core.solution import solve

ROUGH = 1e-2  # of the size of q
SPECTRUM_TOL = 1e-4

_last: dict[Any, tuple[ScatteringData, float, float]] = {}  # a picture and a slice come together


def _rough_data(problem: Problem | SpectralProblem) -> tuple[ScatteringData, float, float]:
    spectrum = solve(problem, SPECTRUM_TOL, warn=False).spectrum
    size = np.sqrt(np.abs(spectrum._log_tau.values).max()) + 2 * spectrum.poles.imag.sum()
    tol = ROUGH * min(max(float(size), 1e-10), 1)
    return spectrum._scattering(tol), tol, spectrum._band_limit(tol)


def sketch(problem: Problem | SpectralProblem, x: Array, t: Array) -> Array:
    """Rows q and q_x, at vectors x ≥ 0 and t ≥ 0."""
    if problem.key is None or problem.key not in _last:
        _last.clear()
        _last[problem.key] = _rough_data(problem)
    (data, tol, limit), t = _last[problem.key], moved_times(x, t)
    values = np.empty((2, len(x)), dtype=complex)
    with np.errstate(all="ignore"):  # a breakdown leaves a gap in the picture
        for tile, band in groups(x, t, limit):
            points = x[tile], t[tile]
            deformation = Deformation(data, Tile.around(*points, band), tol)
            found = interpolate(deformation, *points)
            values[:, tile] = (deformation(*points) if found is None else found)[:2]
    return np.where(np.isfinite(values), values, np.nan)
