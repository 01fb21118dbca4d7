import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import conserved, exact


def test_smooth_data_keeps_its_mass_and_energy():
    found = conserved(nutm.solve(nutm.Problem("x*exp(-x^2)", -1)), [0.3, 100])
    root = np.sqrt(np.pi / 2)
    for integral, true in (
        (found.mass, root / 8),
        (found.energy, 3 * root / 8 + 3 * np.pi**0.5 / 256),
    ):
        assert (abs(integral.inside - true) <= integral.error + integral.outside).all()
        assert (integral.error + integral.outside).max() < 1e-6


def test_the_energy_includes_the_wall():
    wave, tanh = exact.robin_sech(1, 0.5), np.tanh(0.5)
    found = conserved(nutm.solve(wave.problem()), 0.7)
    assert found.mass.inside == pytest.approx(1 + tanh, abs=1e-8)
    energy = (2 * tanh**3 - 1) / 3 - tanh + tanh * (1 - tanh**2)
    assert found.energy.inside == pytest.approx(energy, abs=1e-8)


def test_what_a_corner_sends_out_of_range_is_accounted_for():
    found = conserved(nutm.solve(nutm.Problem("exp(-x^2)", -1), 1e-6), 1.0)
    missing = np.sqrt(np.pi / 8) - found.mass.inside
    assert missing > 0.01
    assert found.mass.outside == pytest.approx(missing, rel=0.02)
    assert found.energy.outside == np.inf


def test_a_soliton_is_found_however_far_it_has_gone():
    solution = nutm.solve(nutm.SpectralProblem(1, poles=[-1 + 0.5j], constants=[1]), 1e-7)
    assert conserved(solution, 1e4).mass.inside == pytest.approx(2, abs=1e-6)


def test_a_box_keeps_its_mass_and_has_no_finite_energy():
    found = conserved(nutm.solve(nutm.Problem("2 (x < 1)", 1, nutm.Neumann()), 1e-3), 1)
    assert found.mass.initial == pytest.approx(4)
    assert found.mass.inside + found.mass.outside == pytest.approx(4, abs=5e-3)
    assert found.energy.outside == np.inf


def test_the_integrals_follow_the_scale_of_the_data():
    s = 1e6
    solution = nutm.solve(nutm.Problem(f"{s} sech({s} x)", 1, nutm.Neumann()), 1e-8 * s)
    found = conserved(solution, 1 / s**2)
    assert (found.mass.inside, found.energy.inside) == pytest.approx((s, -(s**3) / 3))
