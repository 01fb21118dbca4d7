"""At t = 0, r without the algebraic tail that a mismatch at the corner gives it.

A function that is analytic and decays above ℝ has all its content left of the wall, where it does
not change q. One that matches the tail leaves a jump that a finite grid can hold.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from nutm_core.arrays import Array
from nutm_core.scattering.data import PoleFree

TERMS, SAMPLES = 16, 60  # of the series in 1/(k + iκ), and on each half of the tail
STARTS = 2.0 ** np.arange(-2.5, 2.1, 0.5)  # where the tail may begin, in units of `tail_start`
EFFECT = 20.0  # a remainder c/k is a jump of 2c in q, and may be larger between the samples


def _basis(k: Array, start: float) -> Array:
    return (1j * start / (2 * k + 1j * start))[:, None] ** np.arange(1, TERMS + 1)


def _fitted(data: PoleFree, start: float) -> tuple[float, float, Array]:
    """The error in q from what is left past |k| = `start`, that start, and the series."""
    shares = np.cos(np.pi / 2 * np.arange(SAMPLES) / SAMPLES)  # Chebyshev points in 1/k
    k = np.concatenate([start / shares, -start / shares]) + 0j
    weighted, target = _basis(k, start) * k[:, None], data.above(k) * k
    series = np.linalg.lstsq(weighted, target, rcond=1e-14)[0]
    return EFFECT * float(np.abs(weighted @ series - target).max()), start, series


def _subtracted(data: PoleFree, start: float, series: Array, k: Array) -> Array:
    return data.above(k) - _basis(k, start) @ series


def without_tail(data: PoleFree, small: float) -> tuple[PoleFree, float]:
    """Data with a band and the same q at t = 0, and the error in that: `small`, if it can be."""
    tries = []
    for start in STARTS * data.tail_start:
        tries.append(_fitted(data, float(start)))
        if tries[-1][0] < small:
            break
    error, band, series = min(tries, key=lambda fit: fit[0])

    above = partial(_subtracted, data, band, series)
    residues = np.exp(data.log_residues) - _basis(data.poles, band) @ series
    return replace(data, above=above, log_residues=np.log(residues + 1e-300), band=band), error
