"""Published values from RHPackage, RiemannHilbert.jl and OperatorApproximation.jl."""

import numpy as np
import pytest
from scipy.integrate import quad

from nutm_core import rhp
from nutm_core.rhp.cauchy import cauchy_transform
from nutm_core.rhp.gmres import gmres
from nutm_core.rhp.panels import Panels


def matrices(a, b, c, d):
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=-1).reshape(-1, 2, 2)


def painleve(stokes, x):
    def piece(j, s):
        def jump(z):
            theta = 8j * z**3 / 3 + 2j * x * z
            if j % 2:
                return matrices(1, s * np.exp(-theta), 0, 1)
            return matrices(1, 0, s * np.exp(theta), 1)

        return rhp.Piece(0, 3.5 * np.exp(1j * np.pi * (1 / 6 + j / 3)), jump)

    return rhp.Problem([piece(j, s) for j, s in enumerate([*stokes, *(-s for s in stokes)])])


@pytest.mark.parametrize(
    ("stokes", "x", "expected", "tol"),
    [
        ((1j, 0, -1j), 0, -0.3670615515480784, 1e-11),
        ((1j, 0, -1j), -2, -0.9833913497278054, 1e-11),
        ((1, 2, 1 / 3), 0, -0.500684038196442 + 0.11748452476102944j, 1e-10),
    ],
)
def test_painleve_two(stokes, x, expected, tol):
    solution = rhp.solve(painleve(stokes, x))
    assert solution.resolved
    assert abs(2 * solution.moment()[0, 1] - expected) < tol


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (0, -0.0778564768587141 - 0.05302708037085426j),
        (1, -0.036773740429971044 - 0.01579754685573759j),
    ],
)
def test_jump_on_the_real_line(x, expected):
    def jump(k):
        r, wave = np.exp(-k * k) / 2, np.exp(1j * (4 * x * k * k + 2 * x * k))
        return matrices(1 - r * r, -r / wave, r * wave, 1)

    solution = rhp.solve(rhp.Problem([rhp.Piece(-7, 7, jump)]))
    assert abs(solution(1 + 1j)[0, 1] - expected) < 1e-11


def test_scalar_jump():
    piece = rhp.Piece(-1, 1, lambda x: matrices(1 + np.exp(-30 * x * x) / 2, 0, 0, 1))
    assert abs(rhp.solve(rhp.Problem([piece]))(1j)[0, 0] - 1.0220013279200346) < 1e-11


def test_residues_equal_jumps_on_small_squares():
    poles = [rhp.Residue(1 + 1j, 0, 2 - 1j), rhp.Residue(0.5 - 1j, 1, 0.7j)]

    def square(pole):
        def jump(k):
            entry = -pole.constant / (k - pole.location)
            return matrices(1, entry, 0, 1) if pole.column else matrices(1, 0, entry, 1)

        corners = pole.location + 0.3 * 1j ** np.arange(5)
        return [rhp.Piece(a, b, jump) for a, b in zip(corners, corners[1:], strict=False)]

    direct = rhp.solve(rhp.Problem([], poles))
    squares = rhp.solve(rhp.Problem([piece for pole in poles for piece in square(pole)]))
    for power in (1, 2):
        assert np.abs(direct.moment(power) - squares.moment(power)).max() < 1e-11


def test_too_few_nodes_are_reported():
    solution = rhp.solve(painleve((1j, 0, -1j), 0), nodes=10)
    assert (solution.size, solution.resolved) == (60, False)


@pytest.mark.parametrize("z", [0.3 + 1e-3j, 1.0001 + 0j, -1 - 0.01j, 1.4j, 5 + 0j])
def test_cauchy_transform_near_and_far(z):
    panels = Panels.along([-1.0, 1.0], 16)
    smooth = quad(lambda s: (np.exp(s) - np.exp(z)) / (s - z), -1, 1, complex_func=True)[0]
    expected = (smooth + np.exp(z) * np.log((1 - z) / (-1 - z))) / (2j * np.pi)
    value = cauchy_transform(panels, np.exp(panels.nodes.ravel()), np.array([z]))
    assert abs(value[0] - expected) < 1e-13


def test_gmres_solves_each_row_even_when_some_finish_early():
    rng = np.random.default_rng(0)
    matrix = (rng.normal(size=(30, 30)) + 1j * rng.normal(size=(30, 30))) / 6
    scales = np.array([[0], [1e-9], [0.1], [3]])
    rhs = rng.normal(size=(4, 30)) + 0j
    x, *_ = gmres(lambda y: scales * (y @ matrix), rhs, np.full(4, 1e-13), 30)
    assert np.abs(x + scales * (x @ matrix) - rhs).max() < 1e-11
