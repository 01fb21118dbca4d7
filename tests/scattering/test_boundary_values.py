"""Given g₀ and g₁: against exact solutions, and against a wall problem seen from inside."""

from functools import cache

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import exact

STEPS = np.linspace(0.1, 1, 4)
# The paper's three lines, then the corner, t = 0 and a late time.
X = np.concatenate([4 * STEPS, 0.4 + 0 * STEPS, 4 * STEPS, [0, 0, 1.5, 0.2, 40]])
T = np.concatenate([0.4 + 0 * STEPS, STEPS, STEPS, [0, 1e-4, 0, 30, 10]])
TRAVELLER = exact.soliton(0.5, 0.6, 0.5, 0.4)


@cache
def solved(example, end=np.inf, tol=1e-9):
    return nutm.solve(example.problem(end), tol)


@pytest.mark.parametrize("name", exact.EXAMPLES)
def test_exact_solutions(name):
    example = exact.EXAMPLES[name]
    result = solved(example).evaluate(X, T)
    assert np.abs(result.q - example.q(X, T)).max() < 1e-9
    assert np.abs(result.qx - example.qx(X, T)).max() < 1e-7


def test_a_soliton_centred_on_the_wall_has_a_real_zero_of_a():
    example = exact.soliton(1, 1, 0)
    assert np.abs(solved(example)(X, T) - example.q(X, T)).max() < 1e-9
    assert "real zero" in solved(example).notes[0]


def test_zeros_of_a_and_of_d():
    leaving = solved(exact.soliton(1, 1, 0.4)).spectrum
    assert leaving.zeros_a == pytest.approx([1 + 1j * np.tanh(0.8)], abs=1e-11)
    assert len(leaving.zeros_d) == 0
    example = exact.soliton(-1, 1, 0.4)
    entering = solved(example).spectrum
    assert entering.zeros_d == pytest.approx([-1 + 1j], abs=1e-11)
    assert entering.constants == pytest.approx(example.constants, rel=1e-10)


def test_global_relation_and_determinant():
    found = solved(exact.soliton(1, 1, 0.4)).spectrum
    k = np.array([0.3, 2 + 1j, 3j, 50])
    assert np.abs(found.a(k) * found.B(k) - found.b(k) * found.A(k)).max() < 1e-11
    k = np.array([-2, 0.7, 40.0])
    assert np.abs(np.abs(found.A(k)) ** 2 + np.abs(found.B(k)) ** 2 - 1).max() < 1e-11


def test_finite_time_functions_know_the_solution_at_that_time():
    found = solved(TRAVELLER, 0.5, 1e-6).spectrum
    later = nutm.solve(nutm.Problem(lambda x: TRAVELLER.q(x, 0.5), 1)).spectrum
    k = np.array([-9, -1 + 0.5j, 0.4, 1 + 0.3j, 2j, 25])
    relation = found.a(k) * found.B(k) - found.b(k) * found.A(k)
    assert np.abs(relation + np.exp(2j * k * k) * later.b(k)).max() < 1e-9
    assert np.abs(found.d(k) - later.a(k)).max() < 1e-9


@pytest.mark.parametrize("name", ["A", "B", "Gamma"])
@pytest.mark.parametrize("end", [np.inf, 0.5])
def test_large_k_laws(name, end):
    found = solved(TRAVELLER, end, 1e-6).spectrum
    k = -np.array([30.0, 45, 60])
    for order in (1, 2):
        rest = np.abs(getattr(found, name)(k) - found.expansion(name, k, order))
        assert (rest * np.abs(k) ** (order + 1)).max() < 3


def test_radiation_seen_from_inside_the_domain():
    wall = nutm.solve(nutm.Problem("x*exp(-x**2)", -1, nutm.Dirichlet()))
    values = nutm.BoundaryValues(lambda t: wall(1, t), lambda t: wall.evaluate(1, t).qx, T=1)
    inside = nutm.solve(nutm.Problem("(x+1)*exp(-(x+1)**2)", -1, values), 1e-6)
    x, t = np.array([[0], [0.5], [3]]), np.array([0, 0.05, 0.6, 1])
    assert np.abs(inside(x, t) - wall(x + 1, t)).max() < 1e-6
    with pytest.raises(nutm.InputError, match="past T = 1"):
        inside(1, 1.01)


def test_a_standing_soliton_puts_a_zero_on_the_imaginary_axis():
    example = exact.soliton(0, 0.5, 2)
    x, t = np.array([[0], [2.5]]), np.array([0.3, 1])
    assert np.abs(solved(example, 1, 1e-6)(x, t) - example.q(x, t)).max() < 1e-6


@pytest.mark.parametrize(
    ("change", "end", "cause"),
    [
        ("0.1*exp(-t)", np.inf, "corner"),
        ("0.01*t*exp(-t**2)", np.inf, "global relation"),
        ("0.01*t", 0.5, "global relation"),
        ("0.01*exp(-(t-0.9)**2*60)", 1, "global relation"),
    ],
)
def test_inadmissible_data_is_refused_with_its_residual(change, end, cause):
    values = nutm.BoundaryValues(TRAVELLER.g0, f"{TRAVELLER.g1} + {change}", end)
    with pytest.raises(nutm.InadmissibleError, match=f"{cause}.*residual") as caught:
        nutm.solve(nutm.Problem(TRAVELLER.q0, 1, values), 1e-6)
    assert caught.value.residual.shape == caught.value.k.shape
    assert caught.value.residual.max() > 1e-5


def test_slightly_inadmissible_data_shows_in_the_error():
    values = nutm.BoundaryValues(f"{TRAVELLER.g0} + 1e-6*t*exp(-t**2)", TRAVELLER.g1)
    solution = nutm.solve(nutm.Problem(TRAVELLER.q0, 1, values))
    with pytest.warns(nutm.AccuracyWarning, match="data itself"):
        result = solution.evaluate(0, 0.7)
    assert abs(result.q - values.g0(np.array([0.7]))[0]) < 3 * result.error


@pytest.mark.parametrize(("place", "end"), [(0.7, 2), (-0.6, 2), (6, 1)])
def test_a_pole_on_the_imaginary_axis_is_found_wherever_its_soliton_stands(place, end):
    example = exact.soliton(0, 0.6, place, 0.3)
    solution = nutm.solve(example.problem(end), 1e-6)
    x, t = np.array([[0], [1.5], [6]]), np.array([0, 0.4, 1]) * end
    found = solution.evaluate(x, t)
    assert (abs(found.q - example.q(x, t)) <= found.error).all() and found.cause is None


@pytest.mark.parametrize("centre", [0, 0.3, -0.3])
def test_a_standing_soliton_meets_a_tight_tolerance_with_a_finite_T(centre):
    """Its pole is on the imaginary axis, and for the centre 0, a also has a zero at k = 0."""
    values = nutm.BoundaryValues("sech(c) exp(i t)", "sech(c) tanh(c) exp(i t)", T=1)
    solution = nutm.solve(nutm.Problem("sech(x - c)", 1, values, {"c": centre}), 1e-9)
    found = solution.evaluate([0, 1], 0.8)
    exact_q = np.exp(0.8j) / np.cosh(np.array([0, 1]) - centre)
    assert found.cause is None and abs(found.q - exact_q).max() < 1e-9
