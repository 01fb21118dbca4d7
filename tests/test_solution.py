"""q at a wall, against reference values, exact solutions and its own initial condition."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.special import erf
from threadpoolctl import threadpool_limits

import nutm_core as nutm
from nutm_core.checks import exact

CASES = json.loads((Path(__file__).parent / "data" / "time_stepping.json").read_text())
DIRICHLET, NEUMANN = nutm.Dirichlet(), nutm.Neumann()
pytestmark = pytest.mark.filterwarnings("error")


def solve(q0, lam, boundary, tol=1e-9):
    return nutm.solve(nutm.Problem(q0, lam, boundary), tol, warn=False)


@pytest.fixture(scope="module")
def paper():
    return solve("x*exp(-x**2)", -1, DIRICHLET)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    wall = {"dirichlet": DIRICHLET, "neumann": NEUMANN}.get(case["boundary"])
    x, t, real, imag = np.array(case["points"]).T
    result = solve(case["q0"], case["lam"], wall or nutm.Robin(case["rho"])).evaluate(x, t)
    error = np.abs(result.q - real - 1j * imag)
    assert error.max() < 1e-9 + 3 * case["uncertainty"]
    assert (error < 10 * result.error + 3 * case["uncertainty"] + 1e-11).all()


@pytest.mark.parametrize(
    "example",
    [
        exact.breather(),
        exact.robin_sech(1.3, 0.8),
        exact.robin_sech(1, -0.6),
        exact.robin_sech(1, 10),
        exact.robin_csch(0.8, 0.5),
    ],
    ids=["breather", "sech", "sech behind the wall", "sech far from the wall", "csch"],
)
def test_exact_solutions(example):
    x, t = np.linspace(0, 12, 13)[:, None], np.array([0, 1e-9, 0.01, 0.4, 3, 100])
    result = solve(example.q0, example.lam, example.wall).evaluate(x, t)
    assert np.abs(result.q - example.q(x, t)).max() < 1e-9
    assert np.abs(result.qx - example.qx(x, t)).max() < 1e-8


HARD = {
    "twelve solitons": ("12.3*sech(x)", 1, NEUMANN),
    "pole near the axis": ("0.501*sech(x)", 1, NEUMANN),
    "birth": ("0.5*sech(x)", 1, NEUMANN),
    "nearly equal poles": ("3*sech(3*(x-10))", 1, DIRICHLET),
    "fitted poles beside solitons": ("3*exp(-((x-5)/3.5)**2)", 1, nutm.Robin(-3)),
    "far and fast": ("exp(-(x-10)**2-8j*x)", -1, nutm.Robin(2)),
    "two humps": ("1.5*exp(-(x-2)**2)+1.5*exp(-(x-6)**2-1j*x)", 1, nutm.Robin(1)),
    "chirp": ("exp(-(x-3)**2/4+0.5j*(x-3)**2)", 1, NEUMANN),
    "wide": ("sech(0.3*x)", 1, NEUMANN),
    "barrier": ("2.4*sech(x)", -1, NEUMANN),
    "tiny rho": ("exp(-x**2)", -1, nutm.Robin(-1e-6)),
    "huge rho": ("exp(-x**2)", 1, nutm.Robin(1e6)),
    "nothing": ("0", 1, nutm.Robin(-1)),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_data_comes_back_and_meets_its_wall(name):
    solution = solve(*HARD[name], tol=1e-8)
    x = np.array([0, 0.7, 6, 7])
    start = solution.evaluate(x, 0)
    assert (np.abs(start.q - solution.problem.initial(x)) < np.minimum(3 * start.error, 1e-8)).all()
    rho, wall = solution.problem.boundary.rho, solution.evaluate(0, [0.3, 2])
    residual = wall.q - wall.qx / rho if abs(rho) > 1 else wall.qx - rho * wall.q
    assert np.abs(residual).max() < 2e-7


@pytest.mark.parametrize(("rho", "limit"), [(1e-6, NEUMANN), (-1e-6, NEUMANN), (1e6, DIRICHLET)])
def test_robin_tends_to_its_limits(rho, limit):
    x, t = np.array([0, 1, 4]), 0.8
    robin, other = (solve("x**2*exp(-x**2)", 1, b)(x, t) for b in (nutm.Robin(rho), limit))
    assert 1e-9 < np.abs(robin - other).max() < 3e-6


def test_the_bound_state_of_a_very_attractive_wall_keeps_its_phase():
    """Weak data is linear: the state is its projection on e^(ρx), turning at the rate ρ²."""
    rho, t = -1e6, np.array([0.75, 2])
    q = solve("1e-4*exp(-x)", 1, nutm.Robin(rho))(0, t)
    assert np.abs(q - 2e-4 * rho / (rho - 1) * np.exp(1j * rho**2 * t)).max() < 5e-10


def test_the_bound_states_nonlinear_shift():
    """2η sech(2η(x − x₀)) with its centre far behind the wall, where only its tail shows."""
    example = exact.robin_sech(128, -0.045)
    x, t = np.array([[0], [0.01]]), np.array([0.5, 3])
    result = solve(example.q0, 1, example.wall).evaluate(x, t)
    assert np.abs(result.q - example.q(x, t)).max() < 1e-9


def test_the_first_instants(paper):
    x = np.array([0, 1e-3, 0.5, 2])
    q0, second = x * np.exp(-x * x), (4 * x**3 - 6 * x) * np.exp(-x * x)
    for t in (1e-20, 1e-12, 1e-7):
        assert np.abs(paper(x, t) - q0 - 1j * t * (second - 2 * q0**3)).max() < 1e-9


def test_an_incompatible_corner_is_reported_and_has_its_similarity_layer():
    with pytest.warns(nutm.CornerWarning, match="Dirichlet condition asks for 0"):
        solution = nutm.solve(nutm.Problem("exp(-x)", -1, DIRICHLET))
    assert "incompatible" in solution.notes[0]
    z, t = np.array([0, 0.3, 1, 4]), 1e-14
    assert np.abs(solution(2e-7 * z, t) - erf(z / np.sqrt(1j)) + 2e-7 * z).max() < 1e-9


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-9])
def test_a_surface_is_within_its_estimate_everywhere(paper, tol):
    """Most of its points are interpolated, and few are seen by the witness."""
    x, t = np.linspace(0, 10, 120)[:, None], np.linspace(0.5, 3.5, 60)
    result = nutm.solve(paper.problem, tol).evaluate(x, t)
    finer = nutm.solve(paper.problem, 1e-11).evaluate(x[::7], t[::7])
    assert result.error.max() < tol
    assert (np.abs(result.q[::7, ::7] - finer.q) < 3 * result.error[::7, ::7]).all()
    assert np.abs(result.qx[::7, ::7] - finer.qx).max() < 30 * tol


def test_interpolation_does_not_step_over_a_soliton():
    example = exact.soliton(-1, 1, 0)
    solution = nutm.solve(
        nutm.SpectralProblem(1, poles=example.poles, constants=example.constants), 1e-6
    )
    x = np.linspace(4e5 - 900, 4e5 + 1500, 4001)
    assert np.abs(solution(x, 1e5) - example.q(x, 1e5)).max() < 1e-6


def test_a_soliton_that_peaks_between_the_corners_of_a_crowded_tile():
    solution = solve("2*sech(2*(x-5))*exp(-1j*x)", 1, DIRICHLET, 1e-6)
    x, t = np.linspace(0, 8, 150)[:, None], np.linspace(0.45, 0.8, 9)
    result = solution.evaluate(x, t)
    assert result.error.max() < 3e-7
    assert np.abs(result.q - nutm.solve(solution.problem, warn=False)(x, t)).max() < 1e-7


def test_threads_change_nothing(paper):
    x, t = np.linspace(0, 10, 60)[:, None], np.linspace(0.5, 3.5, 20)
    with threadpool_limits(2):
        together = nutm.solve(paper.problem)(x, t)
    assert np.abs(together - paper(x, t)).max() < 1e-12


def test_points_inside_a_tile_agree_with_the_same_points_alone():
    """Eight poles, six of them near ℝ, flip at different places across this tile."""
    solution = solve("exp(-(x-10)**2)", 1, DIRICHLET, 1e-7)
    x = np.linspace(0, 9, 28)
    assert np.abs(solution(x, 2)[3::6] - [solution(place, 2) for place in x[3::6]]).max() < 1e-7


def test_rounding_of_a_solitons_phase_is_admitted():
    example = exact.breather()
    solution = solve(example.q0, 1, NEUMANN)
    with pytest.warns(nutm.AccuracyWarning, match="rounding of the phases.*smaller t"):
        result = solution.evaluate([0.3, 1e8], 1e8)
    assert abs(result.q[0] - example.q(0.3, 1e8)) < 10 * result.error[0]
    assert result.error[1] < 1e-9
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solution.evaluate(0.3, 1e8, warn=False).cause


def test_a_double_zero_on_the_axis_is_named():
    solution = solve("sech(x)*exp(-1j*x)", 1, NEUMANN)
    with pytest.warns(nutm.AccuracyWarning, match="real zero"):
        result = solution.evaluate([0.5, 2], 0)
    error = np.abs(result.q - solution.problem.initial(np.array([0.5, 2])))
    assert (error < np.minimum(3 * result.error, 1e-5)).all()


def test_shapes(paper):
    assert isinstance(paper(1, 1), complex)
    assert paper(np.ones((2, 1)), [1, 2, 3]).shape == (2, 3)
    assert paper([], 1).shape == (0,)


@pytest.mark.parametrize(
    ("x", "t", "cause"),
    [
        (-1, 1, "x must be ≥ 0"),
        (1, [1, -1e-9], "t must be ≥ 0"),
        (np.nan, 1, "x must be finite"),
        (1, np.inf, "t must be finite"),
        (1j, 1, "real"),
        ("1", 1, "real"),
        (1, 1e13, "limit"),
        ([1, 2], [1, 2, 3], "broadcast"),
    ],
)
def test_bad_points(paper, x, t, cause):
    with pytest.raises(nutm.InputError, match=cause):
        paper(x, t)


@pytest.mark.parametrize("tol", [0, -1, np.nan, "1e-9", True, 1e-20])
def test_bad_tolerances(paper, tol):
    with pytest.raises(nutm.InputError, match="tol"):
        nutm.solve(paper.problem, tol)


def test_a_refused_fit_is_not_tried_again(monkeypatch):
    solution, tries = solve("x*exp(-x**2)", -1, DIRICHLET), []

    def refuse(*_):
        tries.append(1)
        raise nutm.AccuracyError("too many poles")

    monkeypatch.setattr("nutm_core.scattering.wall.fit", refuse)
    for t in (1, 5):
        with pytest.raises(nutm.AccuracyError, match="too many poles"):
            solution.contour(1, t)
    assert len(tries) == 1
    assert abs(solution(2.5, 0.5) - (0.157862406 + 0.147629412j)) < 1e-8  # this needs no fit
