"""A picture that arrives in parts: a preview first, and then checked values, sector by sector."""

from dataclasses import replace

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import AccuracyError
from nutm_core.plot.compute.picture import Picture, method_numbers
from nutm_core.plot.compute.sampling import under_sampled
from nutm_core.problem import Problem, SpectralProblem
from nutm_core.sketch import sketch
from nutm_core.solution import Evaluation, Solution

Span = tuple[float, float]


def blank(x_range: Span, t_range: Span, size: tuple[int, int], tol: float) -> Picture:
    """With no values yet, on `size` points in x and in t. Single precision is enough."""
    x, t = np.linspace(*x_range, size[0]), np.linspace(*t_range, size[1])
    nothing = np.full((t.size, x.size), np.nan, np.float32)
    return Picture(x, t, nothing.astype(np.complex64), nothing, np.isnan(nothing), tol)


def previewed(problem: Problem | SpectralProblem, x: Array, t: Array) -> Array | None:
    """Unchecked q and q_x at broadcast (x, t), or None: the solution will say what is wrong."""
    x, t = np.broadcast_arrays(x, t)
    try:
        return sketch(problem, x.ravel(), t.ravel()).reshape(2, *x.shape)
    except (AccuracyError, ValueError, ArithmeticError):
        return None


def preview(problem: Problem | SpectralProblem, empty: Picture) -> Picture | None:
    """The `empty` picture, filled with `previewed` values."""
    x, t, times = empty.x, empty.t, empty.t.copy()
    if t[0] == 0:  # three rows that would cost as much as all the others
        times[1:4] = t[[0, 4, 4]]
    if (found := previewed(problem, x, times[:, None])) is None:
        return None
    q, qx = found
    aliased = under_sampled(q, qx, problem.lam, x[1] - x[0], t[1] - t[0])
    return replace(empty, q=q.astype(np.complex64), aliased=aliased)


def sample(solution: Solution, x: Array, t: Array) -> Evaluation:
    """q, q_x and the error estimate at some points; NaN where the solver gave up."""
    try:
        return solution.evaluate(x, t, warn=False)
    except AccuracyError as refusal:
        nothing = np.full(np.broadcast(x, t).shape, np.nan)
        return Evaluation(nothing + 0j, nothing + 0j, np.full_like(nothing, np.inf), str(refusal))


def sample_cells(solution: Solution, x: Array, t: Array, cells: Array) -> Evaluation:
    """The same at flat indices of a grid, in single precision and with `method_numbers`."""
    rows, columns = np.divmod(cells, x.size)
    found = sample(solution, x[columns], t[rows])
    q, qx = found.q.astype(np.complex64), found.qx.astype(np.complex64)
    error, method = found.error.astype(np.float32), method_numbers(found.method)
    return replace(found, q=q, qx=qx, error=error, method=method)


class Canvas:
    """A picture that is filling in."""

    def __init__(self, picture: Picture, lam: int) -> None:
        self._methods = np.zeros(picture.q.shape, np.int8)
        self.picture, self.lam = replace(picture, done=0.0, methods=self._methods), lam
        self._qx = np.zeros_like(picture.q)
        self._owed = np.ones(picture.q.shape, bool)
        self._worst = 0.0  # the largest error of the part whose cause the picture has

    def underlay(self, sketched: Picture) -> None:
        """Show a coarser picture of the same window wherever nothing is computed yet."""
        picture, owed = self.picture, self._owed
        sketched = sketched.resampled(picture.x, picture.t)
        picture.q[owed], picture.error[owed] = sketched.q[owed], sketched.error[owed]
        picture.aliased[owed] = sketched.aliased[owed]
        if sketched.methods is not None:
            self._methods[owed] = sketched.methods[owed]

    def fill(self, cells: Array, values: Evaluation) -> None:
        """Put values at flat indices, and judge the aliasing of the rows that they complete."""
        picture, unfinished = self.picture, self._owed.any(axis=1)
        picture.q.put(cells, values.q)
        picture.error.put(cells, values.error)
        self._qx.put(cells, values.qx)
        self._methods.put(cells, values.method)
        self._owed.put(cells, False)
        steps = picture.x[1] - picture.x[0], picture.t[1] - picture.t[0]
        edges = np.diff(unfinished & ~self._owed.any(axis=1), prepend=False, append=False)
        for start, stop in np.flatnonzero(edges).reshape(-1, 2):
            rows = slice(start, stop)
            picture.aliased[rows] = under_sampled(picture.q[rows], self._qx[rows], self.lam, *steps)
        done = 1 - int(np.count_nonzero(self._owed)) / self._owed.size
        if values.cause and (worst := float(values.error.max())) > self._worst:
            part = "" if len(cells) == self._owed.size else "In the worst part, "
            picture, self._worst = replace(picture, cause=part + values.cause), worst
        self.picture = replace(picture, done=done)
