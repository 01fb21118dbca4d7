"""The undeformed line, against closed forms, the time stepper and the lenses."""

from dataclasses import replace

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import exact, time_step
from nutm_core.inverse.descent.checked import solve_tile
from nutm_core.inverse.undeformed.method import Undeformed
from nutm_core.inverse.undeformed.times import at_points

X, T = np.linspace(0, 9, 60), np.linspace(0.08, 0.16, 4)[:, None]
PROBLEMS = {
    "odd": nutm.Problem("x*exp(-x^2)", -1),
    "soliton": nutm.Problem("1.9*exp(-(x-5)^2-i*x)", 1),
    "barrier": nutm.Problem("1.2*exp(-(x-5)^2-i*x)", -1, nutm.Neumann()),
    "attractive wall": nutm.Problem("0.6*exp(-(x-5)^2)", -1, nutm.Robin(-1.5)),
}
CORNERS = {
    "value": nutm.Problem("1.5*exp(-x^2)", -1),
    "slope": nutm.Problem("2*exp(-(x-1)^2+i*x)", 1, nutm.Robin(0.7)),
    "faint": nutm.Problem("x*exp(-x^2) + 1e-7*exp(-x^2)", 1),
}


def on_line(problem, x, t, tol):
    spectrum = nutm.solve(problem, tol, warn=False).spectrum
    x, t = (v.ravel() for v in np.broadcast_arrays(x, t))
    return Undeformed(spectrum, tol).values(x, t), spectrum


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_agrees_with_the_stepper(name):
    found, _ = on_line(PROBLEMS[name], X, T, 1e-7)
    stepped = time_step(PROBLEMS[name], X, T, effort=2)
    assert stepped.error.max() < 1e-7 and found.error.max() < 1e-7
    assert (np.abs(found.q - stepped.q.ravel()) < found.error + 3 * stepped.error.ravel()).all()


@pytest.mark.parametrize("name", PROBLEMS | CORNERS)
@pytest.mark.parametrize("t", [0.3, 6.0])
def test_it_agrees_with_the_lenses(name, t):
    found, spectrum = on_line((PROBLEMS | CORNERS)[name], X, t, 1e-8)
    assert found.error.max() < 1e-8
    for column in (0, 23, 59):
        other, _ = solve_tile(spectrum, X[[column]], np.array([t]), 1e-8)
        assert abs(found.q[column] - other.q[0]) < found.error[column] + other.error[0]
        assert abs(found.qx[column] - other.qx[0]) < 1e-6


@pytest.mark.parametrize("name", PROBLEMS | CORNERS)
def test_it_gives_back_the_initial_data(name):
    problem = (PROBLEMS | CORNERS)[name]
    found, _ = on_line(problem, X, 0.0, 1e-8)
    assert (np.abs(found.q - problem.initial(X)) < found.error).all() and found.error.max() < 1e-8


def test_a_breather_is_exact_at_scattered_points():
    x, t = np.random.default_rng(0).uniform((0, 0), (8, 1.2), (1500, 2)).T
    found, _ = on_line(nutm.Problem("2*sech(x)", 1, nutm.Neumann()), x, t, 1e-9)
    assert np.abs(found.q - exact.breather().q(x, t)).max() < found.error.min() < 1e-9


def test_a_band_that_is_too_narrow_is_caught_by_the_witness():
    spectrum = nutm.solve(PROBLEMS["odd"]).spectrum
    line, t = Undeformed(spectrum, 1e-9).line, np.full(len(X), 0.1)
    right = Undeformed(spectrum, 1e-9).values(X, t)
    line.survey = replace(line.survey, low=line.survey.low / 3, high=line.survey.high / 3)
    assert np.abs(line(X, t)[0] - right.q).max() > 1e-7
    mended = Undeformed(spectrum, 1e-9).values(X, t)
    assert np.abs(mended.q - right.q).max() < mended.error.min() + right.error.min()


