"""The problems of many points on one contour, solved in a reduced basis where that pays."""

from collections.abc import Callable, Iterator

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.tiles import Tile
from nutm_core.pacing import checkpoint
from nutm_core.rhp.family import SMALL, Family, Members
from nutm_core.rhp.reduction import Reduction

BATCH = 30_000  # unknowns solved for at once, over all points: more gain nothing
PAYS = 1.6  # points for each sample that the basis is made from


class Batches:
    """`weights(x, t)` has a row for each point of `tile`; `tol` is that of `Family.solve`."""

    def __init__(
        self, family: Family, tile: Tile, weights: Callable[[Array, Array], Array], tol: float
    ) -> None:
        self.family, self.tile, self.weights, self.tol = family, tile, weights, tol
        self.reduction: Reduction | None = None
        self._samples = int(16 - 5 * np.log10(tol))

    def expect(self, count: int) -> None:
        """Prepare for about this many points in all."""
        if len(self.family.points) > SMALL:
            while self.reduction is None and count > PAYS * self._samples:
                w = self.weights(*self.tile.spread(self._samples))
                self.reduction = self.family.reduced(w, self.tol)
                self._samples *= 2

    def __call__(self, x: Array, t: Array) -> Iterator[tuple[Members, Array, Array]]:
        """The members for these points with their x and t, a batch at a time."""
        self.expect(len(x))
        step = max(BATCH // max(len(self.family.points), 1), 48)
        for i in range(0, len(x), step):
            checkpoint()
            points = x[i : i + step], t[i : i + step]
            yield self.family.solve(self.weights(*points), self.tol, self.reduction), *points
