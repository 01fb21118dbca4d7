"""The solver's work in units U, as rows: work, target, figure, error, verdict."""

import numpy as np

import nutm_core as nutm
from nutm_core.checks import time_step
from tests.benchmarks.measure import best, cold, time_unit

HEADER = ["Work, on one thread", "Target", "Measured", "Error", "Met"]
X, T = np.linspace(0, 10, 200), np.linspace(0.1, 3.5, 120)[:, None]
POINTS_PER_UNIT = {1e-6: 60, 1e-9: 20}
HARDER = 3  # Robin walls and solitons may cost this much more


def row(work, target, measured, error, fast, accurate):
    verdict = ("yes" if fast else "no") if accurate else "INACCURATE"
    return [work, target, measured, f"{error:.0e}", verdict]


def surfaces(unit, repeats):
    """Judged by the time stepper on every seventh row, where it is sharp enough."""
    for name in ("Dirichlet", "Robin", "focusing"):
        stepped = time_step(cold(name), X, T[::7], effort=2)
        for tol, target in POINTS_PER_UNIT.items():
            seconds, q = best(
                lambda problem, tol=tol: nutm.solve(problem, tol)(X, T),
                repeats,
                lambda name=name: [cold(name)],
            )
            error = abs(q[::7] - stepped.q)[stepped.error < tol / 3].max()
            rate, target = q.size * unit / seconds, target / (1 if name == "Dirichlet" else HARDER)
            yield row(
                f"Surface, {name}, tol {tol:.0e}",
                f"{target:.2g} points per U",
                f"{rate:.1f} points per U",
                error,
                rate >= target,
                error <= tol,
            )


def single_points(repeats):
    """On x = 2t, after the spectrum is fitted. The long-time formula judges the late ones.

    These times are so short that the machine's speed drifts between them: each has its own U.
    """
    solution, costs = nutm.solve(cold("Dirichlet")), {}
    solution(1, 2)
    for t in (1, 1e3, 1e6):
        rounds = [
            (best(lambda t=t: solution(2 * t, t), 5)[0], time_unit(5)) for _ in range(4 * repeats)
        ]
        seconds, unit = np.min(rounds, axis=0)
        costs[t] = cost = seconds / unit
        q = solution(2 * t, t)
        if t == 1:
            error, allowed = abs(q - time_step(solution.problem, 2, 1).q), solution.tol
        else:  # the formula's own relative error is about log(t)/t
            error = abs(q - solution.asymptotic(2 * t, t))
            allowed = solution.tol + abs(q) * np.log(t) / t
        work = f"One point at t = {t:g}"
        yield row(work, "3 U", f"{cost:.1f} U", error, cost <= 3, error <= allowed)
    ratio = costs[1e6] / costs[1]
    yield [
        "Its cost at 1e6 over that at 1",
        "1.5",
        f"{ratio:.2f}",
        "",
        "yes" if ratio <= 1.5 else "no",
    ]


def spectrum(unit, repeats):
    """Judged by |r| = |sin πA|/√(cosh²πk − sin²πA) and the poles i(A − ½ − n), for A = 2.2."""
    k, sine = np.linspace(-8, 8, 1024), np.sin(2.2 * np.pi)

    def work(problem):
        found = nutm.solve(problem, 1e-10).spectrum
        return found.reflection(k), found.poles

    seconds, (r, poles) = best(work, repeats, lambda: [cold("sech")])
    error = abs(abs(r) - sine / np.sqrt(np.cosh(np.pi * k) ** 2 - sine**2)).max()
    error = max(error, abs(poles[np.argsort(poles.imag)] - [0.7j, 1.7j]).max())
    cost, name = seconds / unit, "Spectrum of 2.2 sech x"
    yield row(name, "150 U", f"{cost:.0f} U", error, cost <= 150, error <= 1e-10)


def rows(unit, repeats):
    return [*surfaces(unit, repeats), *single_points(repeats), *spectrum(unit, repeats)]
