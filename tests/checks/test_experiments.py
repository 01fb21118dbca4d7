from dataclasses import replace

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core import rhp
from nutm_core.checks import exact, experiments, time_step
from tests.benchmarks.fourier import fourier

NEUMANN = "exp(-x^2)+i*sech(x)^2"


@pytest.fixture(scope="module")
def dirichlet():
    return nutm.solve(nutm.Problem("x*exp(-x^2)", -1))


def test_the_error_falls_spectrally_with_the_nodes(dirichlet):
    run = experiments.convergence(dirichlet.contour(2, 1), most=350)
    errors = abs(run.q - time_step(dirichlet.problem, 2, 1).q)
    assert errors[0] > 1e-5 and errors[-1] < 1e-10
    assert np.corrcoef(run.nodes, np.log(errors))[0, 1] < -0.95


def test_a_contour_with_a_lens_for_the_boundary_is_solved_too():
    wave = exact.EXAMPLES["right-going soliton"]
    contour = nutm.solve(wave.problem()).contour(2, 1)
    assert abs(experiments.collocate(contour, 14) - wave.q(2, 1)) < 1e-9


def test_only_the_undeformed_contour_fails_as_t_grows(dirichlet):
    early, late = (experiments.deformation(dirichlet, 2 * t, t, 400) for t in (0.25, 8))
    assert max(early.errors) < 1e-8
    assert late.errors[0] > 1e-4 and late.errors[1] < 1e-9
    assert late.needed[0] > 8 * early.needed[0] and late.needed[1] <= early.needed[1]


@pytest.mark.parametrize("lam", [-1, 1])
def test_each_subtracted_tail_lowers_the_floor(lam):
    solution, q = nutm.solve(nutm.Problem(NEUMANN, lam, nutm.Neumann())), nutm.Formula(NEUMANN)(0.5)
    none, one = (
        abs(experiments.collocate(experiments.cross(solution, 0.5, subtract), 10) - q)
        for subtract in (False, True)
    )
    assert 1e-2 > none > 10 * one
    assert abs(experiments.all_tails(solution, 0.5).q[-1] - q) < 1e-11
    assert solution.tol == 1e-9


def test_poles_on_the_imaginary_axis_do_not_spoil_the_cross():
    wave = exact.breather()
    cross = experiments.cross(nutm.solve(wave.problem()), 0.5, subtract=True)
    assert abs(experiments.collocate(cross, 15) - wave.q(0.5, 0)) < 2e-3


def test_a_piece_that_runs_back_over_another_cancels_it(dirichlet):
    contour = dirichlet.contour(2, 1)
    there = rhp.Piece(5, 7, lambda k: np.tile([[1, 0.3], [0, 1]], (len(k), 1, 1)))
    detour = [there, replace(there, start=7, end=6), replace(there, start=6, end=5)]
    longer = rhp.Problem([*contour.pieces, *detour], contour.residues)
    assert abs(experiments.collocate(longer, 14) - dirichlet(2, 1)) < 1e-9


def test_the_boundary_residual_tells_the_right_wall_from_a_wrong_one():
    solution = nutm.solve(nutm.Problem("(1+x)*exp(-x^2)", -1, nutm.Robin(1)))
    (right,) = experiments.boundary_residual(solution, [0.5, 1]).values()
    solution.problem = nutm.Problem("exp(-x^2)", -1, nutm.Robin(2))
    (wrong,) = experiments.boundary_residual(solution, [0.5, 1]).values()
    assert right.max() < 1e-9 and wrong.min() > 1e-2


@pytest.mark.parametrize("q0, wall", [("x*exp(-x^2)", nutm.Dirichlet()), (NEUMANN, nutm.Neumann())])
def test_the_benchmark_s_fourier_stepper_agrees_with_ours(q0, wall):
    problem, x = nutm.Problem(q0, 1, wall), np.linspace(0, 5, 6)
    assert abs(fourier(problem, x, 0.5, 30, 30, 1e-12) - time_step(problem, x, 0.5).q).max() < 1e-9


@pytest.mark.parametrize("s", [1, 1e6])
def test_another_tolerance_is_met_in_any_units(s):
    problem = nutm.Problem("1.3*s*sech(s*x)", 1, nutm.Neumann(), {"s": s})
    loose, x, t = nutm.solve(problem, 1e-3 * s), 2 / s, 1 / s**2
    sharp = experiments.sharpened(loose)
    q = s * time_step(nutm.Problem("1.3*sech(x)", 1, nutm.Neumann()), 2, 1).q
    assert abs(sharp.evaluate(x, t).q - q) < 1e-9 * s < abs(loose(x, t) - q)
    assert len(sharp.contour(x, t).nodes) > len(loose.contour(x, t).nodes)


@pytest.mark.parametrize("s", [1e6, 1e-4])
def test_the_tails_are_subtracted_in_any_units(s):
    problem = nutm.Problem("s*exp(-(s*x)^2)", -1, nutm.Neumann(), {"s": s})
    solution, x, q = nutm.solve(problem, 1e-9 * s), 0.5 / s, s * np.exp(-0.25)
    cross = experiments.cross(solution, x, subtract=True)
    assert abs(experiments.collocate(cross, 10) - q) < 1e-3 * s
    assert abs(experiments.all_tails(solution, x).q[-1] - q) < 1e-10 * s


def test_hard_data_keeps_its_tolerance_and_claims_no_error_below_it():
    solution = nutm.solve(nutm.Problem("(1-tanh(3(x-4)))/2", -1, nutm.Neumann()), 1e-5)
    assert experiments.sharpened(solution).tol == 1e-5
    contour, stepped = solution.contour(5, 1), time_step(solution.problem, 5, 1).q
    assert abs(contour.q - stepped) <= experiments.deformation(solution, 5, 1, 384).errors[1] < 1e-5
