"""The quick ways to solve many problems, against a dense solve of each."""

import numpy as np
import pytest

from nutm_core.rhp import symmetric
from nutm_core.rhp.panels import Panels
from nutm_core.rhp.symmetric import SymmetricProblems

TOL = 1e-10
LINE = Panels.along(np.linspace(-5, 5, 15) + 0.3j, 14)


def weights(x, height=0.8, power=2):
    k = LINE.nodes.ravel()
    return height * np.exp(-((k / 1.2) ** power) + 2j * k * x[:, None])


def gap(problems, solutions):
    dense = problems._dense(solutions.w)
    return np.abs((solutions.w * (solutions.u - dense).conj()) @ problems.measure)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reduced_basis_is_as_good_as_it_says(sign):
    problems = SymmetricProblems(LINE, np.zeros(0, complex), sign)
    reduction = problems.reduced(weights(np.linspace(-2, 2, 60)), TOL)
    w = weights(np.random.default_rng(0).uniform(-2, 2, 30))
    assert reduction.solve(w).effect.max() < TOL
    solutions = problems.solve(w, TOL, reduction)
    assert (gap(problems, solutions) < solutions.residual + 1e-14).all()


def test_problems_unlike_the_samples_are_solved_in_full():
    problems = SymmetricProblems(LINE, np.zeros(0, complex), 1)
    reduction = problems.reduced(weights(np.linspace(0, 1, 40)), TOL)
    w = weights(np.array([0.5, -1, 1.5, 3]))
    assert list(reduction.solve(w).effect > TOL) == [False, True, True, True]
    assert gap(problems, problems.solve(w, TOL, reduction)).max() < TOL


def test_too_few_samples_give_no_basis():
    problems = SymmetricProblems(LINE, np.zeros(0, complex), 1)
    assert problems.reduced(weights(np.linspace(-2, 2, 12)), TOL) is None


def test_a_barrier_takes_fewer_steps_the_second_time(monkeypatch):
    steps, gmres = [], symmetric.gmres

    def counted(*arguments):
        found = gmres(*arguments)
        steps.append(found.steps)
        return found

    monkeypatch.setattr(symmetric, "gmres", counted)
    problems, w = (
        SymmetricProblems(LINE, np.zeros(0, complex), -1),
        weights(np.linspace(-6, -5, 4), 0.999, 4),
    )
    for _ in range(2):
        assert gap(problems, problems.solve(w, TOL)).max() < 10 * TOL
    assert steps[1] < steps[0] / 2


@pytest.mark.parametrize("height", [1e-12, 1e-6, 0.8])
def test_a_pole_that_no_sample_saw_is_not_overlooked(height):
    """As where a soliton crosses a late tile between all the samples."""
    problems = SymmetricProblems(LINE, np.array([1j]), 1)
    w = np.pad(weights(np.linspace(0, 1, 40), height), ((0, 0), (0, 1)))
    reduction = problems.reduced(w, TOL)
    w[:, -1] = np.geomspace(1e-12, 2, 40)
    assert gap(problems, problems.solve(w, TOL, reduction)).max() < TOL
