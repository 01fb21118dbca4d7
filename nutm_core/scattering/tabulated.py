"""b and a near ℝ from a table, where the Lax pair has so many panels that each value is dear.

For data on [0, L] both are e^(ikL) times an entire function of type L, so polynomials on
intervals a few times 1/L long give them to rounding.
"""

import numpy as np

from nutm_core.arrays import Array
from nutm_core.rhp.panels import rule
from nutm_core.scattering.jost import Jost

# An interval is WIDTH/L long, and e^(ikL) turns by 12 on each half: ORDER terms reach 1e-15.
WIDTH, ORDER = 24.0, 42
HIGHEST = 3.0  # Im k times L, up to which rounding errors grow by no more than e^HIGHEST


class Tabulated:
    """The values of `jost`. An interval is sampled when more points than its nodes fall in it."""

    def __init__(self, jost: Jost) -> None:
        self._jost, self._length = jost, jost.breaks[-1]
        self._intervals: dict[int, Array] = {}

    def __call__(self, k: Array) -> Array:
        """At a vector k."""
        gauss, half = rule(ORDER), WIDTH / self._length / 2
        numbers, which, counts = np.unique(
            np.rint(k.real / (2 * half)).astype(int), return_inverse=True, return_counts=True
        )
        new = [n for n in numbers[counts > ORDER] if n not in self._intervals]
        if new:
            nodes = half * (2 * np.array(new)[:, None] + gauss.nodes) + 0j
            values = self._jost(nodes) * np.exp(-1j * half * gauss.nodes * self._length)
            self._intervals.update(zip(new, values.swapaxes(0, 1), strict=True))

        out = np.empty((2, len(k)), dtype=complex)
        tabled = (counts > ORDER)[which] & (np.abs(k.imag) * self._length < HIGHEST)
        out[:, ~tabled] = self._jost(k[~tabled])
        for index in np.flatnonzero(counts > ORDER):
            mine = np.flatnonzero(tabled & (which == index))
            local = k[mine] / half - 2 * numbers[index]
            terms = gauss.barycentric[:, None] / (local - gauss.nodes[:, None] + 1e-100j)
            turn = np.exp(1j * half * local * self._length)
            out[:, mine] = self._intervals[numbers[index]] @ terms * (turn / terms.sum(axis=0))
        return out
