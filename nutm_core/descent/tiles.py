"""Tiles: sets of points (x, t) that one contour can serve."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from nutm_core.arrays import Array

# A tile's saddles span this many 1/√t. The jumps then grow by at most e^(SPAN²/2) off the centre.
SPAN = 2.0
START_WIDTH = 2.0  # of a tile at t = 0, in x
# Where x/√t is larger, the corner's influence is below 1e-11 and nothing else has moved: q = q₀.
UNMOVED = 1e12
# A band K serves times up to EARLY/K², and a range of x of WIDE/K, in place of at least FEW tiles.
EARLY, WIDE, FEW = 30.0, 60.0, 3
LATTICE = np.array([[0.7548776662], [0.5698402910]])  # multiples of these fill a square evenly


@dataclass(frozen=True)
class Tile:
    """A range of t and of x/t; for t = 0 or a `band`, a range of x.

    With a band, r is negligible outside |k| < band, and the contour takes no notice of the saddle.
    """

    times: tuple[float, float]
    across: tuple[float, float]
    band: float = 0.0

    @classmethod
    def around(cls, x: Array, t: Array, band: float = 0.0) -> "Tile":
        across = x / t if t[0] and not band else x
        times = float(t.min()), float(t.max())
        return cls(times, (float(across.min()), float(across.max())), band)

    @property
    def initial(self) -> bool:
        return self.times[1] == 0

    @property
    def upright(self) -> bool:
        """Whether it is a rectangle in x and t. Then the jump is not conjugated by δ."""
        return self.initial or self.band > 0

    @property
    def saddle(self) -> float:
        """k₀ = −x/(4t) at the centre."""
        return -sum(self.across) / 8

    @cached_property
    def corners(self) -> tuple[Array, Array]:
        """Their x and t, and the centre's. The size of an exponential is extreme at a corner."""
        pairs = {(v if self.upright else v * t, t) for v in self.across for t in self.times}
        v, t = sum(self.across) / 2, sum(self.times) / 2
        x, t = np.array(sorted(pairs | {(v if self.upright else v * t, t)})).T
        return x, t

    def spread(self, count: int) -> tuple[Array, Array]:
        """x and t of the corners and of points all over the tile, denser towards its edges."""
        shares = np.sin(np.pi / 2 * (np.arange(1, count + 1) * LATTICE % 1)) ** 2
        v, t = np.interp(shares[0], (0, 1), self.across), np.interp(shares[1], (0, 1), self.times)
        x = v if self.upright else v * t
        return np.append(self.corners[0], x), np.append(self.corners[1], t)


def moved_times(x: Array, t: Array) -> Array:
    """t, or 0 where that makes no difference to q."""
    return t * (x <= UNMOVED * np.sqrt(t))


def octaves(times: Array) -> Iterator[slice]:
    """Runs of sorted times, late ones first, that break where t halves."""
    stop = len(times)
    while stop:
        latest = times[stop - 1]
        start = int(np.searchsorted(times, latest / 2, side="right")) if latest else 0
        start = min(start, stop - 1)
        yield slice(start, stop)
        stop = start


def _bins(index: Array, place: Array) -> list[Array]:
    """`index` in equal ranges of `place`, none wider than 1."""
    place = place - place.min()
    width = place.max() / np.ceil(place.max()) * (1 + 1e-12) if place.max() else 1
    bins = np.floor(place / width)
    inside = np.argsort(bins, kind="stable")
    return np.split(index[inside], np.flatnonzero(np.diff(bins[inside])) + 1)


def tiles(x: Array, t: Array) -> Iterator[Array]:
    """The indices of the points in each tile: t within a factor 2, and k₀ within SPAN/√t."""
    if len(t) == 1:
        yield np.zeros(1, dtype=int)
        return
    order = np.argsort(t, kind="stable")
    for run in octaves(t[order]):
        index = order[run]
        if latest := t[index[-1]]:
            yield from _bins(index, x[index] / t[index] * (np.sqrt(latest) / (4 * SPAN)))
        else:
            place = x[index] / START_WIDTH
            yield from _bins(index, np.minimum(place, 10 * np.log1p(place / 10)))


def early_rows(times: Array, band: float) -> int:
    """How many of these sorted times, in whole octaves, are early enough for the band."""
    ends = (run.stop for run in octaves(times))
    return next((end for end in ends if band and times[end - 1] * band**2 <= EARLY), 0)


def groups(x: Array, t: Array, band: float) -> Iterator[tuple[Array, float]]:
    """`tiles`, each with its band or 0. Early ones are merged where r has a `band`."""
    apart = np.ones(len(t), dtype=bool)
    if band and len(t) >= FEW and (count := early_rows(times := np.unique(t), band)):
        early = np.flatnonzero(t <= times[count - 1])
        for index in _bins(early, x[early] * (band / WIDE)):
            if len(list(islice(tiles(x[index], t[index]), FEW))) == FEW:
                apart[index] = False
                yield index, band
    rest = np.flatnonzero(apart)
    for index in tiles(x[rest], t[rest]):
        yield rest[index], 0.0
