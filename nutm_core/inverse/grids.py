"""The grids of `interpolation`: a sheet in x/t and log t, or lines in x or in t.

A grid is made for some points (x, t), and has a length in each of its directions. Its nodes are
Leja points, so a longer grid keeps those of a shorter one. Series are in Newton's basis, scaled to
a largest value of 1: a coefficient is then the error of the interpolant before it. Samples and
series have the shape (rows, n, m).

See Reichel, "Newton interpolation at Leja points", BIT 30 (1990).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np

from nutm_core.arrays import EPSILON, Array

LONGEST = 160  # nodes in one direction
CANDIDATES = 4001  # Chebyshev points among which an interval's Leja points are sought: 25 for each

Part = Array | slice  # of the points for which a grid was made


class Leja:
    """Some `points` of the sorted `candidates`, each where the next Newton polynomial peaks."""

    def __init__(self, candidates: Array, count: int) -> None:
        polynomial, points, scales = np.ones(len(candidates)), [candidates[-1]], []
        for _ in range(count - 1):
            polynomial *= candidates - points[-1]
            peak = np.abs(polynomial).argmax()
            points.append(candidates[peak])
            scales.append(1 / polynomial[peak])
            polynomial *= scales[-1]
        self.points, self._scales = np.array(points), np.array(scales)
        self._inverses: dict[int, Array] = {}

    def basis(self, places: Array, count: int) -> Array:
        """Newton's polynomials at these places, a row for each degree."""
        rows, factors = np.ones((count, len(places))), slice(count - 1)
        np.multiply(places - self.points[factors, None], self._scales[factors, None], out=rows[1:])
        for n in range(2, count):
            rows[n] *= rows[n - 1]
        return rows

    def to_series(self, count: int) -> Array:
        """Values at the first `count` points, times this, are coefficients."""
        if count not in self._inverses:
            self._inverses[count] = np.linalg.inv(self.basis(self.points[:count], count))
        return self._inverses[count]


@cache
def _interval() -> Leja:
    """The Leja points of [−1, 1]."""
    return Leja(np.cos(np.linspace(np.pi, 0, CANDIDATES)), LONGEST)


def _halved(low: Array, high: Array) -> tuple[Array, Array]:
    """The middles and half widths of ranges. One between neighbouring floats has no width."""
    middle, half = (low + high) / 2, (high - low) / 2
    return middle, np.where(half > 2 * EPSILON * np.abs(middle), half, 0)


def _local(values: Array, middle: Array, half: Array) -> Array:
    """From a range to [−1, 1], or to 0 if it has no width."""
    return (values - middle) / np.where(half, half, np.inf)


class Grid(ABC):
    """The nodes that serve the points `x` and `t`."""

    growth = 1.6  # of a length in one step: coefficients often fall faster than they begin to

    def __init__(self, x: Array, t: Array) -> None:
        self.x, self.t = x, t

    @abstractmethod
    def nodes(self, lengths: list[int]) -> tuple[Array, Array]:
        """Their x and t, with the shape (n, m)."""

    @abstractmethod
    def size(self, lengths: list[int]) -> int:
        """The number of nodes."""

    @abstractmethod
    def series(self, samples: Array) -> Array:
        """The coefficients of the polynomials through these values at the nodes."""

    @abstractmethod
    def by_degree(self, sizes: Array) -> list[Array]:
        """For each direction, what each degree can add to a value, from the coefficients' sizes."""

    @abstractmethod
    def values(self, series: Array, part: Part) -> Array:
        """The rows at this part of the points."""


@dataclass(frozen=True)
class Stretch:
    """The coordinate log((v − below)/(above − v)), which spreads out the ends of a range of v."""

    below: Array
    above: Array

    def __call__(self, v: Array | float) -> Array:
        return np.log((v - self.below) / (self.above - v))

    def inverse(self, place: Array) -> Array:
        return (self.below + self.above + (self.above - self.below) * np.tanh(place / 2)) / 2


