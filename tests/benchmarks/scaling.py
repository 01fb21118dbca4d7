"""Time and peak memory against the number of points, each in a process of its own."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

import nutm_core as nutm
from nutm_core.checks import time_step
from tests.benchmarks.measure import best, cold, peak_memory

HEADER = ["Points", "Time", "Time per point", "Peak memory of the process", "Error"]
SIDES = (125, 250, 500, 1000)


def surface(side):
    x, t = np.linspace(0, 10, side), np.linspace(0.1, 3.5, side)[:, None]
    with threadpool_limits(1):
        seconds, q = best(lambda: nutm.solve(cold("Dirichlet"))(x, t), 1)
        peak = peak_memory()
        error = abs(q[:: side // 5] - time_step(cold("Dirichlet"), x, t[:: side // 5]).q).max()
    return seconds, peak, error


def rows():
    for side in SIDES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
            seconds, memory, error = process.submit(surface, side).result()
        yield [
            f"{side**2:,}",
            f"{seconds:.2f} s",
            f"{seconds / side**2 * 1e6:.1f} µs",
            f"{memory / 1e6:.0f} MB",
            f"{error:.0e}" if error <= 1e-9 else "INACCURATE",
        ]
