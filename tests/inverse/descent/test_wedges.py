"""Wide windows at late times, against time stepping and points that are solved alone."""

import json
from pathlib import Path

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.inverse.descent.deformation import Deformation
from nutm_core.inverse.descent.features import Features
from nutm_core.inverse.descent.rays import Rays
from nutm_core.inverse.descent.wedges import Wedge

X, T = np.linspace(0, 8e6, 60), np.linspace(6e5, 1.1e6, 20)[:, None]
STEPPED = json.loads((Path(__file__).parents[2] / "data" / "late.json").read_text())
WALLS = {"dirichlet": nutm.Dirichlet(), "neumann": nutm.Neumann()}


@pytest.fixture
def built(monkeypatch):
    """Has an entry for each contour."""
    entries, build = [], Deformation.__init__
    monkeypatch.setattr(Deformation, "__init__", lambda *a: entries.append(1) or build(*a))
    return entries


def test_a_wide_window_needs_few_contours(built):
    solution = nutm.solve(nutm.Problem("x*exp(-x^2)", -1), 1e-9)
    found = solution.evaluate(X, T)
    assert found.cause is None and len(built) < 100
    for row, column in ((0, 0), (3, 7), (11, 21), (19, 40), (0, 59)):
        alone = solution.evaluate(X[column], T[row, 0])
        assert abs(found.q[row, column] - alone.q) < found.error[row, column] + alone.error
        assert abs(found.qx[row, column] - alone.qx) < 1e-8


def test_a_soliton_between_the_rays_is_not_missed():
    solution = nutm.solve(nutm.Problem("1.8*exp(-(x-5)^2-2*i*x)", 1), 1e-5, warn=False)
    soliton = max(solution.solitons, key=lambda one: one.velocity)
    x = np.append(np.linspace(2e5, 6e5, 150), soliton.position + soliton.velocity * 1e5)
    found = solution.evaluate(x, 1e5)
    assert abs(found.q[-1]) == pytest.approx(soliton.amplitude, abs=0.01)
    assert np.abs(found.q - solution.asymptotic(x, 1e5))[:-1].max() < 1e-5


@pytest.mark.parametrize("case", STEPPED, ids=lambda case: case["name"])
def test_hard_data_agrees_with_time_stepping(case, built):
    *at, re, im = np.array(case["points"]).T
    x, t = map(np.append, at, np.meshgrid(np.linspace(0, 570, 60), np.linspace(30, 60, 40)))
    problem = nutm.Problem(case["q0"], case["lam"], WALLS[case["boundary"]])
    found = nutm.solve(problem, 1e-6).evaluate(x, t)
    assert (found.method == "descent").all() and len(built) < 80
    gap = abs(found.q[: len(re)] - (re + 1j * im))
    assert (gap <= found.error[: len(re)] + case["uncertainty"]).all()


def test_narrow_resonances_are_followed_over_several_octaves(built):
    solution = nutm.solve(nutm.Problem("1.6*exp(-(x-3)^2)", -1, nutm.Robin(2)), 1e-6)
    random = np.random.default_rng(0)
    t = random.uniform(2e4, 1e5, 3000)
    x = random.uniform(0, 4, len(t)) * t
    found = solution.evaluate(x, t)
    assert len(built) < 150
    for point in np.argsort(abs(found.q))[[0, 3, 10, 100, 1000, -1]]:  # |q| dips at a resonance
        alone = solution.evaluate(x[point], t[point])
        assert abs(found.q[point] - alone.q) < found.error[point]


def test_the_witness_shows_an_error_that_all_rays_share(monkeypatch):
    solution, solve = nutm.solve(nutm.Problem("x*exp(-x^2)", -1), 1e-6, warn=False), Rays.__call__

    def biased(rays, x, t):
        found = solve(rays, x, t)
        is_first = rays._jumps is solution.spectrum
        return found._replace(q=found.q * (1 + 0.1 * is_first))

    monkeypatch.setattr(Rays, "__call__", biased)
    found = solution.evaluate(X[:30], T, warn=False)
    assert found.reason is nutm.Reason.CONTOUR
    assert found.error.max() > abs(found.q - solution.asymptotic(X[:30], T)).max()


def test_ranges_hold_each_saddle_once_and_keep_clear_of_solitons():
    random = np.random.default_rng(1)
    for _ in range(30):
        hazards = random.uniform(-5, 1, 12) + 1j * 10 ** random.uniform(-4, 0, 12)
        zones = random.uniform(-5, 0, random.integers(3)) + np.array([[-0.05], [0.05]])
        features, saddles = Features(hazards, zones), -random.uniform(0, 5, 300).round(2)
        ranges = features.ranges(saddles)
        free = np.flatnonzero(~features.has_soliton(saddles, saddles))
        assert sorted(np.concatenate(ranges)) == free.tolist()
        assert not any(features.has_soliton(saddles[r].min(), saddles[r].max()) for r in ranges)


def test_a_wedge_that_no_series_serves_is_cut_down_to_its_tiles(monkeypatch):
    solution, sizes = nutm.solve(nutm.Problem("x*exp(-x^2)", -1), 1e-6), []
    x, t = np.linspace(0, 4e3, 40), np.geomspace(200, 1000, 6)[:, None]
    whole = solution.evaluate(x, t)
    monkeypatch.setattr(Wedge, "checked", lambda wedge: sizes.append(len(wedge._x)))
    cut = solution.evaluate(x, t)
    assert cut.cause is None and min(sizes) < max(sizes) / 4
    assert (abs(cut.q - whole.q) <= cut.error + whole.error).all()
