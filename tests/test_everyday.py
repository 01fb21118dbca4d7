"""Barriers, plateaus, a far packet and a chirp, against an independent time stepper."""

import json
from pathlib import Path

import numpy as np
import pytest

import nutm_core as nutm

CASES = json.loads((Path(__file__).parent / "data" / "everyday.json").read_text())
WALLS = {"dirichlet": nutm.Dirichlet(), "neumann": nutm.Neumann()}
each_case = pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])


def solved(case, tol):
    return nutm.solve(nutm.Problem(case["q0"], case["lam"], WALLS[case["boundary"]]), tol)


@each_case
def test_a_surface_meets_the_reference(case):
    x, t, re, im = np.array(case["points"]).T
    xs, ts = np.union1d(np.linspace(0, 10, 50), x), np.union1d(np.linspace(0, 3.5, 90), t)
    solution = solved(case, 1e-6)
    found = solution.evaluate(xs, ts[:, None])
    at = np.searchsorted(ts, t), np.searchsorted(xs, x)
    assert found.cause is None
    assert (np.abs(found.q[at] - (re + 1j * im)) < found.error[at] + 3 * case["uncertainty"]).all()
    assert (np.abs(found.q[0] - solution.problem.initial(xs)) < found.error[0]).all()


@each_case
def test_single_points_meet_1e_8(case):
    solution = solved(case, 1e-8)
    for x, t, re, im in case["points"][::4]:
        found = solution.evaluate(x, t)
        assert found.cause is None
        assert abs(found.q - complex(re, im)) < found.error + 3 * case["uncertainty"]


def test_a_strong_chirp():
    solution = nutm.solve(nutm.Problem("sech(x)*exp(-2.5*i*x^2)", 1, nutm.Neumann()), 1e-7)
    found = solution.evaluate(0.5, 0.2)
    assert found.cause is None and abs(found.q - (0.8641611 - 0.0608963j)) < 2e-7
