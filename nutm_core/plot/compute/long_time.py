"""The solution against its long-time formula: along rays x/t, and across them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.asymptotics import Soliton
from nutm_core.checks.experiments import sharpened
from nutm_core.checks.integrals import SOLITON
from nutm_core.errors import AccuracyError, InputError
from nutm_core.plot.compute.slices import short
from nutm_core.problem import Problem, SpectralProblem
from nutm_core.solution import Solution, varied

# Speeds and times here are in the units of the problem's scale.
SPEEDS = np.arange(0.25, 48.1, 0.25)  # the x/t among which rays are chosen, either way
CLEARANCE = 0.7  # of a chosen ray from a soliton's velocity
MOST_TURNS, POINTS = 40, 640  # of Re q along a ray: more could not be told apart
TIMES = np.geomspace(1, 1e6, 19)
# A slope is fitted from the first of these times after which FEWEST errors can be measured.
SETTLED, FEWEST = (100, 10), 3
PLAIN = 1e-6  # no picture needs a tighter tolerance, and hard data gets none for the errors either
MEASURED = 5  # estimates of the solver's own error: a smaller gap may be mostly that error
SLICE_POINTS = 1000
LISTED = 4  # solitons that are described in words
FASTEST = 1000  # of the rays that a user may type


@dataclass(frozen=True)
class Wave:
    """Re q and Re of the formula along a ray, and the envelope of its radiation."""

    speed: float
    equation: str
    t: Array
    q: Array
    formula: Array
    envelope: Array
    missed: Array
    cause: str | None


@dataclass(frozen=True)
class Decay:
    """|q − formula| along a ray, NaN where the solver cannot measure it.

    `gap` and `slope` are for one term of the formula, and the `second_` ones for two.
    """

    speed: float
    equation: str
    t: Array
    gap: Array
    slope: float
    second_gap: Array
    second_slope: float


@dataclass(frozen=True)
class LateSlice:
    """|q| at one time, and the sizes of the formula's two parts."""

    t: float
    x: Array
    size: Array
    radiation: Array
    solitons: Array
    missed: Array
    cause: str | None


def equation(origin: float, speed: float) -> str:
    """That of the ray of this speed, which starts at a problem's `origin`."""
    start = f"{short(origin)} {'-' if speed < 0 else '+'} {abs(speed):g}"
    return f"x = {start if origin else f'{speed:g}'} t".replace("-", "−")


def _radiation(solution: Solution) -> tuple[Array, Array]:
    """Rising speeds, and the share of the radiation's mass that is left of each, or zeros."""
    problem, scale = solution.problem, solution.problem.scale
    speeds = np.r_[-SPEEDS[::-1], 0, SPEEDS] if problem.whole_line else SPEEDS
    envelope = solution.asymptotic_parts(problem.origin + speeds / scale, scale**-2).envelope
    mass = np.cumsum((envelope / scale) ** 2)
    return speeds, mass / mass[-1] if mass[-1] > 1e-16 else 0 * mass


def chosen_rays(solution: Solution) -> list[float]:
    """Up to three x/t that carry radiation and no soliton."""
    (speeds, share), scale = _radiation(solution), solution.problem.scale
    wanted = speeds[np.searchsorted(share, [0.15, 0.5, 0.85])] if share.any() else [1, 2, 4]
    velocities = np.array([soliton.velocity / scale for soliton in solution.solitons])
    free = speeds[abs(speeds[:, None] - velocities).min(axis=1, initial=np.inf) > CLEARANCE]
    return sorted({scale * float(free[abs(free - speed).argmin()]) for speed in wanted})


def typed_rays(text: str, problem: Problem | SpectralProblem, most: int) -> list[float]:
    """The x/t in a list such as "2, 6, 10"."""
    try:
        speeds = [float(word) for word in text.replace(",", " ").replace("−", "-").split()]
    except ValueError:
        speeds = [np.nan]
    fastest = FASTEST * max(problem.scale, 1)
    slowest = -fastest if problem.whole_line else 0
    if len(speeds) > most or not all(slowest <= speed <= fastest for speed in speeds):
        raise InputError(
            f"Give up to {most} rays x/t between {slowest:g} and {fastest:g}, such as 2, 6, 10.",
            "rays",
        )
    return speeds


