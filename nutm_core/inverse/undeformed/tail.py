"""The algebraic tail of r, as a series that is subtracted at t = 0."""

from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.scattering.data import PoleFree

TERMS, SAMPLES = 16, 60  # of the series in 1/(k + iκ), and on each half of the tail
STARTS = 2.0 ** np.arange(-2.5, 2.1, 0.5)  # where the tail may begin, in units of `tail_start`
EFFECT = 20.0  # a remainder c/k is a jump of 2c in q, and may be larger between the samples


def _basis(k: Array, start: float) -> Array:
    return (1j * start / (2 * k + 1j * start))[:, None] ** np.arange(1, TERMS + 1)


@dataclass(frozen=True)
class Tail:
    """A `series` that matches r past |k| = `start`, but for an error `misfit` in q."""

    start: float
    series: Array
    misfit: float

    @classmethod
    def fitted(cls, data: PoleFree, start: float) -> "Tail":
        shares = np.cos(np.pi / 2 * np.arange(SAMPLES) / SAMPLES)  # Chebyshev points in 1/k
        k = np.concatenate([start / shares, -start / shares]) + 0j
        weighted, target = _basis(k, start) * k[:, None], data.above(k) * k
        series = np.linalg.lstsq(weighted, target, rcond=1e-14)[0]
        return cls(start, series, EFFECT * float(np.abs(weighted @ series - target).max()))

    def __call__(self, k: Array) -> Array:
        return _basis(k, self.start) @ self.series

    def of_matrix(self, k: Array) -> Array:
        one = np.eye(len(k))
        variable, total = 1j * self.start * np.linalg.inv(2 * k + 1j * self.start * one), 0 * k
        for coefficient in self.series[::-1]:
            total = variable @ (total + coefficient * one)
        return total


def fit_tail(data: PoleFree, small: float) -> Tail:
    """The one that starts first among those with a misfit below `small`, or else the best."""
    tries = []
    for start in STARTS * data.tail_start:
        tries.append(Tail.fitted(data, float(start)))
        if tries[-1].misfit < small:
            break
    return min(tries, key=lambda tail: tail.misfit)
