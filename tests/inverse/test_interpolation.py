"""The adaptive interpolator on each kind of grid, against functions that are known."""

import numpy as np
import pytest

from nutm_core.inverse.grids import Lines, Sheet, Slices
from nutm_core.inverse.interpolation import Goal, Interpolant, wave
from nutm_core.inverse.undeformed.times import at_points

X, T = (v.ravel() for v in np.meshgrid(np.linspace(0, 5, 70), np.linspace(2, 3, 90)))
FIRST = {Sheet: [10, 8], Lines: [10], Slices: [10]}


def interpolant(kind, function, goal, **options):
    def solve(x, t):
        return function(x, t)[None], 1e-15

    grid = Lines(X, T, in_time=True) if kind is Lines else kind(X, T)
    return Interpolant(grid, solve, goal, **options)


def always(lengths, foreseen):
    return True


@pytest.mark.parametrize("kind", FIRST)
@pytest.mark.parametrize("seed", range(12))
def test_the_estimate_holds_for_waves_and_poles(kind, seed):
    random = np.random.default_rng(seed)
    k, rate, centre, width = random.uniform((0, 0, 0, 1.5), (3, 15, 5, 4))
    tol = 10.0 ** -random.integers(3, 11)

    def function(x, t):
        return np.exp(1j * (k * x + rate * t)) + 1 / (x - t - centre + 1j * width)

    found = interpolant(kind, function, Goal(tol))
    assert found.converge(FIRST[kind], always) and found.solved < 0.6 * len(X)
    assert np.abs(found()[0] - function(X, T)).max() < found.error < 2 * tol


def test_the_wave_is_divided_out_where_that_saves_nodes():
    def function(x, t):
        return wave(4 * x, 16 * t) / (1 + x / t)

    plain = interpolant(Sheet, function, Goal(1e-12))
    demodulated = interpolant(Sheet, function, Goal(1e-12), oscillating=slice(1))
    assert plain.converge([10, 6], always) and demodulated.converge([10, 6], always)
    assert demodulated.solved < plain.solved
    assert np.abs(demodulated()[0] - function(X, T)).max() < demodulated.error


@pytest.mark.parametrize("kind", FIRST)
@pytest.mark.parametrize("function", [lambda x, t: np.abs(x - t) + 0j, lambda x, t: np.nan * x])
def test_a_kink_or_nan_is_never_taken_for_converged(kind, function):
    found = interpolant(kind, function, Goal(1e-8))
    assert not found.converge(FIRST[kind], lambda lengths, _: max(lengths) < 60)


def test_a_plateau_of_noise_is_accepted_only_if_asked_and_then_counted():
    random = np.random.default_rng(0)

    def noisy(x, t):
        return np.exp(1j * t) + 1e-10 * random.uniform(-1, 1, len(x))

    def affordable(lengths, foreseen):
        return lengths[0] < 40

    assert not interpolant(Slices, noisy, Goal(1e-12)).converge([14], affordable)
    found = interpolant(Slices, noisy, Goal(1e-12, plateau=1e3))
    assert found.converge([14], affordable)
    assert np.abs(found()[0] - np.exp(1j * T)).max() < found.error < 1e-8


def test_a_weak_fast_wave_in_time_is_not_taken_for_rounding():
    def table(x, t):
        q = np.exp(1j * t[:, None]) + 1e-5 * np.exp(60j * t[:, None] + x / 5)
        return np.array([q, q, 0 * q])

    q, _, error = at_points(table, X, T, 3e-8, 14)
    expected = np.exp(1j * T) + 1e-5 * np.exp(60j * T + X / 5)
    assert np.abs(q - expected).max() <= error.real.max() + 1e-14 < 1e-7


def test_slices_serve_scattered_points():
    x, t = np.random.default_rng(0).uniform((0, 2), (5, 3), (200, 2)).T
    found = Interpolant(Slices(x, t), lambda x, t: (np.exp(1j * x * t)[None], 1e-15), Goal(1e-9))
    assert found.converge([10], always)
    assert np.abs(found()[0] - np.exp(1j * x * t)).max() < found.error < 2e-9
