"""q by direct time stepping, as a comparison that uses nothing of inverse scattering.

Spectral elements, graded towards the wall, end in an absorbing layer; Radau steps grow from t = 0.
The run is repeated with finer elements, shorter steps and a longer domain until two runs agree.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc

from nutm_core.arrays import Array
from nutm_core.checks.elements import Mesh
from nutm_core.checks.radau import POINTS, Marcher
from nutm_core.checks.scales import Scales, points, wall_of
from nutm_core.errors import InputError
from nutm_core.problem import Driven, Problem
from nutm_core.problem.standard import standard_problem

REFINEMENT = 1.4  # of the wavenumbers carried, from run to run; a corner's error then halves
SAFETY = 2.0  # on the difference of two runs, which is about the finer one's error at a corner
EARLY_SAFETY = 3.0  # while the steps still grow, that error falls only by REFINEMENT
BUDGET = 4e5  # iterations times elements for effort = 1: a few seconds
OVERDRAFT = 20  # the first two runs, without which there is no estimate, may cost this many budgets
ITERATIONS = 6  # of a typical step
CARRIED = 6.0  # radians a step: the method damps a faster wave, and two runs may then agree wrongly
GROWTH = 0.15  # of the steps near t = 0, as a share of t
FOCUSING = 12.0  # wavenumbers that a focusing hump develops, per unit of its height
BAND = 8.0  # times this much earlier get runs of their own, which can afford faster waves
ROUNDING = 2e-12  # of a run, as a share of the peak
FEWEST_WAVES = 24.0  # the least wavenumber that is carried, for the sake of the corner
STRONGEST_BOND = 12.0  # past this −ρ the bound state is damped, and counted in the error
STEP_RADIANS, ELEMENT_RADIANS = 16.0, 36.0  # of the fastest wave that is carried
NONLINEAR_STEP = 0.55  # |q|² times the step, at which the iteration still converges quickly
LAYER = 8.0  # decay lengths that one element resolves, of a corner's layer or a bound state
STRONG, FAINT = 1e-2, 1e-11  # shares of the peak: the cubic term matters; the data matters
TAIL_FADE = 30.0  # in √t
ABSORBING = 50.0  # in √t: twice the length of the turned line, at whose end nothing is left
OTHER_ELEMENTS = 30  # the graded ones, and those of the turned line
NEIGHBOURS = np.array([0, 0.13, 0.31])  # two runs may cross at a point, but not at all of these


@dataclass(frozen=True)
class Stepped:
    """q by time stepping, and an estimate of its absolute error at each point."""

    q: Array
    error: Array


@dataclass(frozen=True)
class DataScales:
    """The scales of q₀ and of a drive, if there is one, and what they make of q.

    q reaches about `peak`. Its typical `wavenumber` says how fast it spreads, and none past
    `bandwidth` matters.
    """

    initial: Scales
    drive: Scales | None
    peak: float
    wavenumber: float
    bandwidth: float

    @classmethod
    def of(cls, problem: Problem, last: float) -> "DataScales":
        """For times up to `last`."""
        initial, boundary = Scales.of(problem), problem.boundary
        peak, wavenumber, bandwidth = problem.initial.peak, initial.wavenumber, initial.bandwidth
        if not isinstance(boundary, Driven):
            return cls(initial, None, peak, wavenumber, bandwidth)
        drive, rho = Scales.of_drive(boundary, last), boundary.wall.rho
        # A wave of frequency ω has the wavenumber √ω, and a slope f makes a q of about √f at most.
        size = float(np.abs(drive.q).max())
        height = size if np.isinf(rho) else min(size / max(rho, 1), 1.5 * np.sqrt(size))
        rates = [(drive.weights * np.abs(values) ** 2).sum() for values in (drive.qx, drive.q)]
        frequency = min(np.sqrt(rates[0] / (rates[1] or 1)), drive.bandwidth)
        return cls(
            initial,
            drive,
            max(peak, 1.5 * height),
            max(wavenumber, float(np.sqrt(frequency + height**2))),
            max(bandwidth, 2 * np.sqrt(drive.bandwidth)),
        )


class Run:
    """One resolution: `fineness` scales the wavenumbers that it carries."""

    def __init__(
        self, problem: Problem, data: DataScales, x: Array, t: Array, fineness: float
    ) -> None:
        self.problem, self.fineness = problem, fineness
        self.rho, self.breaks, self.last = wall_of(problem), data.initial.breaks, float(t.max())
        # The wavenumber that is carried: the data's, its typical one with room to spare, and the
        # decay rate of a bound state at the wall.
        bound = 4 * min(-self.rho, STRONGEST_BOND)
        waves = max(1.3 * data.bandwidth, FEWEST_WAVES, 3 * data.wavenumber, bound)
        self.longest = STEP_RADIANS / (waves * fineness) ** 2
        self.growth = GROWTH / fineness
        self.start = min(t.min(), self.longest)
        humps = FOCUSING * data.peak if problem.lam > 0 else 0
        self.widest = ELEMENT_RADIANS / max(waves, humps) / fineness
        self.narrowest = min(self.widest / 2, LAYER * np.sqrt(self.growth * t.min()))

        # Whatever is disturbed where the nonlinearity fades must have no time to come back.
        travel = data.wavenumber * self.last
        self.fade = (3 + travel / 2) * np.sqrt(fineness)
        inner = max(x.max(), data.initial.support(STRONG)) + 1 + travel
        self.end = max(inner + self.fade, data.initial.support(FAINT))
        if problem.initial.cut:  # a slow tail fades too, so gently that it hardly moves
            self.fade = max(self.fade, TAIL_FADE * fineness * np.sqrt(self.last))
            self.end = inner + self.fade
        self.cost = (
            ITERATIONS * (self.end / self.widest + OTHER_ELEMENTS) * self.last / self.longest
        )

    def _graded(self, length: float, bond: float = 0.0) -> Array:
        """Edges from 0 to `length` or a little past it, which resolve e^(−bond·x) too."""
        edges = [0.0]
        while edges[-1] < length:
            width = np.clip(2 * self.growth * edges[-1], self.narrowest, self.widest)
            edges.append(edges[-1] + min(width, max(edges[-1], LAYER / bond) if bond else np.inf))
        return np.array(edges)

    def _mesh(self) -> Mesh:
        """Elements shrink towards the wall, and from both sides towards each break of q₀."""
        parts, origin, bond = [], 0.0, max(-self.rho, 0)
        for place in self.breaks[self.breaks < self.end]:
            half = (place - origin) / 2
            outward, inward = self._graded(half, bond), self._graded(half)
            parts += [origin + half * outward[:-1] / outward[-1]]
            parts += [place - half * inward[:0:-1] / inward[-1]]
            origin, bond = place, 0
        edges = np.concatenate([*parts, origin + self._graded(self.end - origin, bond)])
        self.end = edges[-1]
        # On the turned line a wave decays at least like exp(−s²/4t).
        count = max(np.log2(ABSORBING * np.sqrt(self.last) / self.widest), 3)
        depths = self.widest / 2 * 2.0 ** np.arange(count)
        return Mesh(np.concatenate([edges, self.end + np.exp(0.25j * np.pi) * depths]), self.rho)

    def step_at(self, t: ArrayLike) -> Array:
        return np.minimum(self.longest, self.growth * np.maximum(t, self.start))

    def values(self, x: Array, t: Array, tol: float) -> Array:
        """q at x of shape (points, neighbours). It also replaces `cost` by the true one."""
        mesh, initial, boundary = self._mesh(), self.problem.initial, self.problem.boundary
        real = mesh.nodes.imag == 0
        start = np.zeros_like(mesh.nodes)
        start[real] = initial(mesh.nodes[real].real)
        fading = erfc(9 * ((mesh.nodes.real - self.end) / self.fade + 0.5)) / 2
        if initial.cut:
            start *= fading
        marcher = Marcher(mesh, start, 2 * self.problem.lam * fading * real, tol)
        q, now, order = np.empty(x.shape, dtype=complex), 0.0, np.argsort(t)
        times, firsts = np.unique(t[order], return_index=True)
        for time, index in zip(times, np.split(order, firsts[1:]), strict=True):
            while now < time:
                turning = self.fineness * np.abs(marcher.values).max() ** 2
                step = min(
                    float(self.step_at(now)), NONLINEAR_STEP / max(turning, 1e-300), time - now
                )
                stages = np.minimum(now + step * POINTS, time)
                marcher.advance(step, boundary.f(stages) if isinstance(boundary, Driven) else None)
                now = time if step == time - now else now + step
            q[index] = mesh.evaluate(marcher.u, x[index].ravel()).reshape(-1, x.shape[1])
        self.cost = marcher.work
        return q


def _damped(problem: Problem, data: DataScales, x: Array, t: Array, step: Array) -> Array:
    """The size of what steps this long have removed: the corner's fast waves, and a bound state.

    The wave at (x, t) has k = x/2t and the size 2 (|Bq| + |Bq_t|/k²) / (k |k + iρ| √(4πt)), where
    Bq = q_x − ρq − f is taken at the corner. A break of q₀ and its image send out the like.
    """
    rho, (q, qx, qxx, qxxx) = wall_of(problem), data.initial.corner
    cosine, sine = np.cos(np.arctan(rho)), np.sin(np.arctan(rho))
    qt = qxx + 2 * problem.lam * abs(q) ** 2 * q
    qxt = qxxx + 2 * problem.lam * (2 * abs(q) ** 2 * qx + q**2 * qx.conjugate())
    fastest = np.sqrt(CARRIED / step)
    k = np.maximum(x / (2 * t), fastest)
    f, ft = data.drive.corner[:2] * (-1 if np.isinf(rho) else cosine) if data.drive else (0, 0)
    mismatch = abs(cosine * qx - sine * q - f) + abs(cosine * qxt - sine * qt - ft) / k**2
    size = mismatch / (k * np.hypot(k * cosine, sine) * np.sqrt(np.pi * t)) * (k > fastest)
    for place, (jump, kink) in zip(data.initial.breaks, data.initial.jumps, strict=True):
        k = np.maximum(np.abs([x - place, x + place]) / (2 * t), fastest)
        size += ((jump + kink / k) / (k * np.sqrt(4 * np.pi * t)) * (k > fastest)).sum(axis=0)
    if rho < -1:
        state = 2 * abs(q - (qx - f / cosine) / rho)
        state += 2 * abs(qt - (qxt - ft / cosine) / rho) / rho**2
        felt = state**2 * data.peak * data.bandwidth / -(rho**3)
        size += (-rho > fastest) * (state * np.exp(rho * x) + felt)
    return SAFETY * size


def _refine(
    problem: Problem, data: DataScales, x: Array, t: Array, tol: float, budget: float
) -> Stepped:
    """Ever finer runs, until two agree or the next would overdraw the budget."""
    probes = x[:, None] + NEIGHBOURS * np.minimum(np.sqrt(t), 1)[:, None]
    run = Run(problem, data, x, t, 1.0)
    coarse, spent = run.values(probes, t, tol / 1000), run.cost
    while True:
        run = Run(problem, data, x, t, run.fineness * REFINEMENT)
        fine = run.values(probes, t, tol / 1000)
        growing = run.step_at(t) < run.longest
        error = np.where(growing, EARLY_SAFETY, SAFETY) * np.abs(fine - coarse).max(axis=1)
        error += _damped(problem, data, x, t, run.step_at(t))
        coarse, spent = fine, spent + run.cost
        if error.max() <= tol or spent + run.cost * REFINEMENT**2.5 > budget:
            return Stepped(fine[:, 0], error + ROUNDING * data.peak)


def time_step(
    problem: Problem, x: ArrayLike, t: ArrayLike, tol: float = 1e-10, effort: float = 1.0
) -> Stepped:
    """q by direct time stepping, as a comparison.

    It refines until its error is below `tol` or its effort is spent, and gives no warning: read
    `error`. The cost grows like t².

    Parameters
    ----------
    problem : Problem
        With a Dirichlet, Neumann or Robin wall, which may be driven.
    x, t : array_like
        Points of the quarter-plane, broadcast against each other.
    tol : float, optional
        The absolute error to aim for.
    effort : float, optional
        The work allowed. One is a few seconds.

    Returns
    -------
    Stepped
        `q` and its estimated `error`.

    Raises
    ------
    InputError
        If the problem has no wall, or the request is far past the effort.

    Examples
    --------
    >>> from nutm_core.checks import time_step
    >>> stepped = time_step(nutm.Problem("sech(x)", 1, nutm.Neumann()), 0, 0.5, tol=1e-6)
    >>> print(f"{abs(stepped.q):.6f}")
    1.000000
    """
    wall_of(problem)
    xs, ts = points(x, t)
    if not (tol > 0 and 0 < effort < np.inf):
        raise InputError("tol and effort must be positive numbers")
    if (ts > problem.T).any():
        raise InputError(f"t = {ts.max():g} is past T = {problem.T:g}, where the drive ends", "t")
    if problem.linearizable and (s := problem.initial.scale) != 1:
        standard = time_step(standard_problem(problem), s * xs, s * s * ts, tol / s, effort)
        return Stepped(s * standard.q, s * standard.error + problem.initial.uncertainty)
    q = np.array(problem.initial(xs.ravel())).reshape(xs.shape)
    error, waiting = np.full(xs.shape, problem.initial.uncertainty), np.array(ts > 0)
    if not waiting.any() or not (data := DataScales.of(problem, ts.max())).peak:
        return Stepped(q[()], error[()])
    if isinstance(problem.boundary, Driven):
        error += problem.boundary.f.uncertainty
    budget = effort * BUDGET
    cost = Run(problem, data, xs[waiting], ts[waiting], 1.0).cost * (1 + REFINEMENT**3)
    if cost > OVERDRAFT * budget:
        raise InputError(
            f"time stepping to x = {xs.max():g}, t = {ts.max():g} would take too long for this"
            f" data. Ask for less, or for an effort above {cost / (OVERDRAFT * BUDGET):.2g}",
            "t",
        )
    while waiting.any():
        band = waiting & (ts > ts[waiting].max() / BAND)
        found = _refine(problem, data, xs[band], ts[band], tol, budget)
        q[band], error[band] = found.q, error[band] + found.error
        waiting, budget = waiting & ~band, budget / 2
    return Stepped(q[()], error[()])
