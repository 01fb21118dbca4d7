"""The campaign's late windows: hard data on whole grids, for 30 ≤ t ≤ 1e6.

No stepper reaches so far. Some points of each window are solved again, alone and more tightly: on
the undeformed line where that is quick and meets its tolerance, since it shares neither fits nor
lenses, and else on contours of their own.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.checks.everyday_cases import EVERYDAY
from nutm_core.checks.tables import markdown
from nutm_core.errors import AccuracyError
from nutm_core.pacing import Budget
from nutm_core.problem import Dirichlet, Neumann, Problem, Robin
from nutm_core.problem.families import RHO
from nutm_core.solution import Evaluation, Solution, seconds_for, solve, varied

TOL, TIGHTER = 1e-6, 5
TIMES, SPEEDS = (30, 1e6), (3, 15)  # the ranges of a window's last t, and of its last x over that
STARTS = 0.5, 0.5, 0.1, 0.9  # of its last t, drawn evenly: where it begins
COLUMNS, ROWS, JUDGED = 200, 128, 12
PATIENCE = 30.0  # seconds, after which a window has failed: about a hundred of the paper's surfaces
QUICK_LINE = 0.3  # seconds for one point


@dataclass(frozen=True)
class Case:
    """A `problem` with the points to solve it at, and the `text` that repeats both."""

    problem: Problem
    text: str
    x: Array
    t: Array


@dataclass(frozen=True)
class Outcome:
    """The largest error against its estimate, and against TOL where the estimate meets that.

    `failure` is "refused" or "slow" if there are no values.
    """

    seconds: float
    of_estimate: float = 0.0
    of_tol: float = 0.0
    warned: bool = False
    failure: str = ""

    @property
    def is_wrong(self) -> bool:
        return not (self.of_tol <= 1 and self.of_estimate <= 10)


def window(number: int, seed: int = 0) -> Case:
    """The sign and the wall go through all their pairs."""
    rng, lam = np.random.default_rng([seed, number, 2]), (-1, 1)[number % 2]
    family = EVERYDAY[lam][rng.choice(list(EVERYDAY[lam]))]
    values = {name: round(rng.uniform(one.low, one.high), 2) for name, one in family.ranges.items()}
    rho = round(rng.uniform(RHO.low, RHO.high), 2)
    wall = (Dirichlet(), Neumann(), Robin(rho))[number // 2 % 3]
    end = float(f"{TIMES[0] * (TIMES[1] / TIMES[0]) ** rng.random():.2g}")
    reach, start = round(rng.uniform(*SPEEDS)) * end, rng.choice(STARTS) * end
    text = (
        f"Problem({family.formula!r}, {lam}, {wall!r}, {values})"
        f" on [0, {reach:g}] × [{start:g}, {end:g}]"
    )
    x, t = np.linspace(0, reach, COLUMNS), np.linspace(start, end, ROWS)[:, None]
    return Case(Problem(family.formula, lam, wall, values), text, x, t)


def _alone(solution: Solution, x: Array, t: Array) -> Evaluation:
    """One point, given as two vectors."""
    line = varied(solution, TOL / TIGHTER, "undeformed")
    is_quick = seconds_for(line, x, t) < QUICK_LINE
    if is_quick and not (found := line.evaluate(x, t, warn=False)).cause:
        return found
    return varied(line, line.tol, "descent").evaluate(x, t, warn=False)


def judge(one: Case) -> Outcome:
    """At the largest value, the largest estimate, and a spread of other points."""
    budget, start = Budget(PATIENCE), time.process_time()
    try:
        with budget.spending():
            solution = solve(one.problem, TOL, warn=False)
            found = solution.evaluate(one.x, one.t, warn=False)
        seconds = time.process_time() - start
        if budget.is_spent:
            return Outcome(seconds, failure="slow")
        x, t, q, error = (
            a.ravel() for a in np.broadcast_arrays(one.x, one.t, found.q, found.error)
        )
        spread = np.random.default_rng(0).choice(len(q), JUDGED - 2, p=abs(q) / abs(q).sum())
        some = np.append(spread, [abs(q).argmax(), error.argmax()])
        others = [_alone(solution, x[[point]], t[[point]]) for point in some]
    except AccuracyError:
        return Outcome(time.process_time() - start, warned=True, failure="refused")
    gap = abs(q[some] - [other.q[0] for other in others]) - [other.error[0] for other in others]
    of_tol = gap[error[some] <= TOL].max(initial=0) / TOL
    return Outcome(seconds, (gap / error[some]).max(initial=0), of_tol, bool(found.cause))


def line(one: Case, outcome: Outcome) -> str:
    word = "WRONG" if outcome.is_wrong else outcome.failure.upper() or "WARNED" * outcome.warned
    said = f"{outcome.seconds:5.1f} s  {word or 'ok'}, {outcome.of_estimate:.2f} estimates"
    return f"{said}\n    {one.text}" if word else said


def summary(outcomes: Sequence[Outcome]) -> tuple[str, bool]:
    """The table, and whether no window was wrong or too slow."""
    seconds = [outcome.seconds for outcome in outcomes]
    wrong = sum(outcome.is_wrong for outcome in outcomes)
    slow = sum(outcome.failure == "slow" for outcome in outcomes)
    rows: list[list[object]] = [
        ["Windows", len(outcomes)],
        ["With a silent wrong value", wrong],
        ["Too slow", slow],
        ["With a warning or a refusal", sum(outcome.warned for outcome in outcomes)],
        ["Largest error against its estimate", f"{max(one.of_estimate for one in outcomes):.2f}"],
        ["The median time, and the longest", f"{np.median(seconds):.1f} s, {max(seconds):.1f} s"],
    ]
    return markdown(["Late windows", "Result"], rows), not wrong and not slow
