"""What the tabs Steepest descent and Spectrum draw, for every kind of problem."""

import functools

import numpy as np
import pytest
from matplotlib.path import Path

import nutm_core as nutm
from dashboard.store import Store
from dashboard.style import SKY
from dashboard.views.descent import jobs, words
from dashboard.views.descent.chart import sign_chart
from dashboard.views.descent.geometry import Framing
from dashboard.views.kplane.window import Window
from dashboard.views.spectrum import jobs as spectrum_jobs
from nutm_core.checks import exact

STAGES = list(Store.param.stage.objects)
PROBLEMS = {
    "wall": nutm.Problem("1.5*exp(-(x-1)^2)", 1, nutm.Robin(-1)),
    "values": exact.soliton(1, 1, 0.4).problem(),
    "spectral": nutm.SpectralProblem(1, Gamma="1000*k/(k-2+2i)^5", poles=[-1 + 1j], constants=[9]),
    "nothing": nutm.Problem("0", -1),
}


@functools.cache
def solved(name):
    return nutm.solve(PROBLEMS[name], 1e-6)


def framing(zoom="whole", disc=(0, 0, 1)):
    return Framing(zoom, disc, 0.9)


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(("x", "t"), [(0, 0), (2, 0), (2, 1e-6), (2, 1), (2e6, 1e6)])
def test_every_stage_can_be_drawn(name, x, t):
    for stage in STAGES:
        view = framing("saddle" if t > 1 else "whole")
        contour = jobs.contour(solved(name), x, t, stage, view)
        assert contour.k0 == (-x / (4 * t) if t else -np.inf)
        assert np.isfinite(contour.segments["size"]).all()
        assert set(contour.segments["name"]) == set(contour.latex)
        assert ("−∞" in words.heading(contour)) == (t == 0) and words.explain(contour)
        if t == 0:
            assert contour.square == 0
        if stage not in STAGES[:2]:  # those are slow to trace, and the browser tests do it
            trace = jobs.trace(solved(name), x, t, stage, view, "")
            assert contour.piece("") in (trace.name if trace else "", jobs.POLES)


def test_the_sign_chart_shades_where_each_exponential_decays():
    rng = np.random.default_rng(0)
    for x, t in [(3, 0), (0, 2), (1e6, 1e6), *rng.uniform(0, 4, (5, 2))]:
        chart = sign_chart(Window(-0.5 + 0.3j, 3, 2), x, t)
        k = rng.uniform(-3.4, 2.4, 300) + 1j * rng.uniform(-1.6, 2.2, 300)
        shade = np.zeros(len(k))
        for xs, ys, colour in zip(chart["xs"], chart["ys"], chart["colour"], strict=True):
            inside = Path(np.c_[xs, ys]).contains_points(np.c_[k.real, k.imag])
            shade += inside * (-1 if colour == SKY else 1)
        np.testing.assert_array_equal(np.sign(shade), np.sign((2j * (k * x + 2 * k * k * t)).real))


def test_the_drawn_contour_is_the_solved_one():
    solution = solved("wall")
    stage, drawn = solution.contour(2, 1), jobs.contour(solution, 2, 1, "truncated", framing())
    part = drawn.segments
    length = np.hypot(part["x1"] - part["x0"], part["y1"] - part["y0"]).sum()
    assert length == pytest.approx(sum(abs(piece.end - piece.start) for piece in stage.pieces))
    np.testing.assert_array_equal(drawn.nodes, stage.nodes)


def test_rays_reach_the_edge_of_any_view():
    part = jobs.contour(solved("wall"), 2, 1, "cross", framing("free", (0, 0, 90))).segments
    assert (part["x1"].min(), part["x1"].max()) == pytest.approx((-100, 100))
    assert (part["y0"].min(), part["y0"].max()) == pytest.approx((-90, 90))


def test_a_fast_oscillation_is_marked_until_one_zooms_in():
    whole, near = (
        jobs.trace(solved("wall"), 2e6, 1e6, "folded", framing(zoom), "")
        for zoom in ("whole", "saddle")
    )
    assert whole.aliased.mean() > 0.99 and not near.aliased.any()
    assert np.abs(np.diff(np.unwrap(np.angle(near.values)))).max() < jobs.LARGEST_TURN


@pytest.mark.parametrize("disc", [(0, 0, 0), (0, 0, -1), (1e300, -1e300, 1e300), (5, 5, 1e-300)])
def test_any_window_from_a_link_can_be_drawn(disc):
    window = jobs.contour(solved("wall"), 2, 1, "delta", framing("free", disc)).window
    left, right, bottom, top = window.edges
    assert left < right < np.inf and bottom < top < np.inf
    assert spectrum_jobs.colours(solved("wall"), "a", disc, 0.9, 50, 2)[1].size


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_page_and_colouring_of_the_spectrum_can_be_drawn(name):
    solution, kind = solved(name), spectrum_jobs.kind(PROBLEMS[name])
    for page in spectrum_jobs.PAGES[kind]:
        graphs = spectrum_jobs.graphs(solution, page, 2.0)
        assert len(graphs) == 3 and all(np.isfinite(graph.values).all() for graph in graphs)
    for function in spectrum_jobs.COLOURINGS[kind][:-1]:
        window, values = spectrum_jobs.colours(solution, function, None, 0.9, 200, 2)
        k = window.grid(*values.shape[::-1])
        assert np.isfinite(values[(k.real < 0) & (k.imag > 0)]).all()
        assert np.isnan(values[k.imag < -getattr(solution.spectrum, "strip", np.inf)]).all()


def test_the_colours_of_a_soliton_are_its_closed_form():
    window, values = spectrum_jobs.colours(solved("values"), "a", (0, 2, 1.5), 1.0, 2500, 3)
    k = window.grid(*values.shape[::-1])
    np.testing.assert_allclose(values, (k - 1 - 1j * np.tanh(0.8)) / (k - 1 + 1j), atol=0.03)
