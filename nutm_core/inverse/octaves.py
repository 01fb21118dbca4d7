"""Octaves: the sets of times, each within a factor 2, for which a method is chosen."""

from collections.abc import Iterator

import numpy as np

from nutm_core.arrays import Array

# Where x/√t is larger, the corner's influence is below 1e-11 and nothing else has moved: q = q₀.
UNMOVED = 1e12


def moved_times(x: Array, t: Array) -> Array:
    """t, or 0 where that makes no difference to q."""
    is_moved = (x <= UNMOVED * np.sqrt(t)) | (t == 0)
    return t if is_moved.all() else t * is_moved


def octaves(t: Array, count: int = 1) -> Iterator[Array]:
    """Indices of the times, in sets that end where t has halved `count` times. Late ones first."""
    order = np.argsort(t, kind="stable")
    times, stop = t[order], len(t)
    while stop:
        latest = times[stop - 1]
        start = int(np.searchsorted(times, latest / 2**count, side="right")) if latest else 0
        start = min(start, stop - 1)
        yield order[start:stop]
        stop = start


def between(t: Array, breaks: Array) -> Iterator[Array]:
    """The same, where time starts afresh after each of the `breaks`."""
    if not len(breaks):
        yield from octaves(t)
        return
    pieces, starts = np.searchsorted(breaks, t), np.append(0, breaks)
    for piece in np.unique(pieces)[::-1]:
        points = np.flatnonzero(pieces == piece)
        yield from (points[one] for one in octaves(t[points] - starts[piece]))
