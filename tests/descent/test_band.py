"""Early times on one contour, where r is negligible outside a band."""

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.checks import exact, time_step
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.tiles import EARLY, WIDE, groups, tiles

X, T = np.linspace(0, 9, 130), np.linspace(0, 0.16, 9)[:, None]
PROBLEMS = {
    "odd": nutm.Problem("x*exp(-x^2)", -1),
    "soliton": nutm.Problem("1.9*exp(-(x-5)^2-i*x)", 1),
    "barrier": nutm.Problem("1.2*exp(-(x-5)^2-i*x)", -1, nutm.Neumann()),
    "attractive wall": nutm.Problem("0.6*exp(-(x-5)^2)", -1, nutm.Robin(-1.5)),
}


@pytest.fixture
def bands(monkeypatch):
    """The band of each contour that is built."""
    seen, build = [], Deformation.__init__
    monkeypatch.setattr(
        Deformation, "__init__", lambda d, *a: seen.append(a[1].band) or build(d, *a)
    )
    return seen


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_few_contours_agree_with_the_stepper_and_with_steepest_descent(name, bands):
    solution = nutm.solve(PROBLEMS[name], 1e-7, warn=False)
    result = solution.evaluate(X, T)
    assert all(bands) and len(bands) <= 4 and result.error.max() < 1e-7
    stepped = time_step(PROBLEMS[name], X, T, effort=2)
    assert stepped.error.max() < 1e-7
    assert (np.abs(result.q - stepped.q) < result.error + 3 * stepped.error).all()
    for row, column in ((0, 70), (1, 0), (4, 61), (8, 129)):
        alone = solution.evaluate(X[column], T[row, 0])
        assert abs(result.q[row, column] - alone.q) < result.error[row, column] + alone.error
        assert abs(result.qx[row, column] - alone.qx) < 1e-6


def test_a_breather_is_exact_on_a_sheet_of_scattered_points(bands):
    x, t = np.random.default_rng(0).uniform((0, 0), (8, 1.2), (4000, 2)).T
    result = nutm.solve(nutm.Problem("2*sech(x)", 1, nutm.Neumann())).evaluate(x, t)
    q = exact.breather().q(x, t)
    assert all(bands) and np.abs(result.q - q).max() < result.error.min() < 1e-9


@pytest.mark.parametrize("q0", ["exp(-x^2)", "exp(-(x-4)^2)", "x*exp(-x^2) + 1e-8*exp(-x^2)"])
def test_the_tail_of_a_corner_mismatch_is_never_dropped(q0, bands):
    nutm.solve(nutm.Problem(q0, 1), warn=False)(X[:40:8], T[:3])
    assert not any(bands)


def test_a_band_that_is_too_narrow_is_caught_by_the_witness(bands):
    solution = nutm.solve(PROBLEMS["odd"])
    right = solution(X[::4], T)
    true_limit = solution.spectrum._band_limit
    solution.spectrum._band_limit = lambda tol: true_limit(tol) / 2
    bands.clear()
    result = solution.evaluate(X[::4], T)
    assert bands[0] and not bands[-1]
    assert np.abs(result.q - right).max() < 1e-9 > result.error.max()


def test_groups_hold_each_point_once_and_merge_only_what_a_band_serves():
    random, merged = np.random.default_rng(0), 0
    for _ in range(60):
        band = random.choice([0, 10 ** random.uniform(-1, 2)])
        count = random.integers(1, 200)
        x, t = random.random((2, count)) * 10 ** random.uniform(-2, 2, (2, 1))
        t *= random.random(count) < 0.9
        found = list(groups(x, t, band))
        assert sorted(np.concatenate([index for index, _ in found])) == list(range(count))
        for index, own in found:
            parts = len(list(tiles(x[index], t[index])))
            if own:
                merged += 1
                assert parts >= 3 and t[index].max() * band**2 <= EARLY
                assert np.ptp(x[index]) * band <= WIDE * (1 + 1e-9)
            else:
                assert t[index].max() <= 2 * t[index].min()
    assert merged > 10
