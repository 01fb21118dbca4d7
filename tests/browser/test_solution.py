"""The tab Solution, against time stepping and closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest

from nutm_core.checks.exact import Exact
from nutm_core.plot.theme import CYCLIC, SEQUENTIAL

CASES = json.loads((Path(__file__).parents[1] / "data" / "time_stepping.json").read_text())
SOLITON = dict(q0="sech(x)", lam=1, boundary="neumann")  # q = sech(x) e^(it)
SINGLE = 2e-7  # the heat maps hold single precision


def line(app, name="slice-x"):
    data = app.data(name)
    return data["s"], data["re"] + 1j * data["im"]


def image(app, name):
    """The pixels' centres x and t, and their values, once they are all of one computed grid."""
    data = app.data(name)
    values = data["image"][0]
    assert data["done"][0] == 1 and len(values) >= 128
    rows, columns = ((np.arange(n) + 0.5) / n for n in values.shape)
    return data["x"] + data["dw"] * columns, (data["y"] + data["dh"] * rows)[:, None], values


def window(app):
    return np.array(app.state()["x_range"].split(","), float)


def shows(app, name, exact, tol=1e-6):
    x, t, values = image(app, name)
    return abs(values - exact(x, t)).max() < tol + SINGLE


def test_changing_the_boundary_and_rho_plots_the_time_steppers_values(app):
    def check(name):
        case = next(case for case in CASES if case["name"] == name)
        points = np.array([point for point in case["points"] if point[1] == 3])
        allowed = 1e-8 + 3 * case["uncertainty"]
        x, q = line(app)
        at = abs(x[:, None] - points[:, 0]).argmin(axis=0)
        assert len(at) > 3 and np.allclose(x[at], points[:, 0])
        assert abs(q[at] - points[:, 2] - 1j * points[:, 3]).max() < allowed
        wall = points[0]  # the maps' corner is at x = 0, t = 3
        assert wall[0] == 0
        assert abs(app.data("second")["image"][0][-1, 0] - wall[2]) < SINGLE
        assert abs(app.data("abs")["image"][0][-1, 0] - np.hypot(*wall[2:])) < SINGLE

    app.open(tol=1e-9, t=3, t_range="2,3")
    app.until(lambda: check("dirichlet_paper"))
    assert not app.field("rho").count()
    app.choose("boundary", "Robin")
    app.type("rho", 1.5)
    app.type("q0", "(1+1.5x) exp(-x^2)")
    app.until(lambda: check("robin_defocusing"))
    app.type("q0", "0.7(1-x+x^2) exp(-x^2)")
    app.type("rho", -1)
    app.until(lambda: check("robin_negative_defocusing"))
    app.choose("lam", "Focusing")
    app.until(lambda: check("robin_negative_focusing"))


def test_maps_slices_clicks_zoom_play_and_the_surface(app):
    app.open(**SOLITON, x_range="0,5", t_range="0,3")
    app.until(lambda: shows(app, "abs", lambda x, t: 1 / np.cosh(x) + 0 * t))
    app.choose("quantity", "Im q")
    app.until(lambda: shows(app, "second", lambda x, t: np.sin(t) / np.cosh(x)))
    app.choose("quantity", "Phase")
    app.until(lambda: shows(app, "second", lambda x, t: t + 0 * x, 1e-4))
    app.until(lambda: image(app, "abs")[0].size >= app.model("abs-plot", "inner_width"))

    app.page.mouse.click(*app.pixel("abs-plot", 1, 2))
    x, t = app.until(lambda: [float(app.state()[name]) for name in "xt"])
    assert (x, t) == pytest.approx((1, 2), abs=0.03)
    app.until(lambda: abs(line(app)[1][0] - np.exp(1j * t)) < 1e-6)
    app.until(lambda: abs(line(app, "slice-t")[1][0] - 1 / np.cosh(x)) < 1e-6)

    app.page.mouse.wheel(0, -300)
    app.until(lambda: np.ptp(image(app, "abs")[0]) < 4 and np.ptp(window(app)) < 4)
    zoomed = window(app)
    app.type("q0", "2 sech(2x)")
    app.until(lambda: shows(app, "abs", lambda x, t: 2 / np.cosh(2 * x) + 0 * t))
    ends = [app.model("abs-plot", f"x_range.{end}") for end in ("start", "end")]
    assert ends == pytest.approx(zoomed, abs=0.01)

    # A tool that is chosen on one map works on the other.
    app.page.mouse.move(*app.pixel("abs-plot", 1, 2))
    app.page.get_by_title("Box Zoom").first.click()
    app.page.mouse.move(*app.pixel("second-plot", 0.6, 1.7))
    app.page.mouse.down()
    app.page.mouse.move(*app.pixel("second-plot", 2.6, 2.2), steps=3)
    app.page.mouse.up()
    app.until(lambda: np.allclose(window(app), [0.6, 2.6], atol=0.05))

    app.page.locator(".play button").click()
    app.until(lambda: abs(line(app)[1][0] / abs(line(app)[1][0]) - np.exp(4j * t)) > 0.5)
    app.page.locator(".play button").click()

    assert app.page.evaluate("window.Plotly") is None
    app.choose("display", "3D")
    surface = app.page.locator(".sheet")
    height = "element => Math.max(...(element.data?.[0].z.map((row) => Math.max(...row)) ?? []))"
    app.until(lambda: surface.evaluate(height) > 0.5 and surface.locator("canvas").count())
    box = surface.bounding_box()
    app.page.mouse.move(box["x"] + 200, box["y"] + 150)
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + 280, box["y"] + 170, steps=3)
    app.page.mouse.up()
    app.until(lambda: app.state()["camera"])
    app.type("q0", "0.25 sech(x/4)")
    app.until(lambda: surface.evaluate(height) < 0.3)
    eye = surface.evaluate("element => element.layout.scene.camera.eye")
    camera = np.array(app.state()["camera"].split(","), float)
    assert [eye[axis] for axis in "xyz"] == pytest.approx(camera, abs=0.05)


