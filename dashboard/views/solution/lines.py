"""q along a line of the window, as Curves draws it."""

import math
from typing import NamedTuple

import numpy as np

from dashboard import jobs
from dashboard.painting import jobs as work
from dashboard.painting.plan import JOB_CONTOURS, reach
from dashboard.views.base import View
from nutm_core.arrays import Array
from nutm_core.plot.compute.sampling import under_sampled

# About one point for each pixel of a plot on a small screen. A line that needs more contours than
# FEW_POINTS gets only so many: Re q is under-sampled on it either way.
POINTS, FEW_POINTS = 401, 81


class Line(NamedTuple):
    s: Array
    q: Array
    aliased: Array
    missed: Array  # where the error estimate exceeds the tolerance


def _line(s: Array, q: Array, aliased: Array, error: Array, tol: float) -> Line:
    return Line(s, q, aliased & (abs(q) > error), error > tol)


async def along_x(view: View, t: float) -> Line:
    """q across the window at one time."""
    store = view.store
    start, end = store.x_range
    contours = (end - start) / reach(t)
    x = np.linspace(start, end, POINTS if contours < FEW_POINTS else FEW_POINTS)
    lam, tol = store.problem.lam, store.tol
    priority = jobs.QUICK if t and contours < JOB_CONTOURS else jobs.NORMAL
    found = await view.run(work.sample, x[None, :], t, priority=priority, fitted=True)
    aliased = under_sampled(found.q, found.qx, lam, x[1] - x[0], 0)
    return _line(x, found.q[0], aliased[0], found.error[0], tol)


def _times(view: View, x: float) -> Array:
    start, end = view.store.times()
    contours = x * math.log(end / max(start, end / 4)) / reach(end)
    return np.linspace(start, end, POINTS if contours < FEW_POINTS else FEW_POINTS)


async def along_t(view: View, x: float, slope: bool = False) -> Line:
    """q, or with `slope` q_x, through the window at one x. It lets a picture go first."""
    t, lam, tol = _times(view, x), view.store.problem.lam, view.store.tol
    found = await view.run(work.slice_in_t, x, t, priority=jobs.BACKGROUND, fitted=True)
    aliased = under_sampled(found.q, found.qx, lam, work.NEIGHBOUR, t[1] - t[0])
    return _line(t, (found.qx if slope else found.q)[:, 0], aliased[:, 0], found.error[:, 0], tol)


async def roughly_along_t(view: View, x: float) -> Line | None:
    """A preview of `along_t`, on fewer times."""
    t, problem = _times(view, x), view.store.problem
    t = np.linspace(t[0], t[-1], FEW_POINTS)
    points = np.tile([x, x + work.NEIGHBOUR], len(t)), t.repeat(2)
    found = await view.submit(work.preview, problem, *points, priority=jobs.QUICK, cache=False)
    if found is None:
        return None
    q, qx = found.reshape(2, -1, 2)
    aliased = under_sampled(q, qx, problem.lam, work.NEIGHBOUR, t[1] - t[0])
    return Line(t, q[:, 0], aliased[:, 0], np.zeros(len(t), dtype=bool))
