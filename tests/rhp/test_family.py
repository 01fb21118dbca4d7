"""The quick ways to solve many members, against a dense solve of each."""

import numpy as np
import pytest

from nutm_core.rhp import family as families
from nutm_core.rhp.family import Family
from nutm_core.rhp.panels import Panels

TOL = 1e-10
LINE = Panels.along(np.linspace(-5, 5, 15) + 0.3j, 14)


def weights(x, height=0.8, power=2):
    k = LINE.nodes.ravel()
    return height * np.exp(-((k / 1.2) ** power) + 2j * k * x[:, None])


def gap(family, members):
    dense = family._direct(members.w)
    return np.abs((members.w * (members.u - dense).conj()) @ family.measure)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reduced_basis_is_as_good_as_it_says(sign):
    family = Family(LINE, np.zeros(0, complex), sign)
    reduction = family.reduced(weights(np.linspace(-2, 2, 60)), TOL)
    w = weights(np.random.default_rng(0).uniform(-2, 2, 30))
    assert reduction.solve(w)[2].max() < TOL
    members = family.solve(w, TOL, reduction)
    assert (gap(family, members) < members.residual + 1e-14).all()


def test_members_unlike_the_samples_are_solved_in_full():
    family = Family(LINE, np.zeros(0, complex), 1)
    reduction = family.reduced(weights(np.linspace(0, 1, 40)), TOL)
    w = weights(np.array([0.5, -1, 1.5, 3]))
    assert list(reduction.solve(w)[2] > TOL) == [False, True, True, True]
    assert gap(family, family.solve(w, TOL, reduction)).max() < TOL


def test_too_few_samples_give_no_basis():
    family = Family(LINE, np.zeros(0, complex), 1)
    assert family.reduced(weights(np.linspace(-2, 2, 12)), TOL) is None


def test_a_barrier_takes_fewer_steps_the_second_time(monkeypatch):
    steps, gmres = [], families.gmres

    def counted(*arguments):
        found = gmres(*arguments)
        steps.append(found[2])
        return found

    monkeypatch.setattr(families, "gmres", counted)
    family, w = Family(LINE, np.zeros(0, complex), -1), weights(np.linspace(-6, -5, 4), 0.999, 4)
    for _ in range(2):
        assert gap(family, family.solve(w, TOL)).max() < 10 * TOL
    assert steps[1] < steps[0] / 2


@pytest.mark.parametrize("height", [1e-12, 1e-6, 0.8])
def test_a_pole_that_no_sample_saw_is_not_overlooked(height):
    """As where a soliton crosses a late tile between all the samples."""
    family = Family(LINE, np.array([1j]), 1)
    w = np.pad(weights(np.linspace(0, 1, 40), height), ((0, 0), (0, 1)))
    reduction = family.reduced(w, TOL)
    w[:, -1] = np.geomspace(1e-12, 2, 40)
    assert gap(family, family.solve(w, TOL, reduction)).max() < TOL
