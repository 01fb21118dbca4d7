"""A problem at a wall, in the units in which it is solved: p(y, τ) with q(x, t) = s p(sx, s²t)."""

import copy
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.problem.boundaries import Robin
from nutm_core.problem.initial import InitialProfile
from nutm_core.problem.problems import Problem, SpectralProblem
from nutm_core.problem.samples import Samples


class StandardData:
    """`gain` times the initial condition in those units, taken as exact."""

    scale, uncertainty, cut, remarks = 1.0, 0.0, None, ()

    def __init__(self, initial: InitialProfile | Samples, gain: float) -> None:
        self.initial, self.gain, scale = initial, gain, initial.scale
        self.length, self.width = initial.length * scale, initial.width * scale
        self.breaks, self.peak = initial.breaks * scale, gain * initial.peak / scale
        self.overall_doubt = initial.overall_doubt
        self.key: Hashable = initial.key and (initial.key, gain)
        self.identity: Hashable = initial.identity, gain

    def __call__(self, y: ArrayLike) -> Any:
        scale = self.initial.scale
        return self.gain / scale * self.initial(np.asarray(y) / scale)


def is_standard(problem: Problem | SpectralProblem) -> bool:
    """Whether it is solved as it stands: no change of units, no tail to cut, no noise."""
    if not (isinstance(problem, Problem) and problem.linearizable):
        return True
    initial = problem.initial
    noisy = isinstance(initial, Samples) and initial.smoothed.noise > 0
    return initial.scale == 1 and initial.cut is None and not noisy


def standard_problem(problem: Problem, gain: float = 1.0) -> Problem:
    """The problem for p, with its initial condition multiplied by `gain`."""
    boundary = problem.boundary
    if isinstance(boundary, Robin):
        boundary = Robin(boundary.rho / problem.initial.scale)
    standard = copy.copy(problem)
    vars(standard).pop("corner_mismatch", None)
    initial = StandardData(problem.initial, gain)
    standard._set(q0=initial, initial=initial, boundary=boundary)
    return standard
