"""The unit of time, the problems, and timing with cold caches."""

import time

import numpy as np

import nutm_core as nutm

PROBLEMS = {
    "Dirichlet": ("x*exp(-x**2)", -1, nutm.Dirichlet()),
    "Robin": ("(1+1.5*x)*exp(-x**2)", -1, nutm.Robin(1.5)),
    "focusing": ("1.8*exp(-(x-5)**2-2j*x)", 1, nutm.Dirichlet()),
    "sech": ("2.2*sech(x)", 1, nutm.Neumann()),
}


def cold(name):
    """The problem with q₀ as a new callable, for which the solver has nothing cached."""
    text, lam, wall = PROBLEMS[name]
    formula = nutm.Formula(text)
    return nutm.Problem(lambda x: formula(x), lam, wall)


def best(work, repeats, prepare=tuple):
    """The least processor time of work(*prepare()) in seconds, and its result."""
    times = []
    for _ in range(repeats):
        arguments = prepare()
        start = time.process_time()
        result = work(*arguments)
        times.append(time.process_time() - start)
    return min(times), result


def time_unit(repeats=200):
    """U in seconds: one solve of a dense complex 300 × 300 system."""
    matrix = np.random.default_rng(0).normal(size=(300, 600)).view(complex)
    return best(lambda: np.linalg.solve(matrix, matrix[0]), repeats)[0]
