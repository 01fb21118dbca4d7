"""The mass ∫|q|² dx and the energy ∫(|q_x|² − λ|q|⁴) dx + ρ|q(0, t)|² of a solution.

Both are constant behind a Dirichlet, Neumann or Robin wall, and with no wall. Otherwise they flow
through x = 0, the mass at the rate 2 Im(conj(q) q_x).
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.checks.halves import outward_halves
from nutm_core.points import checked_points
from nutm_core.problem import Dirichlet, Problem, Robin, SpectralProblem
from nutm_core.solution import Solution
from nutm_core.stepping.scales import VISIBLE_JUMP, Scales, gauss

ORDER = 32
MOST_PANELS, ROUNDS = 160, 7  # the work for one time; what they leave unresolved is in `error`
FASTEST = 12.0  # radiation is followed up to this |k|: a corner's never ends
FAINT = 1e-3  # of the tolerance: a spectral density of mass that is not worth following
BEYOND = 40  # panels for what has left: enough to average the waves that a jump puts in r
EXTENT = 20.0  # of initial data that is only implied by spectral data
SOLITON = np.array([-14, -5, -1.5, 0, 1.5, 5, 14])  # panel edges round its centre, in widths

_TAIL = np.linalg.inv(legendre.legvander(legendre.leggauss(ORDER)[0], ORDER - 1))[-4:]


@dataclass(frozen=True)
class Integral:
    """A quantity at each time: `inside` the range of integration, with its `error`, and `outside`.

    `outside` is not computed from q. It is the long-time estimate of the radiation that has left
    the range: infinite if the data has no finite energy, and nan for boundary values. `initial` is
    the value for q₀ itself, and nan for spectral data. `entered` has come in through the wall, so
    that inside + outside = initial + entered. It is nan where it is not known: for the energy at a
    driven wall, for boundary values and for spectral data.
    """

    initial: float
    inside: Array
    error: Array
    outside: Array
    entered: Array


@dataclass(frozen=True)
class Conserved:
    """Integrals over 0 ≤ x ≤ `reach`; with no wall, as far to either side of the origin."""

    mass: Integral
    energy: Integral
    reach: Array


def _densities(q: Array, qx: Array, lam: int) -> Array:
    return np.array([np.abs(q) ** 2, np.abs(qx) ** 2 - lam * np.abs(q) ** 4])


def _spring(problem: Problem | SpectralProblem) -> float:
    """The coefficient of |q(0, t)|² in the energy."""
    return problem.wall.rho if isinstance(problem.wall, Robin) else 0.0


def _radiated(solution: Solution, k: Array) -> Array:
    """The mass per unit of k that radiates along |x| = 4kt: |log τ(∓k)|/π."""
    saddles = np.outer([-1, 1] if solution.problem.whole_line else [-1], k)
    excess = solution.problem.lam * np.abs(solution.spectrum.reflection(saddles)) ** 2
    return np.abs(np.log1p(np.maximum(excess, -1 + 1e-16))).sum(axis=0) / np.pi


def _beyond(solution: Solution, k: float) -> Array:
    """The mass and the energy of the radiation faster than x = 4kt."""
    s, weights = (part.ravel() for part in gauss(np.linspace(0, 1, BEYOND + 1), 8))
    return np.array([s**0, 4 * (k / s) ** 2]) @ (_radiated(solution, k / s) * weights * k / s**2)


def _integrate(solution: Solution, edges: Array, t: float) -> tuple[Array, Array]:
    """Mass and energy between the edges and their errors, bisecting the worst panels."""
    low, high = edges[:-1], edges[1:]
    nodes, weights = gauss(np.array([0, 1]), ORDER)
    total, error, spare = np.zeros(2), np.zeros(2), MOST_PANELS
    for rounds_left in reversed(range(ROUNDS)):
        width = (high - low)[:, None]
        found = solution.evaluate(low[:, None] + width * nodes, t, warn=False)
        size, slope = np.abs(found.q), np.abs(found.qx)
        density = _densities(size, slope, solution.problem.lam) * width
        # q_x has no estimate of its own: take that of q, times the local wavenumber.
        wavenumber = 1 + slope.max(axis=1, keepdims=True) / (
            size.max(axis=1, keepdims=True) + 1e-300
        )
        noise = np.array([2 * size, 2 * slope * wavenumber + 4 * size**3]) * found.error * width
        noise, tail = noise @ weights[0], np.abs(density @ _TAIL.T).max(axis=-1)
        excess = (tail - noise).max(axis=0)
        split = np.zeros(len(low), dtype=bool)
        split[np.argsort(-excess)[: spare // 2 if rounds_left else 0]] = True
        split &= excess > solution.tol
        total += (density @ weights[0])[:, ~split].sum(axis=1)
        error += (tail + noise)[:, ~split].sum(axis=1)
        if not split.any():
            break
        middle, spare = (low + high)[split] / 2, spare - 2 * int(split.sum())
        low, high = np.append(low[split], middle), np.append(middle, high[split])
    return total, error


def _at(solution: Solution, t: float, near: Array, fastest: float) -> Array:
    """Rows inside, error, outside and reach; columns mass and energy. `near` has edges for q₀."""
    around = [s.position + s.velocity * t + SOLITON / s.amplitude for s in solution.solitons]
    problem, outside = solution.problem, np.zeros(2)
    sides = (1, -1) if problem.whole_line else (1,)
    marks = np.outer(sides, np.concatenate([np.zeros(0), *around]) - problem.origin)
    reach = max(near.max() + 4 * fastest * t, np.nanmax(marks, initial=0))
    inside, error = np.zeros((2, 2))
    for side, own in zip(sides, marks, strict=True):
        distances = [*np.linspace(0, reach, 17), *own[own > 0], *near]
        found = _integrate(solution, np.unique(problem.origin + side * np.array(distances)), t)
        inside, error = inside + found[0], error + found[1]
    if isinstance(problem, Problem) and not (problem.wall or problem.whole_line):
        outside += np.nan
    elif t:
        outside = _beyond(solution, reach / (4 * t))
    if rho := _spring(problem):
        wall = solution.evaluate(0, t, warn=False)
        inside[1] += rho * abs(wall.q) ** 2
        error[1] += 2 * abs(rho * wall.q) * wall.error
    return np.array([inside, error, outside, [reach, reach]])


def conserved(solution: Solution, t: ArrayLike) -> Conserved:
    """Mass and energy, by adaptive quadrature of the solution's own q and q_x.

    Parameters
    ----------
    solution : Solution
    t : array_like
        The times. Each costs some hundreds of values of q.

    Returns
    -------
    Conserved
        An `Integral` for the `mass` and one for the `energy`, over 0 ≤ x ≤ `reach`, or with no
        wall over |x − origin| ≤ `reach`.

    Raises
    ------
    InputError
        If a time is negative, or past the problem's T.

    Examples
    --------
    >>> from nutm_core.checks import conserved
    >>> solution = nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann()), tol=1e-6)
    >>> print(f"{conserved(solution, 2).mass.inside:.5f}")
    1.00000
    """
    times, problem = checked_points(solution.problem, 0, t)[1], solution.problem
    near, initial, scale = np.linspace(0, EXTENT, 7), np.full(2, np.nan), 1.0
    infinite = np.zeros(times.shape, dtype=bool)
    if isinstance(problem, Problem):
        halves = [Scales.of_initial(half) for half in outward_halves(problem)]
        data, scale = halves[0], problem.initial.scale
        support = max(half.support(1e-8) for half in halves)
        near = np.append(np.linspace(0, max(support, 1 / scale), 7), data.breaks)
        pinned = isinstance(problem.wall, Dirichlet)
        torn = pinned and problem.boundary.corner_clash(problem.initial) is not None
        at_origin = abs(halves[0].corner[0] - halves[-1].corner[0]) / (problem.initial.peak or 1)
        has_jump = at_origin > VISIBLE_JUMP or any(half.has_jump for half in halves)
        infinite = has_jump | (torn & (times > 0))
        parts = [_densities(half.q, half.qx, problem.lam) * half.weights for half in halves]
        initial = np.concatenate(parts, axis=1).sum(axis=(1, 2))
        initial[1] += _spring(problem) * abs(data.corner[0]) ** 2
    k = scale * np.linspace(0.25, FASTEST, 48)
    fastest = float(k[_radiated(solution, k) > FAINT * solution.tol / scale].max(initial=0)) + k[0]
    rows = [_at(solution, float(time), near, fastest) for time in times.ravel()]
    mass, energy = np.reshape(rows, (-1, 4, 2)).T.reshape(2, 4, *times.shape)
    energy[2] = np.where(infinite, np.inf, energy[2])
    entered = np.full((2, *times.shape), 0.0 if problem.linearizable else np.nan)
    if problem.wall and not problem.linearizable:
        entered[0] = solution.at_wall(times).entered
    return Conserved(
        Integral(initial[0], mass[0], mass[1], mass[2], entered[0]),
        Integral(initial[1], energy[0], energy[1], energy[2], entered[1]),
        mass[3],
    )
