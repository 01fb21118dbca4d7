"""b and a near ℝ from a table, where the Lax pair has so many panels that each value is dear.

For data on [0, L] both are e^(ikL) times an entire function of type L, so polynomials on
intervals a few times 1/L long give them to rounding.
"""

import numpy as np

from nutm_core.arrays import Array
from nutm_core.rhp.panels import rule
from nutm_core.scattering.jost import Jost

# The nodes of an interval span WIDTH/L, and e^(ikL) turns by 12 on each half: ORDER terms reach
# 1e-15. Off its line a polynomial magnifies rounding, most of all near its ends. So only the share
# USED of it is used, and the intervals lie on lines 1/L apart.
WIDTH, ORDER, USED = 24.0, 42, 0.85


class Tabulated:
    """The values of `jost`. An interval is sampled when more points than its nodes are near it."""

    def __init__(self, jost: Jost) -> None:
        self._jost, self._length = jost, jost.breaks[-1]
        self._intervals: dict[complex, Array] = {}

    def __call__(self, k: Array) -> Array:
        """At a vector k."""
        gauss, length = rule(ORDER), self._length
        half, pitch = WIDTH / length / 2, USED * WIDTH / length
        nearest = np.rint(k.real / pitch) * pitch + 1j * np.rint(k.imag * length) / length
        centres, which, counts = np.unique(nearest, return_inverse=True, return_counts=True)
        new = [centre for centre in centres[counts > ORDER] if centre not in self._intervals]
        if new:
            offsets = half * gauss.nodes
            values = self._jost(np.array(new)[:, None] + offsets) * np.exp(-1j * offsets * length)
            self._intervals.update(zip(new, values.swapaxes(0, 1), strict=True))

        out = np.empty((2, len(k)), dtype=complex)
        rare = (counts <= ORDER)[which]
        out[:, rare] = self._jost(k[rare])
        members = np.split(np.argsort(which, kind="stable"), np.cumsum(counts)[:-1])
        for centre, mine in zip(centres, members, strict=True):
            if len(mine) > ORDER:
                offsets = k[mine] - centre
                gaps = offsets / half - gauss.nodes[:, None] + 1e-100j
                terms = gauss.barycentric[:, None] / gaps
                turn = np.exp(1j * offsets * length)
                out[:, mine] = self._intervals[centre] @ terms * (turn / terms.sum(axis=0))
        return out
