"""The figures of a driven wall, and the numbers of its lesson."""

import holoviews as hv
import numpy as np
import pytest

import nutm_core as nutm
from dashboard.store import Store
from dashboard.views.lessons import files
from nutm_core import plot
from nutm_core.checks import exact
from nutm_core.plot.compute import driving

STEPS = files.read()[0]["driven-wall"].steps


def solved(step, **moves):
    return nutm.solve(Store(**STEPS[step].state | moves).problem, 1e-6)


def curve(figure, role):
    (layer,) = (each for each in figure.traverse(specs=[hv.Element]) if each.group == role)
    return layer.dimension_values(1)


@pytest.mark.parametrize("wall", [nutm.Dirichlet(), nutm.Robin(0.5)], ids=str)
def test_the_wall_of_a_soliton_that_enters(wall):
    wave, t, step = exact.soliton(-0.5, 0.75, -3), np.linspace(0.5, 3, 6), 1e-5
    given, computed, entered = plot.wall(nutm.solve(wave.driving(wall), 1e-6, warn=False), t)
    q, qx = wave.q(0, t), (wave.q(step, t) - wave.q(-step, t)) / (2 * step)
    f, other = (q, qx) if wall == nutm.Dirichlet() else (qx - wall.rho * q, q)
    assert curve(given, "Re") == pytest.approx(f.real, abs=1e-6)
    assert curve(computed, "Im") == pytest.approx(other.imag, abs=1e-6)
    inside = 1.5 * np.tanh(1.5 * (2 * np.append(0, t) - 3))  # the mass in x > 0, less a constant
    assert curve(entered, "Mass") == pytest.approx(inside[1:] - inside[0], abs=1e-5)


def test_points_are_followed_through_any_order_and_far_ones_are_not_joined():
    frames = [[], [0, 1j], [1.1j, 0.1], [0.2, 5]]
    paths = driving.followed([np.array(frame, complex) for frame in frames])
    assert [path[np.isfinite(path)].tolist() for path in paths] == [[0, 0.1, 0.2], [1j, 1.1j], [5]]


def test_a_drive_of_zero_has_no_births_and_a_plain_wall_is_refused(tmp_path):
    still = nutm.solve(nutm.Problem("0", 1, nutm.Driven(nutm.Dirichlet(), "0")), 1e-6)
    assert not driving.births(still, 0, 1).crossings.size and len(plot.births(still)) == 2
    plot.save(plot.births(still) + plot.wall(still, [0, 1]), tmp_path / "still.svg")
    with pytest.raises(nutm.InputError, match="driven"):
        plot.births(nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann())))


def test_the_lesson_on_mass():
    mass = driving.history_within(solved(0), 0, 6).entered
    assert 0.3 < 1 - mass[-1] / mass.max() < 0.4
    assert round(solved(1).spectrum.mass / mass[-1]) == 6
    assert solved(1, parameters="H=0.5,omega=3").spectrum.mass < 0.15 * mass[-1]


def test_the_lesson_on_births():
    solution = solved(2)
    found, (soliton,) = driving.births(solution, 0, 6), solution.solitons
    assert found.crossings == pytest.approx([2.86], abs=0.005)
    assert found.paths[found.leading, -1] == pytest.approx([soliton.pole], abs=1e-5)
    assert (
        -found.depth < found.paths[found.leading, found.column(float(STEPS[2].state["t"]))].imag < 0
    )
    assert soliton.pole == pytest.approx(-0.7 + 1.43j, abs=0.005)
    assert (soliton.amplitude, soliton.velocity) == pytest.approx((2.86, 2.8), abs=0.005)
    result = nutm.sweep(solution.problem, {"H": [0.8, 0.9, 1.7, 1.9]}, tol=1e-6, workers=1)
    assert curve(plot.sweep(result, "soliton_count"), "Curve0").tolist() == [0, 1, 1, 2]


def test_each_soliton_of_a_tight_train_is_followed_to_the_end():
    drive = nutm.Driven(nutm.Dirichlet(), "exp(-(t - 5)^6 / 1000)")
    solution = nutm.solve(nutm.Problem("0", 1, drive), 1e-4, warn=False)
    last, poles = driving.births(solution, 0, 12).paths[:, -1], solution.spectrum.poles
    assert len(poles) > 2 and np.nanmin(abs(poles[:, None] - last), axis=1).max() < 1e-4