def wave(solution: Solution, speed: float, end: float) -> Wave:
    """At most the last MOST_TURNS turns before the time `end`."""
    scale = solution.problem.scale
    solution = varied(solution, max(solution.tol, PLAIN * scale))
    near = CLEARANCE * scale
    heights = [s.amplitude for s in solution.solitons if abs(s.velocity - speed) < near]
    frequency = speed**2 / 4 + max(heights, default=0) ** 2 + 1e-9 * scale**2
    t = np.linspace(max(end / 20, end - 2 * np.pi * MOST_TURNS / frequency), end, POINTS)
    x = solution.problem.origin + speed * t
    parts = solution.asymptotic_parts(x, t)
    found, formula = solution.evaluate(x, t, warn=False), parts.radiation + parts.solitons
    missed, ray = found.error > solution.tol, equation(solution.problem.origin, speed)
    return Wave(speed, ray, t, found.q.real, formula.real, parts.envelope, missed, found.cause)


def slope(times: Array, gap: Array) -> float:
    """That of log gap against log t, for `times` in the problem's own units; or else NaN."""
    for start in SETTLED:
        if (fitted := np.isfinite(gap) & (times >= start)).sum() >= FEWEST:
            return float(np.polyfit(np.log(times[fitted]), np.log(gap[fitted]), 1)[0])
    return np.nan


def decay(solution: Solution, speed: float) -> Decay:
    t = TIMES / solution.problem.scale**2
    x = solution.problem.origin + speed * t
    plain = varied(solution, PLAIN * solution.problem.scale)
    found = sharpened(plain).evaluate(x, t, warn=False)

    def measured(terms: int) -> tuple[Array, float]:
        try:
            gap = abs(found.q - solution.asymptotic(x, t, terms))
        except AccuracyError:  # r varies too fast to differentiate
            return np.full(len(t), np.nan), np.nan
        gap[gap <= MEASURED * found.error] = np.nan
        return gap, slope(TIMES, gap)

    return Decay(speed, equation(solution.problem.origin, speed), t, *measured(1), *measured(2))


def staying(solution: Solution) -> list[Soliton]:
    """The solitons that do not leave through a wall."""
    return [soliton for soliton in solution.solitons if np.isfinite(soliton.position)]


def fate(solitons: Sequence[Soliton], whole_line: bool) -> str:
    """What becomes of the radiation, and of the solitons that are `staying`."""
    listed = [f"height {s.amplitude:.3g} at speed {s.velocity:.3g}" for s in solitons[:LISTED]]
    if len(solitons) > LISTED:
        listed.append("and more")
    some = (
        f"Solitons keep their height and speed ({'; '.join(listed)}). Their final rays include"
        f" the shifts from {'' if whole_line else 'the wall, '}the radiation and one another."
    )
    none = "There is no soliton." if whole_line else "No soliton stays on the half-line."
    rest = some if solitons else none
    return f"The radiation fans out and sinks like 1/√t. {rest}"


def late_slice(solution: Solution, t: float) -> LateSlice:
    """As far as the solution has spread, with more points on each soliton."""
    problem, (speeds, share) = solution.problem, _radiation(solution)
    scale, origin = problem.scale, problem.origin
    front = scale * t * speeds[np.searchsorted(share, [0.005, 0.995]) if share.any() else slice(0)]
    near = np.interp(np.linspace(0, len(SOLITON) - 1, 121), range(len(SOLITON)), SOLITON)
    humps = [s.position + s.velocity * t + near / s.amplitude for s in staying(solution)]
    marks = np.concatenate([front, [-5 / scale, 5 / scale], *(hump - origin for hump in humps)])
    start, end = origin + 1.1 * np.array([marks.min() * problem.whole_line, marks.max()])
    x = np.unique(np.concatenate([np.linspace(start, end, SLICE_POINTS), *humps]).clip(start))
    parts, found = solution.asymptotic_parts(x, t), solution.evaluate(x, t, warn=False)
    missed = found.error > solution.tol
    return LateSlice(t, x, abs(found.q), parts.envelope, abs(parts.solitons), missed, found.cause)
