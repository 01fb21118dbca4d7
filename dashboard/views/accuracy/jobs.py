"""What the workers compute for the tab Accuracy. A curve is a pair of arrays, x and y."""

import time
from typing import Any

import numpy as np

import nutm_core as nutm
from nutm_core import checks
from nutm_core.arrays import Array
from nutm_core.checks import experiments

Curves = dict[str, tuple[Any, Any]]

CROSS_NODES = 600  # the cross's error has stalled well before this


def _truth(solution: Any, x: float, t: float) -> tuple[complex, float, str]:
    """The best value known at a point, its error, and what it is."""
    if found := checks.exact.closed_form(solution.problem):
        return complex(found[1].q(x, t)), np.nan, "the closed form"
    if t == 0 < x and isinstance(solution.problem, nutm.Problem):
        return complex(solution.problem.initial(np.array([x]))[0]), np.nan, "q₀"
    best = experiments.sharpened(solution).evaluate(x, t, warn=False)
    return complex(best.q), float(best.error), "the solver at a tight tolerance"


def convergence(solution: Any, x: float, t: float) -> tuple[Curves, Array, Array, str]:
    """The errors, the nodes and poles of the solver's contour, and what the errors are against."""
    q, doubt, against = _truth(solution, x, t)
    contour, own = solution.contour(x, t), solution.evaluate(x, t, warn=False)
    run = experiments.convergence(experiments.sharpened(solution).contour(x, t))
    ends = [0, max(len(contour.nodes), *run.nodes, 1)]
    curves: Curves = {
        "error": (run.nodes, abs(run.q - q)),
        "solver": ([len(contour.nodes)], [abs(own.q - q)]),
        "doubt": (ends, doubt),
    }
    return curves, contour.nodes, np.array([r.location for r in contour.residues], complex), against


def tail_errors(solution: Any, x: float, terms: str) -> Curves:
    if terms == "all":
        run = experiments.all_tails(solution, x)
    else:
        run = experiments.convergence(experiments.cross(solution, x, terms == "one"), CROSS_NODES)
    return {terms: (run.nodes, abs(run.q - _truth(solution, x, 0)[0]))}


def tail_sizes(solution: Any) -> Curves:
    """|γ| + |Γ| on the negative axis, with and without their first terms."""
    k, pole, spectrum = np.geomspace(0.5, 50, 120), experiments.TAIL_POLE, solution.spectrum
    pairs = {
        "none": (spectrum.gamma, spectrum.Gamma),
        "one": map(
            experiments.remainder, (spectrum.gamma, spectrum.Gamma), (pole.conjugate(), pole)
        ),
    }
    return {key: (k, sum(abs(f(-k + 0j)) for f in pair)) for key, pair in pairs.items()}


def exact_line(solution: Any, x: Array, t: Array, tol: float) -> dict[str, Array]:
    found = checks.exact.closed_form(solution.problem)
    assert found is not None
    q, own = found[1].q(x, t), experiments.with_tolerance(solution, tol).evaluate(x, t, warn=False)
    return {"size": abs(q), "error": abs(own.q - q), "estimate": own.error}


def race(solution: Any, x: Array, t: float) -> tuple[Any, Any, float, float]:
    """The solver's values and the stepper's at the same tolerance, and the seconds each took."""
    start = time.process_time()
    solved = nutm.solve(solution.problem, solution.tol, warn=False).evaluate(x, t, warn=False)
    middle = time.process_time()
    stepped = checks.time_step(solution.problem, x, t, solution.tol)
    return solved, stepped, middle - start, time.process_time() - middle
