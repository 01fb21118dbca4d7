"""Where a function has a jump or a kink.

A formula says where to look: at the zeros of what it compares. For any function, panels are
bisected until a polynomial fits each, and they pile up at a break.
"""

from collections.abc import Iterable

import numpy as np
from numpy.polynomial import chebyshev

from nutm_core.arrays import Array, Function

DEGREE = 15
# They include a panel's ends, so that no break hides between two panels.
NODES = (1 + chebyshev.chebpts2(DEGREE + 1)) / 2
TO_TAIL = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, DEGREE))[-2:].T
FITS = 1e-12  # of the peak: the last Chebyshev coefficients of a panel that is resolved
FIRST_PANEL = 0.2617  # widths; no round number, since a kink on a panel's edge would not be seen
MOST_PANELS = 8000
MOST_ZEROS = 256  # of one switch
# In widths: panels this short have piled up; this short, no smooth feature explains them; and the
# panel that tells a break from a point where two smooth pieces join smoothly.
PILED, SINGULAR, PROBE = 1 / 256, 1e-7, 1 / 64
ULPS = 4 * np.finfo(float).eps


def zeros_of(switches: Iterable[Function], points: Array) -> Array:
    """Where these real functions change sign, between neighbours among `points`."""
    found = [points[:0]]
    for switch in switches:
        values = switch(points)
        signs = np.where(values.imag == 0, np.sign(values.real), np.nan)
        changes = np.flatnonzero(np.abs(np.diff(signs)) > 0)[:MOST_ZEROS]
        low, high = points[changes], points[changes + 1]
        for _ in range(14):  # each round narrows the bracket 32 times
            if np.all(high - low <= ULPS * high):
                break
            grid = np.linspace(low, high, 33, axis=1)
            moved = np.sign(switch(grid).real) != signs[changes, None]
            first, rows = moved.argmax(axis=1).clip(1), np.arange(len(low))
            low, high = grid[rows, first - 1], grid[rows, first]
        found.append(_roundest(low, high))
    return np.concatenate(found)


def _roundest(low: Array, high: Array) -> Array:
    """The number with the fewest digits in each interval: a break at 2.5 is then exactly there."""

    def inside(start: float, end: float) -> float:
        rounded = (float(f"{(start + end) / 2:.{digits}g}") for digits in range(1, 18))
        return next((value for value in rounded if start <= value <= end), end)

    return np.array([inside(*ends) for ends in zip(low, high, strict=True)])


def _tails(function: Function, start: Array, length: Array | float) -> Array:
    """The last Chebyshev coefficients on each panel, less what the rounding of x explains."""
    values = function(start[:, None] + np.multiply.outer(length, NODES))
    rounding = ULPS * start * np.abs(values - values[:, :1]).max(axis=1, initial=0) / length
    return np.abs(values @ TO_TAIL).max(axis=1, initial=0) - rounding


def _piles(function: Function, edges: Array, width: float, peak: float) -> tuple[Array, Array]:
    """The start and the length of the shortest panel of each pile."""
    starts, lengths = [], []
    for low, high in zip(edges[:-1] * (1 + 4 * ULPS), edges[1:] * (1 - 4 * ULPS), strict=True):
        cuts = np.append(np.arange(low, high, FIRST_PANEL * width), high)
        starts.append(cuts[:-1])
        lengths.append(np.diff(cuts))
    start, length = np.concatenate(starts), np.concatenate(lengths)
    failed, count = [np.zeros((2, 0))], len(start)
    while len(start) and count < MOST_PANELS:
        bad = _tails(function, start, length) > FITS * peak
        failed.append(np.array([start, length])[:, bad & (length < PILED * width)])
        split = bad & (length > ULPS * np.maximum(start, width))
        start, length = start[split], length[split] / 2
        start, length = np.append(start, start + length), np.tile(length, 2)
        count += len(start)
    if len(start):  # noise, or more breaks than can be solved
        return start[:0], length[:0]
    start, length = np.hstack(failed)
    kept: list[int] = []
    for index in np.argsort(length):
        if np.all(np.abs(start[kept] - start[index]) > 4 * length[index]):
            kept.append(index)
    return start[kept], length[kept]


def _distinct(points: Array, width: float) -> Array:
    points = np.sort(points)
    return points[np.diff(points, prepend=0) > 1e-11 * width]


def find_breaks(function: Function, known: Array, end: float, width: float, peak: float) -> Array:
    """The breaks in (0, `end`] of a function of this `width` and `peak`, some of them `known`."""
    known = _distinct(known[known <= end], width)
    probe = PROBE * width
    start, length = _piles(function, np.r_[0, known, end + probe], width, peak)
    found = _roundest(start, start + length)
    # A sharp but smooth edge is no break: it is not resolved on either side of its middle.
    sides = [
        _tails(function, np.maximum(edge, 0), probe) for edge in (start - probe, start + length)
    ]
    found = found[(length < SINGULAR * width) | (np.maximum(*sides) < 10 * FITS * peak)]
    points = _distinct(np.append(known, found), width)
    felt = _tails(function, points - np.minimum(points, 0.45 * probe), probe) > FITS * peak / 10
    return points[felt]
