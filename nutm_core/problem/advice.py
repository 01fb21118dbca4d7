"""What suits a problem: a window that shows it, and a tolerance that its data allows."""

import math

import numpy as np

from nutm_core.problem.problems import Problem

VISIBLE = 0.02  # of the peak
ROOM = 2.0  # the window in x, against the data's visible length
TURNS = 4.0  # the window in t, in the data's natural times
ORDINARY, ROUGH = 1e-6, 1e-3  # tolerances, against the data's size
MARGIN = 5.0  # of a tolerance over the uncertainty of samples, for what the solver adds to it


def _round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(value))
    steps = (float(f"{step}e{power}") for step in (1, 2, 5, 10))
    return next(step for step in steps if step >= 0.999 * value)


def fitting_window(problem: Problem) -> tuple[float, float]:
    """The ends of ranges of x and t, from 0, in which the initial data is seen to change."""
    initial = problem.initial
    x = np.union1d(np.linspace(0, initial.length, 4001), initial.breaks * (1 - 1e-9))
    seen = x[np.abs(initial(x)) >= VISIBLE * initial.peak].max(initial=0)
    reach = max(ROOM * seen, 2 * ROOM * initial.width)
    rate = max(initial.peak, 1 / initial.width)
    # Long enough for the shape to change, and for a wave at that rate to come from the wall.
    return _round_up(reach), _round_up(max(TURNS / rate**2, seen / rate / TURNS))


def fitting_tolerance(problem: Problem) -> float:
    """A power of ten that a picture can meet in seconds, except close to a jump at t = 0."""
    initial = problem.initial
    size = 1.0 if initial.scale == 1 else initial.peak
    wanted = max(size * (ROUGH if len(initial.breaks) else ORDINARY), MARGIN * initial.uncertainty)
    power = math.ceil(math.log10(wanted) - 0.2)
    return min(float(f"1e{power}"), float(f"1e{math.floor(math.log10(max(size, 1))) - 1}"))
