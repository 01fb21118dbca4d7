"""Names for the array types that the solver passes around, and a few tools for arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = Callable[[Array], Array]
EPSILON = 2.3e-16  # the relative rounding of a float
SUM_ROUNDING = 2e-15  # that of a long sum, as a share of the size of its terms
GOLDEN = 0.6180339887  # its multiples fill an interval evenly
COUNTED = 30_000  # values, of which the different ones are counted in a millisecond


def scattered(count: int, total: int) -> Array:
    """So many of the indices below `total`, spread evenly but in no period."""
    return (np.arange(1, count + 1) * GOLDEN % 1 * total).astype(int)


def sampled_down(values: Array) -> Array:
    """All of them, or of very many a scattered sample. Vectors of one length get the same one."""
    return values[scattered(COUNTED, len(values))] if len(values) > COUNTED else values


def count_distinct(values: Array) -> int:
    """How many different ones there are; for very many values, about how many."""
    sample = sampled_down(values)
    count = len(np.unique(sample))
    return count if count < COUNTED / 2 else count * len(values) // len(sample)


def logarithm(z: Array) -> Array:
    """The principal value, from its real parts: several times quicker than NumPy's complex log."""
    out = np.empty(z.shape, dtype=complex)
    np.log(np.abs(z), out=out.real)
    np.arctan2(z.imag, z.real, out=out.imag)
    return out
