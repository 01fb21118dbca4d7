"""Spectral functions and poles for the three linearizable boundaries, against closed forms."""

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import exact

K = np.concatenate([np.linspace(-6, 6, 41), [30, -400, 1e5, 1e8]])
WALLS = [nutm.Dirichlet(), nutm.Neumann(), nutm.Robin(1.5), nutm.Robin(-0.7)]


def spectrum(q0, lam=1, boundary=None):
    return nutm.solve(nutm.Problem(q0, lam, boundary or nutm.Neumann())).spectrum


def test_a_and_b_of_a_soliton_are_uniformly_accurate():
    xi, eta, x0 = 1, 0.8, 0.4
    soliton = exact.soliton(xi, eta, x0)
    found = spectrum(soliton.q0)
    k = np.concatenate([K, 0.5 + 1j * np.array([0.3, 5, 1e4]), [1 - 0.1j]])
    a = (k - xi - 1j * eta * np.tanh(2 * eta * x0)) / (k - xi + 1j * eta)
    b = soliton.q(0, 0) / (2j * (k - xi + 1j * eta))
    assert np.abs(found.a(k) - a).max() < 1e-12
    assert np.abs(found.b(k) / b - 1).max() < 1e-11


@pytest.mark.parametrize("amplitude", [0.3, 0.501, 1, 2.2, 12, 12.3])
def test_every_pole_of_sech(amplitude):
    found = spectrum(f"{amplitude}*sech(x)")
    expected = 1j * np.arange(amplitude - 0.5, 0, -1)
    assert found.poles.shape == expected.shape
    assert np.abs(found.poles - expected).max(initial=0) < 1e-11
    k = K[:41]
    tau = 1 / (1 - (np.sin(np.pi * amplitude) / np.cosh(np.pi * k)) ** 2)
    assert np.abs(found.tau(k) / tau - 1).max() < 1e-10
    assert found.soliton_mass + found.radiation_mass == pytest.approx(amplitude**2, abs=1e-9)


def test_tiny_tau_keeps_its_relative_accuracy():
    k = K[:41]
    tau = 1 / (1 + (np.sinh(2.4 * np.pi) / np.cosh(np.pi * k)) ** 2)
    assert np.abs(spectrum("2.4*sech(x)", -1).tau(k) / tau - 1).max() < 1e-11


def test_constants_of_the_breather():
    assert spectrum("2*sech(x)").constants == pytest.approx([-6j, -2j], abs=1e-11)


def test_constant_of_a_soliton_far_from_the_wall():
    """b at the pole is e^−30 there, far below rounding."""
    soliton = exact.soliton(0.5, 1.5, 10, 0.3)
    found = spectrum(soliton.q0, boundary=nutm.Dirichlet())
    assert found.poles == pytest.approx([-0.5 + 1.5j, 0.5 + 1.5j], abs=1e-12)
    assert found.constants[1] == pytest.approx(soliton.constants[0], rel=1e-10)


def test_a_zero_of_delta_without_a_constant_is_no_pole():
    soliton = exact.robin_sech(1.2, 0.7)
    found = spectrum(soliton.q0, 1, soliton.wall)
    assert abs(found.Delta(0.5j * soliton.wall.rho)) < 1e-12
    assert found.poles == pytest.approx([0.6j], abs=1e-12)
    assert len(spectrum("0", 1, nutm.Robin(-1)).poles) == 0


@pytest.mark.parametrize("wall", WALLS, ids=str)
@pytest.mark.parametrize("lam", [1, -1])
def test_identities_on_seeded_data(wall, lam):
    rng = np.random.default_rng(WALLS.index(wall) + lam + 1)
    size, centre, carrier = rng.uniform([0.3, 0, -2], [1.5, 3, 2])
    found = spectrum(f"{size}*exp(-(x-{centre})**2+{carrier}*1j*x)", lam, wall)
    r = found.reflection(K)
    assert np.abs(np.abs(found.a(K)) ** 2 + lam * np.abs(found.b(K)) ** 2 - 1).max() < 1e-11
    assert np.abs(found.gamma(K) + lam * found.Gamma(K).conj() - r).max() < 1e-11
    assert np.abs(found.tau(K) / (1 + lam * np.abs(r) ** 2) - 1).max() < 1e-9
    assert np.abs(found.Delta(found.poles)).max(initial=0) < 1e-11
    assert found.soliton_mass + found.radiation_mass == pytest.approx(found.mass, abs=1e-10)
    circle = 1e-3 * np.exp(2j * np.pi * np.arange(16) / 16)
    for pole, constant in zip(found.poles, found.constants, strict=True):
        assert np.mean(found.Gamma(pole + circle) * circle) == pytest.approx(constant, rel=1e-6)


@pytest.mark.parametrize("name", ["a", "b", "gamma", "Gamma"])
@pytest.mark.parametrize("lam", [1, -1])
def test_large_k_laws_have_their_order(name, lam):
    found = spectrum("(1+2j*x)*exp(-x**2+0.3j)", lam, nutm.Robin(2))
    k = np.array([200.0, 400.0])
    for order in (1, 2):
        rest = np.abs(getattr(found, name)(k) - found.expansion(name, k, order))
        assert np.log2(rest[0] / rest[1]) == pytest.approx(order + 1, abs=0.1)


def test_functions_keep_the_shape_of_k():
    found = spectrum("x*exp(-x**2)")
    assert np.ndim(found.a(1)) == 0
    assert found.reflection(np.ones((2, 3))).shape == (2, 3)
    assert found.b([]).shape == (0,)
    with pytest.raises(nutm.InputError, match="finite"):
        found.a(np.nan)


def test_data_past_the_limits_is_refused_with_the_cause():
    with pytest.raises(nutm.InputError, match="limit is 64"):
        spectrum("30*sech(x/3)")
    with pytest.raises(nutm.AccuracyError, match="not smooth"):
        spectrum("sin(1e5*x)*exp(-x**2)")
    with pytest.raises(nutm.AccuracyError, match="too strong"):
        spectrum("20*sech(x)", -1)


@pytest.mark.parametrize("lam", [1, -1])
@pytest.mark.parametrize("rho", [-4, -8, -15, -32, -70])
def test_a_wall_that_the_data_hardly_reaches_holds_no_soliton(lam, rho):
    problem = nutm.Problem("1.3*exp(-(x-9)^2-1.7*i*x)", lam, nutm.Robin(rho))
    solution, x = nutm.solve(problem, 1e-7), np.linspace(0, 10, 41)
    bound = solution.spectrum.poles.imag > 1.9
    assert np.abs(solution.spectrum.constants[bound]).max(initial=0) < 1e-6
    assert np.abs(solution(x, 0) - problem.initial(x)).max() < 1e-7
