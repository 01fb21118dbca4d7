"""Where a grid is sampled, and how it is cut into jobs along the edges of the solver's groups."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

import nutm_core as nutm
from nutm_core.arrays import Array
from nutm_core.descent.tiles import SPAN, octaves

# Contours, not points, are what costs. A job is large enough to be worth its messages, and small
# enough that a picture has several: they share the cores and show the progress.
JOB_POINTS = 30_000
JOB_CONTOURS = 12
FEWEST_JOBS = 10


@dataclass(frozen=True)
class Sector:
    """One job: the flat indices of its cells in a grid, and the x at which each is sampled."""

    cells: Array
    x: Array


def reach(t: float) -> float:
    """The range of x that one contour serves at this time. At t = 0 contours are cheap."""
    return 4 * SPAN * math.sqrt(t) if t else math.inf


def places(x: Array, t: Array) -> Array:
    """The x at which each cell of the grid with columns x and rows t is sampled.

    Where cells are wider than a contour reaches, as in a wide window at late times, each is
    sampled on a ray that passes through it, so that a whole ray shares one contour.
    """
    step, xs = x[1] - x[0], np.tile(x, (t.size, 1))
    for rows in octaves(t):
        if step > reach(latest := t[rows][-1]):
            share = t[rows, None] / latest
            rays = np.maximum(x[0] + step * np.rint((x / share - x[0]) / step), 0)
            xs[rows] = rays * share
    return xs


def packed(groups: Sequence[Array]) -> Iterator[Array]:
    """The groups' indices, with small neighbours joined."""
    most = min(JOB_CONTOURS, math.ceil(len(groups) / FEWEST_JOBS))
    pack: list[Array] = []
    for group in groups:
        if pack and (len(pack) == most or sum(map(len, pack)) + len(group) > JOB_POINTS):
            yield np.concatenate(pack)
            pack = []
        pack.append(group)
    yield np.concatenate(pack)


def sectors(solution: nutm.Solution, x: Array, t: Array) -> list[Sector]:
    """Every cell of the grid, once. This runs in a worker."""
    xs = places(x, t)
    packs = packed(solution.groups(xs, t[:, None]))
    return [Sector(cells.astype(np.int32), xs.ravel()[cells]) for cells in packs]