class Sheet(Grid):
    """A rectangle in x/t and log t. With a `stretch` of k₀ = −x/4t, that stands for x/t."""

    def __init__(self, x: Array, t: Array, stretch: Stretch | None = None) -> None:
        super().__init__(x, t)
        self._stretch, self._across = stretch, stretch(-x / (4 * t)) if stretch else x / t
        low, high = [self._across.min(), np.log(t.min())], [self._across.max(), np.log(t.max())]
        self._middle, self._half = _halved(np.array(low), np.array(high))

    def lengths(self, in_speed: int, in_time: int) -> list[int]:
        """These, but 1 in a direction that has no width."""
        return [in_speed if self._half[0] else 1, in_time if self._half[1] else 1]

    def nodes(self, lengths: list[int]) -> tuple[Array, Array]:
        axes = (self._middle[d] + self._half[d] * _interval().points[: lengths[d]] for d in (0, 1))
        across, log_t = np.meshgrid(*axes, indexing="ij")
        speed = np.maximum(-4 * self._stretch.inverse(across), 0) if self._stretch else across
        return speed * np.exp(log_t), np.exp(log_t)

    def size(self, lengths: list[int]) -> int:
        return lengths[0] * lengths[1]

    def series(self, samples: Array) -> Array:
        _, n, m = samples.shape
        return _interval().to_series(n).T @ samples @ _interval().to_series(m)

    def by_degree(self, sizes: Array) -> list[Array]:
        return [sizes.sum(axis=1), sizes.sum(axis=0)]

    def values(self, series: Array, part: Part) -> Array:
        across, t, (_, n, m) = self._across[part], self.t[part], series.shape
        local = _local(np.stack([across, np.log(t)], axis=1), self._middle, self._half)
        # The basis is real, so the sums are taken over real and imaginary parts side by side.
        table = np.ascontiguousarray(np.moveaxis(series, 0, -1)).view(float).reshape(n, -1)
        partial = (_interval().basis(local[:, 0], n).T @ table).reshape(len(t), m, -1)
        second = _interval().basis(local[:, 1], m).T[:, None, :]
        return np.matmul(second, partial)[:, 0].view(complex).T.copy()


class _OnLines(Grid):
    """Series in x at each t, or `in_time` at each x. `levels` has that t or x of each line."""

    def __init__(self, x: Array, t: Array, in_time: bool, leja: Leja) -> None:
        super().__init__(x, t)
        self.in_time, self._leja, self._along = in_time, leja, t if in_time else x
        self.levels, self._line = np.unique(x if in_time else t, return_inverse=True)

    def size(self, lengths: list[int]) -> int:
        return lengths[0] * len(self.levels)

    def series(self, samples: Array) -> Array:
        return self._leja.to_series(samples.shape[1]).T @ samples

    def by_degree(self, sizes: Array) -> list[Array]:
        return [sizes.max(axis=1)]


class Lines(_OnLines):
    """Each spans just the points that lie on it."""

    def __init__(self, x: Array, t: Array, in_time: bool) -> None:
        super().__init__(x, t, in_time, _interval())
        low, high = np.full(len(self.levels), np.inf), np.zeros(len(self.levels))
        np.minimum.at(low, self._line, self._along)
        np.maximum.at(high, self._line, self._along)
        self._middle, self._half = _halved(low, high)

    def nodes(self, lengths: list[int]) -> tuple[Array, Array]:
        along = self._middle + self._half * self._leja.points[: lengths[0], None]
        levels = np.broadcast_to(self.levels, along.shape)
        return (levels, along) if self.in_time else (along, levels)

    def values(self, series: Array, part: Part) -> Array:
        line = self._line[part]
        local = _local(self._along[part], self._middle[line], self._half[line])
        basis = self._leja.basis(local, series.shape[1])
        rows = np.empty((len(series), len(line)), dtype=complex)
        for j in np.unique(line):
            rows[:, line == j] = series[:, :, j] @ basis[:, line == j]
        return rows


class Slices(_OnLines):
    """Every x at some of the points' own `times`, so that no node is solved in vain."""

    growth = 1.3  # a slice is dear, and another step costs next to nothing

    def __init__(self, x: Array, t: Array) -> None:
        self.times, self._slice = np.unique(t, return_inverse=True)
        super().__init__(x, t, True, Leja(self.times, min(len(self.times), LONGEST)))

    def nodes(self, lengths: list[int]) -> tuple[Array, Array]:
        x, t = np.broadcast_arrays(self.levels, self._leja.points[: lengths[0], None])
        return x, t

    def values(self, series: Array, part: Part) -> Array:
        row, column = self._slice[part], self._line[part]
        basis = self._leja.basis(self.times, series.shape[1])
        if len(self.times) * len(self.levels) < 4 * len(row):  # the points nearly fill a table
            return (basis.T @ series)[:, row, column]
        rows = np.zeros((len(series), len(row)), dtype=complex)
        for degree, polynomial in enumerate(basis):
            rows += series[:, degree, column] * polynomial[row]
        return rows