def test_late_times_hide_what_would_alias_until_the_window_resolves_it(app):
    def radiation(x, t):
        """The linear solution for a faint x exp(-x^2), whose nonlinear term is below 1e-6 of it."""
        return 1e-3 * x * np.exp(-x * x / (1 + 4j * t)) / (1 + 4j * t) ** 1.5

    app.open(q0="0.001*x*exp(-x^2)", tol=1e-12, x_range="2e6,2.002e6", t_range="1e6,1.002e6")
    app.until(lambda: np.isnan(image(app, "second")[2]))
    assert app.model("second-caveat", "visible") and "fast" in app.model("second-caveat", "text")
    x, t, size = image(app, "abs")
    assert abs(size / abs(radiation(x, t)) - 1).max() < 1e-3
    app.type("x_range", 2000020, box=1)
    app.type("t_range", 1000020, box=1)
    app.until(lambda: shows(app, "second", lambda x, t: radiation(x, t).real, 1e-10 - SINGLE))
    assert not app.model("second-caveat", "visible")


def test_spectral_data_shows_its_envelope_and_the_data_it_implies(app):
    pure = Exact((-1 + 1j, -2 + 1j), (1e5, 2))
    app.open(preset="dressing-late", t_range="2,3")
    x = app.until(lambda: app.data("slice-x-overlay")["s"][-1] and app.data("slice-x-overlay"))["s"]
    assert np.allclose(app.data("slice-x-overlay")["abs"], abs(pure.q(x, 2.9)))
    assert not app.field("q0").count() and not app.field("linear").count()
    app.type("Gamma", "")
    app.settle()  # the statement changes, and moves the buttons
    app.choose("below", "Data")
    for name, exact in (
        ("q0", lambda x: pure.q(x, 0)),
        ("g0", lambda t: pure.q(0, t)),
        ("g1", lambda t: pure.qx(0, t)),
    ):
        app.until(
            lambda n=name, f=exact: np.nanmax(abs(line(app, n)[1] - f(line(app, n)[0]))) < 1e-6
        )


def test_the_linear_overlay_and_the_marks_of_a_missed_tolerance(app):
    app.open(linear="true", t_range="1,2")
    overlay = app.until(
        lambda: app.data("slice-x-overlay")["s"][-1] and app.data("slice-x-overlay")
    )
    x = overlay["s"]
    assert abs(overlay["abs"] - abs(x * np.exp(-x * x / (1 + 4j)) / (1 + 4j) ** 1.5)).max() < 1e-6
    assert app.data("abs-marks") is None

    x = np.linspace(0, 7, 60)
    rough = "\n".join(f"{a:.6f},{b:.4f}" for a, b in zip(x, x * np.exp(-x * x), strict=True))
    app.choose("initial", "Samples from a file")
    file = dict(name="rough.csv", mimeType="text/csv", buffer=rough.encode())
    app.field("samples").locator("input").set_input_files(file)
    app.page.locator("#sidebar").get_by_text("60 samples").wait_for()
    app.until(lambda: app.field("tol").locator("select").input_value() != "1e-6")
    app.choose("tol", "1e-6")  # tighter than the page advises for this file
    app.until(lambda: app.data("abs-marks")["x"].size > 100)
    assert "only good to" in app.page.locator(".missed > div").inner_text()


def test_the_canvas_and_the_colour_bar_follow_a_new_problem(app):
    """The page's shortcuts through BokehJS must never leave old colours or an old scale."""
    script = """([x, t]) => {
      const plot = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("abs-plot"))
      const at = [plot.frame.x_scale.compute(x), plot.frame.y_scale.compute(t)]
      const bar = [...plot.renderer_views.values()].find((view) => view.model.type == "ColorBar")
      return [bar._major_range.end, ...plot.canvas_view.primary.ctx.getImageData(...at, 1, 1).data]
    }"""

    def painted(height):
        top, *colour, _ = app.page.evaluate(script, [1.0, 2.0])
        expected = bytes.fromhex(SEQUENTIAL[int(256 / np.cosh(height))][1:])
        return np.isclose(top, height) and abs(np.subtract(colour, list(expected))).max() < 8

    app.open(q0="A*sech(A*x)", parameters="A=1", lam=1, boundary="neumann", x_range="0,3")
    for height in (1, 2, 0.5):
        app.type("A", height)
        app.until(lambda height=height: painted(height))
    app.choose("quantity", "Phase")
    for scale in ("right[0].color_mapper", "renderers[0].glyph.color_mapper"):
        app.until(lambda scale=scale: app.model("second-plot", f"{scale}.palette") == list(CYCLIC))
        assert app.model("second-plot", f"{scale}.low") == -np.pi
