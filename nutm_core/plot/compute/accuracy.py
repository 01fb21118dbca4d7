"""Experiments on the method, and checks of a solution."""

import time
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.checks import experiments
from nutm_core.checks.exact import closed_form
from nutm_core.errors import AccuracyError, InputError
from nutm_core.method import AUTO, STEPPING
from nutm_core.plot.compute.choice import first_sentence
from nutm_core.problem import Problem
from nutm_core.solution import Evaluation, Solution, seconds_for, solve, varied

CROSS_NODES = 600  # the cross's error has stalled well before this
FINER = 30  # the least factor by which a value that stands for the truth has a tighter tolerance
LONGEST_LAP = 30.0  # seconds: a method that would need more stays out of a race


@dataclass(frozen=True)
class Errors:
    """The error in q with so many nodes."""

    nodes: Array
    error: Array


@dataclass(frozen=True)
class Convergence:
    """Errors at (x, t) with `equal` nodes on each piece, and with the solver's `own` `nodes`.

    They are measured `against` a value that has an `uncertainty` of its own, or NaN if exact.
    """

    x: float
    t: float
    equal: Errors
    own: Errors
    against: str
    uncertainty: float
    nodes: Array
    poles: Array


@dataclass(frozen=True)
class TailSizes:
    """|γ| + |Γ| at −k: as they are, and less their first terms."""

    k: Array
    whole: Array
    remainder: Array


@dataclass(frozen=True)
class ExactLine:
    """The exact |q| along a line, and the solver's error and estimate at the tolerance `tol`."""

    tol: float
    size: Array
    error: Array
    estimate: Array


@dataclass(frozen=True)
class Lap:
    """One method's values and the `seconds` that they took, or why it has none."""

    found: Evaluation | None
    seconds: float
    refusal: str = ""


@dataclass(frozen=True)
class Race:
    """The transform and time stepping at the same points and tolerance."""

    x: Array
    t: float
    solved: Lap
    stepped: Lap


def _truth(solution: Solution, x: float, t: float) -> tuple[complex, float, str]:
    """The best value known at a point, its error, and what it is."""
    if found := closed_form(solution.problem):
        return complex(found[1].q(x, t)), np.nan, "the closed form"
    if t == 0 < x and isinstance(solution.problem, Problem):
        return complex(solution.problem.initial(np.array([x]))[0]), np.nan, "q₀"
    tol = min(experiments.sharpened(solution).tol, solution.tol / FINER)
    best = varied(solution, tol).evaluate(x, t, warn=False)
    return complex(best.q), float(best.error), "the solver at a tight tolerance"


def convergence(solution: Solution, x: float, t: float) -> Convergence:
    q, uncertainty, against = _truth(solution, x, t)
    contour, found = solution.contour(x, t), solution.evaluate(x, t, warn=False)
    run = experiments.convergence(experiments.sharpened(solution).contour(x, t))
    equal = Errors(run.nodes, abs(run.q - q))
    own = Errors(np.array([len(contour.nodes)]), np.array([abs(found.q - q)]))
    poles = np.array([residue.location for residue in contour.residues], complex)
    return Convergence(x, t, equal, own, against, uncertainty, contour.nodes, poles)


def tail_errors(solution: Solution, x: float, terms: str) -> Errors:
    """At (x, 0), with "none", "one" or "all" of the terms in 1/k subtracted."""
    if terms == "all":
        run = experiments.all_tails(solution, x)
    else:
        run = experiments.convergence(experiments.cross(solution, x, terms == "one"), CROSS_NODES)
    return Errors(run.nodes, abs(run.q - _truth(solution, x, 0)[0]))


def tail_sizes(solution: Solution) -> TailSizes:
    scale, spectrum = solution.problem.scale, solution.spectrum
    k, pole = scale * np.geomspace(0.5, 50, 120), scale * experiments.TAIL_POLE
    whole = spectrum.gamma, spectrum.Gamma
    remainders = map(experiments.remainder, whole, (pole.conjugate(), pole), (scale, scale))
    sizes = (np.abs([f(-k + 0j) for f in pair]).sum(axis=0) for pair in (whole, remainders))
    return TailSizes(k, *sizes)


def exact_line(solution: Solution, x: Array, t: Array, tol: float) -> ExactLine:
    found = closed_form(solution.problem)
    assert found is not None
    q, own = found[1].q(x, t), varied(solution, tol).evaluate(x, t, warn=False)
    return ExactLine(tol, abs(q), abs(own.q - q), own.error)


def _lap(problem: Problem, tol: float, x: Array, t: float, method: str) -> Lap:
    start = time.process_time()
    try:
        solution = solve(problem, tol, warn=False, method=method)
        if (seconds := seconds_for(solution, x, np.array(t))) > LONGEST_LAP:
            wait = f"some {seconds:.0f} s" if seconds < 1000 else "far too long"
            return Lap(None, 0, f"would take {wait}")
        return Lap(solution.evaluate(x, t, warn=False), time.process_time() - start)
    except (InputError, AccuracyError) as refusal:
        return Lap(None, 0, f"refuses ({first_sentence(refusal)})")


def race(problem: Problem, tol: float, x: Array, t: float) -> Race:
    return Race(x, t, *(_lap(problem, tol, x, t, method) for method in (AUTO, STEPPING)))
