"""q along a line of the window."""

import math
from dataclasses import replace

import numpy as np

from dashboard import jobs
from dashboard.painting.jobs import preview, sample
from dashboard.painting.plan import JOB_CONTOURS, reach
from dashboard.store import Store
from dashboard.views.base import Work
from nutm_core import Evaluation
from nutm_core.plot.compute.slices import Cut
from nutm_core.plot.compute.trace import Trace

# About one point for each pixel of a plot on a small screen. A line that needs more contours than
# FEW_POINTS gets only so many: Re q is under-sampled on it either way.
POINTS, FEW_POINTS = 401, 81
NOISE_MARGIN = 10  # an axis reaches at least this many tolerances, lest noise fill it


def _spaced(start: float, end: float, contours: float) -> np.ndarray:
    return np.linspace(start, end, POINTS if contours < FEW_POINTS else FEW_POINTS)


def across(store: Store, t: float) -> Cut:
    start, end = store.x_range
    return Cut("x", _spaced(start, end, (end - start) / reach(t)), t)


def onwards(store: Store, x: float) -> Cut:
    start, end = store.times()
    return Cut("t", _spaced(start, end, x * math.log(end / max(start, end / 4)) / reach(end)), x)


def priority(cut: Cut) -> jobs.Priority:
    """A short line across the window follows the pointer. One in t lets a picture go first."""
    if cut.along == "t":
        return jobs.BACKGROUND
    return jobs.QUICK if cut.at and np.ptp(cut.s) < JOB_CONTOURS * reach(cut.at) else jobs.NORMAL


async def along(work: Work, cut: Cut, slope: bool = False) -> Trace:
    """q, or with `slope` q_x."""
    found = await work.run(sample, *cut.points, priority=priority(cut), fitted=True)
    return cut.trace(found, work.problem.lam, work.tol, slope)


async def roughly_along(work: Work, cut: Cut) -> Trace | None:
    """A preview of `along`, on fewer points."""
    cut = replace(cut, s=np.linspace(cut.s[0], cut.s[-1], FEW_POINTS))
    x, t = np.broadcast_arrays(*cut.points)
    options = dict(priority=jobs.QUICK, cache=False)
    found = await work.submit(preview, work.problem, x.ravel(), t.ravel(), **options)
    if found is None:
        return None
    q, qx = found.reshape(2, *x.shape)
    line = cut.trace(Evaluation(q, qx, np.zeros(x.shape)), work.problem.lam, work.tol)
    return replace(line, title=f"{line.title} (preview)")
