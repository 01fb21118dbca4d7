"""The pictures of s q(sx, s²t) are those of q, with other numbers on their axes."""

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.plot.compute import contour, long_time, slices, spectrum


def pictures(s):
    problem = nutm.Problem("1.3 s sech(s x)", 1, nutm.Neumann(), {"s": s})
    solution = nutm.solve(problem, 1e-6 * s)
    line = slices.along(solution, slices.Cut("t", np.linspace(1, 2, 30) / s**2, 1 / s))
    step = contour.contour(solution, contour.Scene(2 / s, 1 / s**2, "truncated"))
    speed = long_time.chosen_rays(solution)[-1]
    return {
        "aliased": line.aliased.sum(),
        "plane": spectrum.poles(solution, None, 0.8, np.empty(0)).viewport.across / s,
        "law": spectrum.traces(solution, "tails", s)[0].laws[1][:5],
        "contour": (step.viewport.across / s, step.tol * 1e6, step.radiates),
        "ray": speed / s,
        "slice": long_time.late_slice(solution, 5 / s**2).x[-1] * s,
    }


@pytest.mark.parametrize("s", [2.0**-10, 2.0**20])
def test_the_figures_follow_the_scale(s):
    ordinary, scaled = pictures(1.0), pictures(s)
    for name, value in ordinary.items():
        assert scaled[name] == pytest.approx(value, rel=1e-4), name
