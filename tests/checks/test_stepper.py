import json
from pathlib import Path

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import exact, time_step

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "time_stepping.json").read_text())
ROUGH = json.loads((Path(__file__).parents[1] / "data" / "rough.json").read_text())
X = np.linspace(0, 6, 7)


def problem_of(case):
    rho = case.get("rho") or 0
    wall = nutm.Dirichlet() if case["boundary"] == "dirichlet" else nutm.Robin(rho)
    return nutm.Problem(case["q0"], case["lam"], wall)


@pytest.mark.parametrize(
    "case", [c for c in REFERENCE if "long" not in c["name"]], ids=lambda case: case["name"]
)
def test_it_meets_the_reference_within_its_own_estimate(case):
    x, t, real, imaginary = np.array([p for p in case["points"] if p[1] in (0.01, 0.5)]).T
    stepped = time_step(problem_of(case), x, t, effort=0.3 if "slope" in case["name"] else 0.1)
    gap = abs(stepped.q - real - 1j * imaginary)
    assert (gap <= stepped.error + 3 * case["uncertainty"]).all()
    limit = {"dirichlet_corner_mismatch": 1e-4, "robin_slope_mismatch": 1e-8}
    assert stepped.error[t == 0.5].max() < limit.get(case["name"], 1e-10)


@pytest.mark.parametrize(
    "wave", [exact.breather(), exact.robin_sech(1.5, -0.3), exact.robin_csch(1, 0.6)]
)
def test_it_reproduces_exact_solutions(wave):
    t = np.array([[0], [1e-5], [0.5]])
    stepped = time_step(wave.problem(), X, t)
    assert (abs(stepped.q - wave.q(X, t)) <= stepped.error + 1e-14).all()
    assert stepped.error.max() < 2e-10


def test_the_estimate_covers_a_jump_at_the_corner_at_a_tiny_time():
    problem, x = nutm.Problem("1.1*exp(-(x-0.3)^2+i*x)", -1), np.array([0.001, 0.02, 0.05, 0.5])
    rough, better = (time_step(problem, x, 1e-4, effort=effort) for effort in (0.005, 0.1))
    assert (abs(rough.q - better.q) <= rough.error).all()
    assert (better.error[:3] < rough.error[:3] / 2).all()


def test_zero_data_and_scalars():
    assert time_step(nutm.Problem("0", 1), 1, 2).q == 0
    assert time_step(nutm.Problem("x*exp(-x^2)", 1), 1, 0.01).q.shape == ()


@pytest.mark.parametrize(
    "x, t, cause",
    [
        (-1, 1, "x must"),
        (1, np.nan, "t must"),
        (1j, 1, "real"),
        (1, 1e6, "too long"),
        (1e9, 1, "too long"),
    ],
)
def test_bad_requests_are_refused(x, t, cause):
    with pytest.raises(nutm.InputError, match=cause):
        time_step(nutm.Problem("x*exp(-x^2)", 1), x, t)


def test_it_needs_a_wall():
    with pytest.raises(nutm.InputError, match="Robin wall"):
        time_step(exact.soliton(1, 1, 0.4).problem(), 1, 1)


@pytest.mark.parametrize("wall", [nutm.Dirichlet(), nutm.Neumann(), nutm.Robin(-0.7)], ids=repr)
def test_it_lets_an_exact_soliton_in_through_a_driven_wall(wall):
    wave = exact.soliton(-0.75, 0.75, -1)
    stepped = time_step(wave.driving(wall), X, 0.6, tol=1e-9)
    assert (abs(stepped.q - wave.q(X, 0.6)) <= stepped.error).all()
    assert stepped.error.max() < 1e-9


def test_it_stops_where_a_drive_does():
    with pytest.raises(nutm.InputError, match="past T"):
        time_step(nutm.Problem("0", 1, nutm.Driven(nutm.Neumann(), "sin(t)", 1)), 0, 2)


@pytest.mark.parametrize("case", ROUGH, ids=lambda case: case["name"])
def test_it_takes_breaks_and_slow_tails(case):
    x, t, real, imaginary = np.array([p for p in case["points"] if p[1] == 0.5]).T
    stepped = time_step(problem_of(case), x, t, effort=0.1)
    assert (abs(stepped.q - real - 1j * imaginary) <= stepped.error + 3 * case["uncertainty"]).all()
    assert stepped.error.max() < (1e-3 if "box" in case["name"] else 1e-6)


@pytest.mark.parametrize("s", [1e-3, 1e6])
def test_it_takes_any_scale(s):
    problem = nutm.Problem(f"{s} sech({s} x)", 1, nutm.Neumann())
    stepped = time_step(problem, 1 / s, 0.5 / s**2, tol=1e-9 * s)
    assert abs(stepped.q - s * np.exp(0.5j) / np.cosh(1)) <= stepped.error < 1e-9 * s
