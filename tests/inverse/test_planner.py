"""The planner, forced methods, and the reasons for a miss."""

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import exact
from nutm_core.inverse import planner
from nutm_core.inverse.descent.method import Descent
from nutm_core.inverse.planner import Planner
from nutm_core.inverse.undeformed.method import Undeformed
from nutm_core.pacing import checkpoint

SOLITON = nutm.Problem("1.9*exp(-(x-5)^2-i*x)", 1)
BOX = nutm.Problem("1.5(x<1)", -1, nutm.Neumann())
X, T = np.array([0.3, 2.0, 5.0]), np.array([[0.4], [1.5]])


@pytest.mark.parametrize("problem", [SOLITON, BOX])
def test_a_plan_holds_each_point_once(problem):
    random, names = np.random.default_rng(0), set()
    chooser = Planner(nutm.solve(problem, warn=False).spectrum, 1e-4)
    for _ in range(25):
        count = random.integers(1, 400)
        x, t = random.random((2, count)) * 10 ** random.uniform(-2, 5, (2, 1))
        t *= random.random(count) < 0.9
        steps = list(chooser.plan(x, t))
        assert sorted(np.concatenate([step.points for step in steps])) == list(range(count))
        names |= {step.method.name for step in steps}
    assert names == {"descent", "undeformed"}


@pytest.mark.parametrize(
    ("problem", "tol", "scale"),
    [
        (SOLITON, 1e-7, 1),
        (BOX, 1e-3, 1),
        (nutm.Problem("1e3 exp(-(1e3 x)^2)", 1, nutm.Neumann()), 1e-4, 1e3),
    ],
)
def test_forced_methods_agree_and_are_named(problem, tol, scale):
    x, t = X / scale, T / scale**2
    first, second = (
        nutm.solve(problem, tol, warn=False, method=name).evaluate(x, t)
        for name in ("descent", "undeformed")
    )
    assert (first.method == "descent").all() and (second.method == "undeformed").all()
    assert first.method.shape == first.q.shape and first.reason is None
    assert (np.abs(first.q - second.q) <= first.error + second.error).all()


def test_a_method_says_why_it_cannot():
    with pytest.raises(nutm.InputError, match="not known above the real axis"):
        nutm.solve(exact.soliton(1, 1, 0.4).problem(), method="undeformed")
    with pytest.raises(nutm.InputError, match="has radiation"):
        nutm.solve(SOLITON, method="solitons")
    with pytest.raises(nutm.AccuracyError, match="too long"):
        nutm.solve(SOLITON, method="undeformed")(np.linspace(0, 1e7, 9), 1e6)
    with pytest.raises(nutm.InputError, match="one of auto, descent") as caught:
        nutm.solve(SOLITON, method="lenses")
    assert caught.value.field == "method"


@pytest.mark.parametrize("pole", [1j, -0.5 + 0.7j])
def test_spectral_data_without_radiation_needs_no_contour(pole):
    xi, eta = pole.real, pole.imag
    problem = nutm.SpectralProblem(1, poles=[pole], constants=[-2j * eta * np.exp(2 * eta)])
    x, t = np.linspace(0, 20, 50), np.linspace(0, 9, 20)[:, None]
    found = nutm.solve(problem).evaluate(x, t)
    assert (found.method == "solitons").all()
    assert np.abs(found.q - exact.soliton(xi, eta, 1).q(x, t)).max() < 1e-9


def test_a_barrier_is_blamed_for_its_miss_though_the_data_has_a_jump():
    solution = nutm.solve(nutm.Problem("3(x<2.3)", -1, nutm.Neumann()), 1e-6, warn=False)
    found = solution.evaluate([0.5, 1.5], 3, warn=False)
    assert found.reason is nutm.Reason.BARRIER and "jump" not in found.cause
    assert solution.evaluate([0.5, 2.3], 1e-7, warn=False).reason is nutm.Reason.BREAKS


@pytest.mark.parametrize("t", [1e9, 1e12])
def test_narrow_data_is_solved_as_late_as_any_other(t):
    solution = nutm.solve(nutm.Problem("exp(-1000x^2)", 1, nutm.Neumann()))
    x = np.array([0, 1e-3 * t])
    assert solution(x, t) == pytest.approx(solution.asymptotic(x, t), rel=1e-3)


@pytest.mark.parametrize("stuck, other", [(Descent, Undeformed), (Undeformed, Descent)])
def test_a_method_that_overruns_hands_its_points_over(stuck, other, monkeypatch):
    solution = nutm.solve(nutm.Problem("3*exp(-x^2)", -1, nutm.Neumann()), 1e-5)
    x, t = np.linspace(0, 30, 600), 1.0  # so many points that they are spread over threads
    right = solution(x, t)

    def for_ever(*_):
        while True:
            checkpoint()

    monkeypatch.setattr(planner, "GRACE", 0.05)
    monkeypatch.setattr(stuck, "_checked", for_ever)
    monkeypatch.setattr(stuck, "cost", lambda *_: 0.001)
    monkeypatch.setattr(other, "cost", lambda *_: 0.002)
    found = solution.evaluate(x, t)
    assert (found.method == other.name).all() and abs(found.q - right).max() < 2e-5


@pytest.mark.parametrize("end", [3.5, 60])
def test_a_barrier_is_refused_where_it_would_take_minutes_and_be_far_off(end, monkeypatch):
    """The shorter window looks cheap, and is refused once it has overrun."""
    monkeypatch.setattr(planner, "OVERRUN", 0.0)
    monkeypatch.setattr(planner, "GRACE", 0.05)
    solution = nutm.solve(nutm.Problem("10exp(-x^2)", -1, nutm.Neumann()), 1e-6)
    with pytest.raises(nutm.AccuracyError, match="would take minutes.*off by 1e-01"):
        solution(np.linspace(0, 10, 200), np.linspace(0, end, 128)[:, None])


def test_points_far_ahead_of_a_barrier_are_planned_apart():
    solution = nutm.solve(nutm.Problem("1.6*exp(-(x-3)^2)", -1), 1e-6)
    near, t = np.linspace(0, 8, 40), np.array([[0.4], [0.5]])
    found = solution.evaluate(np.append(near, np.linspace(1e3, 1e5, 40)), t)
    assert (found.method[:, :40] == "undeformed").all()
    assert (found.method[:, 40:] == "descent").all() and abs(found.q[:, 40:]).max() < 1e-6
    stepped = nutm.solve(solution.problem, 1e-7, method="stepping")(near, t)
    assert abs(found.q[:, :40] - stepped).max() < 1e-6
