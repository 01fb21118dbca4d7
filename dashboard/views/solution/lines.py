"""q along a line of the window, as Curves draws it."""

import math
from typing import NamedTuple

import numpy as np

from dashboard import jobs
from dashboard.views.base import View
from dashboard.views.solution import jobs as work
from dashboard.views.solution.plan import JOB_CONTOURS, reach
from dashboard.views.solution.sampling import under_sampled
from nutm_core.arrays import Array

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


async def along_t(view: View, x: float, slope: bool = False) -> Line:
    """q, or with `slope` q_x, through the window at one x."""
    store = view.store
    start, end = store.times()
    contours = x * math.log(end / max(start, end / 4)) / reach(end)
    t = np.linspace(start, end, POINTS if contours < FEW_POINTS else FEW_POINTS)
    lam, tol = store.problem.lam, store.tol
    found = await view.run(work.slice_in_t, x, t, fitted=True)
    aliased = under_sampled(found.q, found.qx, lam, work.NEIGHBOUR, t[1] - t[0])
    return _line(t, (found.qx if slope else found.q)[:, 0], aliased[:, 0], found.error[:, 0], tol)
