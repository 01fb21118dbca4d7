"""The page around the tabs: links, errors, files, the gallery and the theme."""

import numpy as np

import nutm_core as nutm
from dashboard.tabs import DRAWERS, TABS
from nutm_core.plot import theme
from nutm_core.problem.saving import problem_to_json

MARKUP = "<img src=x onerror=alert(1)>$$\\href{x}{y}$$"


def wall_value(app):
    data = app.data("slice-x")
    return data["re"][0] + 1j * data["im"][0]


def test_every_tab_and_drawer_opens_in_both_themes_and_is_released(app, new_app, server):
    mark = 4.625  # an x by which the server's log tells this page from all others
    app.open(preset="robin-bounce", x=mark)  # the quickest to solve
    app.until(lambda: app.data("abs")["image"][0].max() > 1)
    assert app.page.locator(".formula mjx-container").count() >= 3
    app.tab("Dark")
    app.until(lambda: app.model("abs-plot", "title.text_color") == theme.DARK.ink)
    for key, (title, _) in TABS.items():
        app.tab(title)
        app.until(lambda key=key: app.state().get("tab", "solution") == key)
        app.page.locator("#tabs canvas").locator("visible=true").first.wait_for()
        app.settle()
        assert app.errors() == [], title
        assert app.page.evaluate(
            "(m => m.scrollWidth <= m.clientWidth)(page.querySelector('main'))"
        )
    for key, (title, _) in DRAWERS.items():
        app.tab(title)
        app.until(lambda key=key: app.state()["drawer"] == key)
        app.settle()
        assert app.page.locator("#drawer").is_visible() and app.errors() == [], title
    app.page.close()
    new_app().until(lambda: f"released {mark}" in server.log.read_text())


def test_links_errors_and_files(app):
    app.open(q0="sech(x)", lam=1, boundary="neumann", rho="true", t_range="1,2", **{MARKUP: "1"})
    app.until(lambda: abs(wall_value(app) - np.exp(1j)) < 1e-6)
    warning = app.page.locator("#statement .warning > div").inner_text()
    assert "rho was not changed" in warning and MARKUP[:30] in warning

    app.type("q0", MARKUP)
    app.field("q0").locator(".error").wait_for()
    app.type("x_range", -1)
    app.field("x_range").get_by_text("at least 0").wait_for()
    assert abs(wall_value(app) - np.exp(1j)) < 1e-6  # the last good plot stays

    chooser = app.field("problem").locator("input")
    chooser.set_input_files(dict(name=f"{MARKUP[:28]}.json", mimeType="text/plain", buffer=b"{"))
    app.field("problem").get_by_text(MARKUP[:28]).wait_for()
    assert not app.page.locator("img, a[href=x]").count()
    saved = problem_to_json(nutm.Problem("A*sech(A*x)", 1, nutm.Neumann(), {"A": 1.5}))
    chooser.set_input_files(dict(name="p.json", mimeType="text/plain", buffer=saved.encode()))
    app.until(lambda: abs(wall_value(app) - 1.5 * np.exp(2.25j)) < 1e-6)
    app.field("A").locator(".noUi-handle").press("ArrowRight")
    A = 1.52
    app.until(lambda: abs(wall_value(app) - A * np.exp(1j * A * A)) < 1e-6)

    app.until(lambda: app.state()["parameters"] == "A=1.52")
    app.page.reload()
    app.page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle")
    app.until(lambda: abs(wall_value(app) - A * np.exp(1j * A * A)) < 1e-6)

    app.choose("preset", "Too many boundary values")
    app.field("g1").get_by_text("not admissible").wait_for()
    residual = app.until(lambda: app.data("relation-abs")["modulus"])
    assert abs(residual[0] - np.sqrt(np.pi) / 4) < 0.03  # b(0) is nearly the integral of q0
    app.choose("boundary", "Dirichlet")
    app.until(lambda: abs(wall_value(app)) < 1e-6 and app.errors() == [])
    app.choose("preset", "Breather")
    app.until(lambda: app.state()["preset"] == "breather" and abs(wall_value(app)) > 3.99)
