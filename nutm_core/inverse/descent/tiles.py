"""Tiles: sets of points (x, t) that one contour can serve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nutm_core.arrays import Array, count_distinct, sampled_down
from nutm_core.inverse.octaves import octaves
from nutm_core.scattering.delta import LogTau

# A tile's saddles span this many 1/√t. The jumps then grow by at most e^(SPAN²/2) off the centre.
SPAN = 2.0
# Behind a barrier they grow much faster, and a full tile would cost ten times as much as two
# halves. So it is cut into a part for each so much of −log τ, within NEARBY/√t of its saddles.
DEPTH_PER_PART, NEARBY = 4.0, 0.5
START_WIDTH = 2.0  # of a tile at t = 0, in x
NARROW_TILES = 10  # at t = 0; past about so many they widen, since q₀ is small far out
LATTICE = np.array([[0.7548776662], [0.5698402910]])  # multiples of these fill a square evenly


@dataclass(frozen=True)
class Tile:
    """A range of `times`, and a range of x/t `across` them; for t = 0, a range of x."""

    times: tuple[float, float]
    across: tuple[float, float]

    @classmethod
    def around(cls, x: Array, t: Array) -> "Tile":
        across = x / t if t[0] else x
        return cls((float(t.min()), float(t.max())), (float(across.min()), float(across.max())))

    @property
    def initial(self) -> bool:
        """Whether it lies at t = 0."""
        return self.times[1] == 0

    @property
    def saddle(self) -> float:
        """k₀ = −x/(4t) at the centre."""
        return -sum(self.across) / 8

    @property
    def saddles(self) -> tuple[float, float]:
        """The range of k₀."""
        return -self.across[1] / 4, -self.across[0] / 4

    @cached_property
    def corners(self) -> tuple[Array, Array]:
        """Their x and t, and the centre's. The size of an exponential is extreme at a corner."""
        places = [(v, t) for v in self.across for t in self.times]
        places.append((sum(self.across) / 2, sum(self.times) / 2))
        x, t = np.array(sorted({(v if self.initial else v * t, t) for v, t in places})).T
        return x, t

    def spread(self, count: int) -> tuple[Array, Array]:
        """x and t of the corners and of points all over the tile, denser towards its edges."""
        shares = np.sin(np.pi / 2 * (np.arange(1, count + 1) * LATTICE % 1)) ** 2
        v, t = np.interp(shares[0], (0, 1), self.across), np.interp(shares[1], (0, 1), self.times)
        x = v if self.initial else v * t
        return np.append(self.corners[0], x), np.append(self.corners[1], t)


def widest_tile(log_tau: LogTau, low: Array | float, high: Array | float, t: float) -> Array:
    """The range of k₀ that one contour can serve up to the time t, for saddles in these ranges."""
    unit = 1 / np.sqrt(t)
    depth = log_tau.depth_in(low - NEARBY * unit, high + NEARBY * unit)
    return SPAN * unit / np.maximum(np.rint(depth / DEPTH_PER_PART), 1)


def _equal_parts(place: Array) -> tuple[Array, Array]:
    """In the fewest equal parts no wider than 1: each place's part, and how far into it it is."""
    place = place - place.min()
    width = place.max() / np.ceil(place.max()) * (1 + 1e-12) if place.max() else 1
    return np.divmod(place / width, 1)


def _labels(x: Array, t: Array, log_tau: LogTau) -> Array:
    """For points of one octave, a number for each one's tile: equal ranges of x/t, or of x."""
    if not (latest := t.max()):
        place = np.minimum(x / START_WIDTH, NARROW_TILES * np.log1p(x / START_WIDTH / NARROW_TILES))
        return _equal_parts(place)[0]
    slowness, full = x / (4 * t), SPAN / np.sqrt(latest)
    labels, shares = _equal_parts(slowness / full)
    if log_tau.depth < DEPTH_PER_PART or len(x) == 1:
        return labels
    width = np.ptp(slowness) / (labels.max() + 1)
    high = -slowness.min() - labels * width
    parts = np.ceil(width / widest_tile(log_tau, high - width, high, latest)).clip(1)
    return labels + np.floor(shares * parts) / parts


def count_tiles(x: Array, t: Array, log_tau: LogTau) -> int:
    """For very many points, about how many."""
    if len(x) == 1:
        return 1
    x, t = sampled_down(x), sampled_down(t)
    return sum(count_distinct(_labels(x[one], t[one], log_tau)) for one in octaves(t))


def tiles(x: Array, t: Array, log_tau: LogTau) -> list[Array]:
    """The indices in each tile: t varies by at most a factor 2, and k₀ by at most SPAN/√t."""
    found = []
    for octave in octaves(t):
        labels = _labels(x[octave], t[octave], log_tau)
        order = np.argsort(labels, kind="stable")
        found += np.split(octave[order], np.flatnonzero(np.diff(labels[order])) + 1)
    return found
