import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import exact
from nutm_core.problem import Formula

X, T = np.linspace(0, 6, 25), np.linspace(0, 1.5, 7)[:, None]


def random_solitons(seed, count):
    rng = np.random.default_rng(seed)
    return exact.solitons(
        *(exact.soliton(*rng.uniform([-1, 0.3, 0, 0], [1, 1, 4, 6])) for _ in range(count))
    )


CASES = exact.EXAMPLES | {
    "sech": exact.robin_sech(1.3, -0.4),
    "csch": exact.robin_csch(0.8, 0.9),
    "three": random_solitons(1, 3),
    "twelve": random_solitons(2, 12),
}


def derivative(function, h=1e-3):
    weights = {1: 3 / 4, 2: -3 / 20, 3: 1 / 60}
    return sum(w * (function(n * h) - function(-n * h)) for n, w in weights.items()) / h


@pytest.mark.parametrize("name", CASES)
def test_it_satisfies_the_equation(name):
    wave = CASES[name]
    q, qxx = wave.q(X, T), derivative(lambda h: wave.qx(X + h, T))
    qt = derivative(lambda h: wave.q(X, T + h))
    assert abs(q).max() > 0.5
    assert abs(derivative(lambda h: wave.q(X + h, T)) - wave.qx(X, T)).max() < 1e-9
    assert abs(1j * qt + qxx + 2 * wave.lam * abs(q) ** 2 * q).max() < 1e-8


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("three", "twelve")])
def test_the_formula_texts_give_the_same_values_even_far_out(name):
    wave, s = CASES[name], np.append(X, 400)
    assert abs(Formula(wave.q0)(s) - wave.q(s, 0)).max() < 1e-12
    assert abs(Formula(wave.g0, "t")(s) - wave.q(0, s)).max() < 1e-10
    assert abs(Formula(wave.g1, "t")(s) - wave.qx(0, s)).max() < 1e-10


def test_the_textbook_forms():
    u, phase = 1.4 * (X + 2 * T + 0.3), np.exp(0.2j - 4j * T * (0.25 - 0.49) - 1j * X)
    breather = np.cosh(3 * X) + 3 * np.exp(8j * T) * np.cosh(X)
    breather *= 4 * np.exp(1j * T) / (np.cosh(4 * X) + 4 * np.cosh(2 * X) + 3 * np.cos(8 * T))
    for wave, expected in [
        (exact.soliton(0.5, 0.7, -0.3, 0.2), 1.4 * phase / np.cosh(u)),
        (exact.positon(0.5, 0.7, -0.3, 0.2), 1.4 * phase / np.sinh(u)),
        (exact.robin_sech(2, 0.5), 2 * np.exp(4j * T) / np.cosh(2 * X - 1)),
        (exact.robin_csch(2, 0.5), 2 * np.exp(4j * T) / np.sinh(2 * X + 1)),
        (exact.breather(), breather),
    ]:
        assert abs(wave.q(X, T) - expected).max() < 1e-13


def test_solitons_keep_their_heights_at_huge_times():
    wave = random_solitons(3, 5)
    for pole in wave.poles:
        x = -4e8 * pole.real + np.linspace(-30, 30, 6001)
        assert abs(wave.q(x, 1e8)).max() == pytest.approx(2 * pole.imag, rel=1e-4)


@pytest.mark.parametrize("name", [*exact.EXAMPLES, "sech", "csch"])
def test_a_closed_form_is_found_for_its_own_problem(name):
    _, found = exact.closed_form(CASES[name].problem())
    assert abs(found.q(X, T) - CASES[name].q(X, T)).max() < 1e-12


def test_no_closed_form_is_claimed_for_other_data():
    for problem in [
        nutm.Problem("2*sech(x)", 1, nutm.Dirichlet()),
        nutm.Problem("2*sech(x)", -1, nutm.Neumann()),
        nutm.Problem("2.000001*sech(x)", 1, nutm.Neumann()),
        nutm.Problem("0", 1, nutm.Robin(1)),
        nutm.SpectralProblem(1, Gamma="k/(k-2+2j)**5", poles=[1j], constants=[1]),
    ]:
        assert exact.closed_form(problem) is None
