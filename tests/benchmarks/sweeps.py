"""200 cases on one worker and on two: python tests/benchmarks/sweeps.py

The times include starting the workers.
"""

import os
import time

import numpy as np
import xarray  # noqa: F401  (imported now, so that the first run does not pay for it)

import nutm_core as nutm

PROBLEM = nutm.Problem("A (1 + rho x) exp(-x^2)", 1, nutm.Robin(1), {"A": 1, "rho": 1})
OVER = {"rho": np.linspace(0.1, 2, 20), "A": np.linspace(0.2, 1.2, 10)}

seconds, results = {}, {}
print(f"load before the run: {os.getloadavg()[0]:.1f}")
for workers in (1, 2):
    start = time.perf_counter()
    results[workers] = nutm.sweep(PROBLEM, OVER, x=1, t=1, workers=workers)
    seconds[workers] = time.perf_counter() - start
    done = int((results[workers]["status"] == "done").sum())
    print(f"{workers} worker(s): {done} cases in {seconds[workers]:.1f} s")
print(f"largest difference in q: {float(abs(results[1]['q'] - results[2]['q']).max()):.1e}")
print(f"speed-up: {seconds[1] / seconds[2]:.2f}")
