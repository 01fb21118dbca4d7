"""Tiles: sets of points (x, t) that one contour can serve."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nutm_core.arrays import Array

# A tile's saddles span this many 1/√t. The jumps then grow by at most e^(SPAN²/2) off the centre.
SPAN = 2.0
START_WIDTH = 2.0  # of a tile at t = 0, in x
# Where x/√t is larger, the corner's influence is below 1e-11 and nothing else has moved: q = q₀.
UNMOVED = 1e12


@dataclass(frozen=True)
class Tile:
    """A range of t and of x/t; for t = 0, a range of x."""

    times: tuple[float, float]
    across: tuple[float, float]

    @classmethod
    def around(cls, x: Array, t: Array) -> "Tile":
        across = x / t if t[0] else x
        return cls((float(t.min()), float(t.max())), (float(across.min()), float(across.max())))

    @property
    def initial(self) -> bool:
        return self.times[1] == 0

    @property
    def saddle(self) -> float:
        """k₀ = −x/(4t) at the centre."""
        return -sum(self.across) / 8

    @cached_property
    def corners(self) -> tuple[Array, Array]:
        """Their x and t, and the centre's. The size of an exponential is extreme at a corner."""
        pairs = {(v if self.initial else v * t, t) for v in self.across for t in self.times}
        v, t = sum(self.across) / 2, sum(self.times) / 2
        x, t = np.array(sorted(pairs | {(v if self.initial else v * t, t)})).T
        return x, t


def moved_times(x: Array, t: Array) -> Array:
    """t, or 0 where that makes no difference to q."""
    return t * (x <= UNMOVED * np.sqrt(t))


def tiles(x: Array, t: Array) -> Iterator[Array]:
    """The indices of the points in each tile: t within a factor 2, and k₀ within SPAN/√t."""
    if len(t) == 1:
        yield np.zeros(1, dtype=int)
        return
    order = np.argsort(t, kind="stable")
    times = t[order]
    stop = len(t)
    while stop:
        latest = times[stop - 1]
        start = int(np.searchsorted(times, latest / 2, side="right")) if latest else 0
        band, stop = order[min(start, stop - 1) : stop], min(start, stop - 1)
        if latest:
            place = x[band] / t[band] * (np.sqrt(latest) / (4 * SPAN))
        else:
            place = np.minimum(x[band] / START_WIDTH, 10 * np.log1p(x[band] / (10 * START_WIDTH)))
        place -= place.min()
        width = place.max() / np.ceil(place.max()) * (1 + 1e-12) if place.max() else 1
        bins = np.floor(place / width)
        inside = np.argsort(bins, kind="stable")
        yield from np.split(band[inside], np.flatnonzero(np.diff(bins[inside])) + 1)
