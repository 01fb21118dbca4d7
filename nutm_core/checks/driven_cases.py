"""Random driven walls for the campaign: pulses, tones and ramps, from rest or with a hump."""

import numpy as np

from nutm_core.problem import Dirichlet, Driven, Neumann, Problem, Robin

# Each drive, and whether it dies out. All but the first pulse start abruptly.
DRIVES = (
    ("A exp(-(3 (t - c)/c)^4 + i w t)", True),
    ("A exp(-(2 (t - c)/c)^2 + i w t)", True),
    ("A t^2 exp(-(t/c)^2 + i w t)", True),
    ("A sin(w t)", False),
    ("A tanh(t/c) exp(i w t)", False),
    ("A exp(i w t)", False),
)
HUMP = "B exp(-(x - x0)^2 + i v x)"
# The time stepper is quick and sharp up to about this time, and for drives of this height.
LATEST, HIGHEST = 2.5, 1.5


def driven_case(rng: np.random.Generator, lam: int) -> tuple[Problem, str, float]:
    """A problem, the call that makes it, and a late time at which to judge it."""

    def between(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 2)

    f, dies = DRIVES[rng.integers(len(DRIVES))]
    wall = (Dirichlet(), Neumann(), Robin(between(-2, 3)))[rng.integers(3)]
    q0, late = HUMP if rng.random() < 0.5 else "0", between(1, LATEST)
    constants = {"A": between(0.1, HIGHEST), "c": between(0.6, 1.2), "w": between(-5, 5)}
    constants |= {"B": between(0.2, 1.5), "x0": between(0, 4), "v": between(-2, 2)}
    boundary = Driven(wall, f, np.inf if dies else late)
    problem = Problem(q0, lam, boundary, constants)
    end = "" if dies else f", {late}"
    text = f"Problem({q0!r}, {lam}, Driven({wall!r}, {f!r}{end}), {problem.used_parameters})"
    return problem, text, late
