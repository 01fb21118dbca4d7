"""What the workers compute for the tab Asymptotics."""

from typing import Any

import numpy as np

from nutm_core.arrays import Array
from nutm_core.checks.experiments import sharpened
from nutm_core.checks.integrals import SOLITON

SPEEDS = np.arange(0.25, 48.1, 0.25)  # the x/t among which rays are chosen
CLEARANCE = 0.7  # of a chosen ray from a soliton's velocity
MOST_TURNS, POINTS = 40, 640  # of Re q along a ray: more could not be told apart
TIMES = np.geomspace(1, 1e6, 19)
SETTLED = 100  # the slope is fitted from this time on
SLICE_POINTS = 1000


def _radiation(solution: Any) -> Array:
    """The share of the radiation's mass that is slower than each of SPEEDS, or zeros."""
    mass = np.cumsum(solution.asymptotic_parts(SPEEDS, 1).envelope ** 2)
    return mass / mass[-1] if mass[-1] > 1e-16 else 0 * mass


def chosen_rays(solution: Any) -> list[float]:
    """Up to three x/t that carry radiation and no soliton."""
    share = _radiation(solution)
    wanted = SPEEDS[np.searchsorted(share, [0.15, 0.5, 0.85])] if share.any() else [1, 2, 4]
    velocities = np.array([soliton.velocity for soliton in solution.solitons])
    free = SPEEDS[abs(SPEEDS[:, None] - velocities).min(axis=1, initial=np.inf) > CLEARANCE]
    return sorted({float(free[abs(free - speed).argmin()]) for speed in wanted})


def along_ray(solution: Any, speed: float, end: float) -> tuple[Array, Array, Array, Array]:
    """t, Re q, Re of the formula, and its envelope: the last MOST_TURNS turns before `end`."""
    heights = [s.amplitude for s in solution.solitons if abs(s.velocity - speed) < CLEARANCE]
    frequency = speed**2 / 4 + max(heights, default=0) ** 2 + 1e-9
    t = np.linspace(max(end / 20, end - 2 * np.pi * MOST_TURNS / frequency), end, POINTS)
    parts = solution.asymptotic_parts(speed * t, t)
    q = solution.evaluate(speed * t, t, warn=False).q
    return t, q.real, (parts.radiation + parts.solitons).real, parts.envelope


def ray_error(solution: Any, speed: float) -> tuple[Array, float]:
    """|q − formula| at TIMES, nan where the solver cannot tell it from zero, and its slope."""
    found = sharpened(solution).evaluate(speed * TIMES, TIMES, warn=False)
    gap = abs(found.q - solution.asymptotic(speed * TIMES, TIMES))
    gap[gap <= found.error] = np.nan
    fitted = np.isfinite(gap) & (TIMES >= SETTLED)
    if fitted.sum() < 3:
        return gap, np.nan
    return gap, float(np.polyfit(np.log(TIMES[fitted]), np.log(gap[fitted]), 1)[0])


def solitons(solution: Any) -> list[Any]:
    """Those that stay in x > 0."""
    return [soliton for soliton in solution.solitons if np.isfinite(soliton.position)]


def late_slice(solution: Any, t: float) -> tuple[Array, dict[str, Array]]:
    """x, and there |q| and the sizes of the formula's two parts."""
    fastest = SPEEDS[np.searchsorted(_radiation(solution), 0.995) % len(SPEEDS)]
    near = np.interp(np.linspace(0, len(SOLITON) - 1, 121), range(len(SOLITON)), SOLITON)
    humps = [s.position + s.velocity * t + near / s.amplitude for s in solitons(solution)]
    reach = 1.1 * max([fastest * t, 5, *(hump[-1] for hump in humps)])
    x = np.unique(np.concatenate([np.linspace(0, reach, SLICE_POINTS), *humps]).clip(0))
    parts, q = solution.asymptotic_parts(x, t), solution.evaluate(x, t, warn=False).q
    return x, {"q": abs(q), "radiation": parts.envelope, "solitons": abs(parts.solitons)}
