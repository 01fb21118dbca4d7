"""How a grid is cut into jobs, along the lines where the solver needs a new contour anyway.

One contour serves the times within a factor 2 and a range of x/t. Contours, not points, are what
costs, so a job is a sector in x/t of an octave in t. Where r has a band, the early octaves share
their contours, and their jobs are ranges of x.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.tiles import SPAN, WIDE, early_rows, octaves

# A job is large enough to pay for its contours, and small enough to give way to newer work.
JOB_POINTS = 30_000
JOB_CONTOURS = 12


@dataclass(frozen=True)
class Sector:
    """Points (x, t) for the cells `where` of the grid's `rows`, which `count` sectors share."""

    rows: slice
    where: tuple[Array, ...]
    x: Array
    t: Array
    count: int


def reach(t: float) -> float:
    """The range of x that one contour serves at this time. At t = 0 contours are cheap."""
    return 4 * SPAN * math.sqrt(t) if t else math.inf


def _split(rows: slice, xs: Array, ts: Array, across: Array, count: int) -> Iterator[Sector]:
    labels = np.minimum((across - across.min()) / np.ptp(across) * count, count - 1).astype(int)
    present = np.flatnonzero(np.bincount(labels.ravel()))
    for label in present:
        where = np.nonzero(labels == label)
        yield Sector(rows, where, xs[where], ts[where], present.size)


def sectors(x: Array, t: Array, band: float = 0.0) -> Iterator[Sector]:
    """Every cell of the grid with columns x and rows t, once.

    Where cells are wider than a contour reaches, as in a wide window at late times, each is
    sampled on a ray that passes through it, so that a whole ray shares one contour.
    """
    step, early = x[1] - x[0], early_rows(t, band)
    if early and step * band < WIDE:
        xs, ts = np.meshgrid(x, t[:early])
        count = math.ceil(max(xs.size / JOB_POINTS, np.ptp(x) * band / WIDE / JOB_CONTOURS))
        yield from _split(slice(0, early), xs, ts, xs, count)
    else:
        early = 0
    for rows in takewhile(lambda rows: rows.stop > early, octaves(t)):
        xs, ts = np.meshgrid(x, t[rows])
        latest = ts[-1, 0]
        across = xs * (latest / ts) if latest else xs  # where each ray is at the latest time
        if step > reach(latest):
            across = np.maximum(x[0] + step * np.rint((across - x[0]) / step), 0)
            xs = across * (ts / latest)
        contours = np.ptp(across) / max(reach(latest), step)
        count = math.ceil(max(xs.size / JOB_POINTS, contours / JOB_CONTOURS))
        yield from _split(rows, xs, ts, across, count)