def test_a_series_in_t_takes_few_times_and_wastes_none():
    asked = []

    def table(x, t, rate):
        asked.extend(t)
        q = np.exp(1j * rate * t[:, None] * (1 + x))
        return np.array([q, q, 0 * q])

    x, t = (v.ravel() for v in np.meshgrid([0.0, 0.5, 1.0], np.linspace(1, 2, 100)))
    for rate, most in ((3, 25), (300, 100)):
        asked.clear()
        q, _, error = at_points(lambda x, t, rate=rate: table(x, t, rate), x, t, 1e-8, 14)
        assert len(set(asked)) == len(asked) <= most
        assert np.abs(q - np.exp(1j * rate * t * (1 + x))).max() <= error.real.max() + 1e-12 < 1e-7


@pytest.mark.parametrize(
    "q0", ["3*exp(-(x-10)^2)", "3*exp(-(x-8)^2/9)", "1-tanh(3*(x-8))", "2.3*sech(x-7)"]
)
def test_close_poles_lose_no_digits(q0):
    """Solitons at rest far from the wall have poles within 1e-12 of their images'."""
    problem, x = nutm.Problem(q0, 1, nutm.Neumann()), np.linspace(0, 14, 40)
    start, _ = on_line(problem, x, 0.0, 1e-6)
    assert np.abs(start.q - problem.initial(x)).max() < start.error.min() < 1e-6
    later, spectrum = on_line(problem, x, 0.4, 1e-6)
    other, _ = solve_tile(spectrum, x[[27]], np.array([0.4]), 1e-6)
    assert abs(later.q[27] - other.q[0]) < later.error[27] + other.error[0] < 2e-6


def test_a_few_far_points_at_a_small_time_need_no_panels_between_them():
    x, t = np.array([0, 0.1, 3, 7.5]), 0.004
    found, spectrum = on_line(CORNERS["slope"], x, t, 1e-8)
    for i in range(len(x)):
        other, _ = solve_tile(spectrum, x[[i]], np.array([t]), 1e-8)
        assert abs(found.q[i] - other.q[0]) < found.error[i] + other.error[0] < 2e-8


@pytest.mark.parametrize(
    ("q0", "rho", "count", "tol"),
    [
        ("5.846 sech((x - 7.757)/1.261) exp(-2.235i x)", 6.6, 81, 1e-5),
        ("2.987 exp(-(x - 7.798)^2/3.434^2 - 4.877i x - 0.305i (x - 7.798)^2)", -5, 130, 1e-4),
    ],
)
def test_the_estimate_holds_all_across_the_panels_of_many_solitons(q0, rho, count, tol):
    problem, x = nutm.Problem(q0, 1, nutm.Robin(rho)), np.linspace(0, 25, count)
    found = nutm.solve(problem, tol).evaluate(x, 0)
    assert (np.abs(found.q - problem.initial(x)) <= found.error).all() and found.cause is None


def test_a_solve_that_stalls_behind_a_barrier_is_not_trusted():
    problem, x, t = nutm.Problem("4.38*exp(-x^2)", -1, nutm.Neumann()), 119.0, 27.7
    line = nutm.solve(problem, 1e-3, method="undeformed").evaluate(x, t, warn=False)
    assert abs(line.q - nutm.solve(problem, 1e-6, method="descent")(x, t)) < line.error


@pytest.mark.parametrize("rho", [-40, -16000])
def test_a_bound_state_that_is_not_excited_is_left_out(rho):
    problem = nutm.Problem("exp(-(x-6)^2-2ix)", -1, nutm.Robin(rho))
    line, lenses = (nutm.solve(problem, 1e-8, method=name) for name in ("undeformed", "descent"))
    x = np.linspace(0, 5, 6)
    assert not len(line.spectrum.sampled(1e-9).poles)
    assert abs(line(x, 1.5) - lenses(x, 1.5)).max() < 1e-8


def test_a_robin_soliton_whose_second_zero_is_no_pole():
    wave, x = exact.robin_sech(eta=1, x0=0.5), np.linspace(0, 5, 6)
    line = nutm.solve(wave.problem(), method="undeformed")
    assert abs(line(x, 1.5) - wave.q(x, 1.5)).max() < 1e-9
