"""Error estimates on whole surfaces: `python -m tests.benchmarks.surfaces [COUNT [SEED]]`.

The campaign's points are too few to be interpolated, or to show an error between a witness's
probes. Here its problems are solved on dense grids, and judged by a much tighter solution. Every
eighth is one of its late windows of hard data. A surface that is too slow is a failure.
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

import nutm_core as nutm
from nutm_core.checks import late
from nutm_core.checks.campaign import case
from nutm_core.checks.tables import markdown
from nutm_core.pacing import Budget

# The last x, the first and the last t, and how often each is drawn.
WINDOWS = (12, 0, 3.5), (25, 0, 8), (150, 5, 40), (2e4, 1e3, 4e3)
CHANCES = 0.4, 0.25, 0.2, 0.15
TIGHTER, LOOSEST_JUDGE = 300, 1e-5
LATE_TURN = 8
JUDGE_PATIENCE = 300  # seconds; the surface itself has those of a late window


class TooSlow(Exception):
    pass


def window(number, seed, random):
    if number % LATE_TURN == LATE_TURN - 1:
        return late.window(number // LATE_TURN, seed)
    drawn = case(number, seed)
    reach, start, end = WINDOWS[random.choice(len(WINDOWS), p=CHANCES)]
    end = min(end, drawn.problem.T)
    x = np.linspace(0, reach, random.integers(60, 160))
    t = np.linspace(min(start, end / 2), end, random.integers(24, 70))[:, None]
    return late.Case(drawn.problem, f"{drawn.text} up to t = {end:g}", x, t)


def solved(drawn, tol, patience):
    with Budget(patience).spending():
        return nutm.solve(drawn.problem, tol, warn=False).evaluate(drawn.x, drawn.t, warn=False)
    raise TooSlow(f"over {patience:g} s at tol {tol:g}: {drawn.text}")


def judged(number, seed):
    """The largest error against its estimate, and against the tolerance where none is missed."""
    random = np.random.default_rng([seed, number, 1])
    drawn, tol = window(number, seed, random), 10.0 ** -int(random.integers(1, 7))
    found = solved(drawn, tol, late.PATIENCE)
    judge = solved(drawn, min(tol / TIGHTER, LOOSEST_JUDGE), JUDGE_PATIENCE)
    error = np.maximum(np.abs(found.q - judge.q) - judge.error, 0)
    if (ratio := (error / found.error).max()) > 1:
        print(f"{number}: {ratio:.2f} estimates at tol {tol:g}: {drawn.text}")
    return ratio, error[found.error <= tol].max(initial=0) / tol


def main(count=200, seed=0):
    results, slow = [], 0
    with threadpool_limits(1):
        for number in range(count):
            try:
                results.append(judged(number, seed))
            except TooSlow as failure:
                slow += 1
                print(f"{number} is TOO SLOW, {failure}")
            except nutm.AccuracyError as refusal:
                print(f"{number} is refused: {refusal}")
    of_estimate, of_tol = np.array(results).T
    rows = [
        ("Surfaces judged", f"{len(results)} of {count}"),
        ("Too slow", slow),
        ("Largest error against its estimate: the median", f"{np.median(of_estimate):.2f}"),
        ("The same: the worst", f"{of_estimate.max():.2f}"),
        ("Largest error without a warning, against the tolerance", f"{of_tol.max():.2f}"),
    ]
    print(markdown(["Surfaces", "Result"], rows))
    return int(of_tol.max() > 1 or slow > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
