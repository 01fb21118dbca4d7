"""A driven wall as time runs: its two boundary values, the mass that enters, and the zeros of Δ."""

from dataclasses import dataclass, replace

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.plot.compute.trace import Trace
from nutm_core.solution import Solution

TIMES = 120  # at which the zeros are found
LONG_TRAIN = 5  # solitons, past which half of those times do: each time then has many zeros
FINE = 1000  # times of a curve, which cost next to nothing while the drive lasts
LONGEST_STEP = 0.5  # zeros that are further apart at two neighbouring times are not joined


@dataclass(frozen=True)
class WallHistory:
    """What is `given` at the wall, the value that was `computed`, and the mass that has entered."""

    given: Trace
    computed: Trace
    entered: Array


@dataclass(frozen=True)
class Births:
    """The zeros of Δ with Re k ≤ 0, down to Im k = −`depth`.

    `paths` has a row for each zero and a column for each time `t`, with NaN where it is not seen.
    """

    t: Array
    paths: Array
    depth: float

    def column(self, t: float) -> int:
        """Which of the times is nearest to `t`."""
        return int(np.abs(self.t - t).argmin())

    @property
    def leading(self) -> Array:
        """Which zeros are above ℝ at some time; if none is, the one that comes nearest."""
        tops = np.nanmax(self.paths.imag, axis=1)
        return (tops > 0) | (tops == tops.max(initial=-np.inf))

    @property
    def crossings(self) -> Array:
        """The times at which a zero rises through ℝ."""
        height = self.paths.imag
        rows, before = np.nonzero((height[:, :-1] <= 0) & (height[:, 1:] > 0))
        low, high = height[rows, before], height[rows, before + 1]
        return np.sort(self.t[before] + np.diff(self.t)[before] * low / (low - high))


def duration(solution: Solution) -> float:
    """How long the drive lasts."""
    if not solution.problem.driven:
        raise InputError("this figure needs a driven wall", "boundary")
    return solution.spectrum.duration


def history_within(solution: Solution, start: float, end: float) -> WallHistory:
    """While the drive lasts between these times; if it has ended before them, all of it."""
    last = duration(solution)
    start, end = (start, min(end, last)) if start < last else (0, last)
    return history(solution, np.linspace(start, end, FINE))


def history(solution: Solution, t: Array) -> WallHistory:
    found, wall = solution.at_wall(t), solution.problem.wall
    assert wall is not None
    if np.isinf(wall.rho):
        given = Trace("Given: q(0, t)", "f", "t", t, found.g0)
        computed = Trace("Found: qₓ(0, t)", "g₁", "t", t, found.g1)
    else:
        title = "Given: qₓ − ρq at x = 0" if wall.rho else "Given: qₓ(0, t)"
        given = Trace(title, "f", "t", t, found.g1 - wall.rho * found.g0)
        computed = Trace("Found: q(0, t)", "g₀", "t", t, found.g0)
    missed = found.error > solution.tol
    cause = f"The computed boundary value is only good to {found.error.max():.0e}."
    computed = replace(computed, missed=missed, cause=cause if missed.any() else None)
    return WallHistory(given, computed, found.entered)


def births(solution: Solution, start: float, end: float) -> Births:
    """The zeros move while mass flows, so half of the times are spread evenly in that flow."""
    last = min(end, duration(solution))
    if last <= start:  # the drive is over, and the zeros stand still
        times = np.array([start, end])
    else:
        fine = np.linspace(start, last, FINE)
        flow = np.append(0, np.abs(np.diff(solution.at_wall(fine).entered)).cumsum())
        count = TIMES // 2 if len(solution.spectrum.poles) > LONG_TRAIN else TIMES
        clock = np.linspace(0, 1, FINE) + flow / (flow[-1] or 1)
        times = np.union1d(np.interp(np.linspace(0, clock[-1], count), clock, fine), [end])
    zeros = solution.zeros(times)
    return Births(times, followed([zeros.k[zeros.t == t] for t in times]), zeros.depth)


def followed(frames: list[Array]) -> Array:
    """Points at successive times as paths. Two are joined if each is the other's nearest."""
    paths: list[Array] = []
    for now, points in enumerate(frames):
        alive = [path for path in paths if np.isfinite(path[now - 1])]
        gaps = np.abs(points[:, None] - np.array([path[now - 1] for path in alive], complex))
        for index, point in enumerate(points):
            nearest = gaps[index].argmin() if alive else 0
            if alive and gaps[:, nearest].argmin() == index and gaps[index, nearest] < LONGEST_STEP:
                alive[nearest][now] = point
            else:
                paths.append(np.full(len(frames), complex(np.nan, np.nan)))
                paths[-1][now] = point
    return np.reshape(paths, (len(paths), len(frames))).astype(complex)
