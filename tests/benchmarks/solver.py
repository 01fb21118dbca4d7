"""The solver's basic work, as rows: work, time, error."""

import numpy as np

import nutm_core as nutm
from nutm_core.checks import time_step
from tests.benchmarks.measure import best, cold

HEADER = ["Work", "Time", "Error"]
X, T = np.linspace(0, 10, 200), np.linspace(0.1, 3.5, 120)[:, None]


def row(work, seconds, error, allowed):
    time = f"{seconds:.2f} s" if seconds > 0.1 else f"{seconds * 1e3:.1f} ms"
    return [work, time, f"{error:.0e}" if error <= allowed else "INACCURATE"]


def surfaces(repeats):
    """Judged by the time stepper on every seventh row, where it is sharp enough."""
    for name in ("Dirichlet", "Robin", "focusing"):
        stepped = time_step(cold(name), X, T[::7], effort=2)
        for tol in (1e-6, 1e-9):
            seconds, q = best(
                lambda problem, tol=tol: nutm.solve(problem, tol)(X, T),
                repeats,
                lambda name=name: [cold(name)],
            )
            error = abs(q[::7] - stepped.q)[stepped.error < tol / 3].max()
            yield row(f"Surface, {name}, tol {tol:.0e}", seconds, error, tol)


def single_points(repeats):
    """On x = 2t, after the spectrum is fitted. The long-time formula judges the late ones."""
    solution = nutm.solve(cold("Dirichlet"))
    for t in (1, 1e3, 1e6):
        seconds, q = best(lambda t=t: solution(2 * t, t), 20 * repeats)
        if t == 1:
            error, allowed = abs(q - time_step(solution.problem, 2, 1).q), solution.tol
        else:  # the formula's own relative error is about log(t)/t
            error = abs(q - solution.asymptotic(2 * t, t))
            allowed = solution.tol + abs(q) * np.log(t) / t
        yield row(f"One point at t = {t:g}", seconds, error, allowed)


def spectrum(repeats):
    """Judged by |r| = |sin πA|/√(cosh²πk − sin²πA) and the poles i(A − ½ − n), for A = 2.2."""
    k, sine = np.linspace(-8, 8, 1024), np.sin(2.2 * np.pi)

    def work(problem):
        found = nutm.solve(problem, 1e-10).spectrum
        return found.reflection(k), found.poles

    seconds, (r, poles) = best(work, repeats, lambda: [cold("sech")])
    error = abs(abs(r) - sine / np.sqrt(np.cosh(np.pi * k) ** 2 - sine**2)).max()
    error = max(error, abs(poles[np.argsort(poles.imag)] - [0.7j, 1.7j]).max())
    yield row("Spectrum of 2.2 sech x", seconds, error, 1e-10)


def rows(repeats):
    return [*surfaces(repeats), *single_points(repeats), *spectrum(repeats)]
