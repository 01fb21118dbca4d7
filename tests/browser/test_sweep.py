import json

import numpy as np
import pytest

import nutm_core as nutm

SECH = dict(lam=1, q0="A sech(x/w)", parameters="A=1, w=1", boundary="neumann", tab="sweep")


def download(app, name, folder):
    with app.page.expect_download() as waiting:
        app.page.locator(f".save-{name.replace('.', '-')} button").click()
    assert waiting.value.suggested_filename == name
    waiting.value.save_as(folder / name)
    return folder / name


def status(app):
    return app.page.locator(".sweep-status > div").inner_text()


def test_a_sweep_fills_in_loads_a_case_and_is_saved(app, tmp_path):
    app.open(**SECH, sweep_over="A", sweep_values="1, 2, 100", sweep_show="soliton_mass")
    app.until(lambda: "3 of 3" in status(app))
    assert app.columns("sweep-curve0")[1][:2] == pytest.approx([1, 4])
    assert np.sort(app.columns("sweep-plane-poles")[1]) == pytest.approx([0.5, 0.5, 1.5])
    assert app.data("sweep-missed")["xs"][0].tolist() == [100, 100]
    app.page.get_by_text("At A = 100: q0 is too strong").wait_for()

    app.page.mouse.click(*app.pixel("sweep", 2.1, 2))
    app.until(lambda: "A=2" in app.state()["parameters"])
    assert "3 of 3" in status(app)
    saved = nutm.load_result(download(app, "sweep.nc", tmp_path))
    assert saved["status"].values.tolist() == ["done", "done", "failed"]

    app.type("sweep_values", "0:1:0.1")
    app.until(lambda: "not a step" in " ".join(app.errors()))
    app.choose("sweep_show", "Mass in radiation")
    app.type("sweep_values", "0.1, 0.2")
    app.choose("sweep_and", "w")
    app.type("sweep_and_values", "0.5, 1")
    app.until(lambda: "4 of 4" in status(app))
    masses = app.data("sweep-map")["image"][0]
    assert masses == pytest.approx(np.outer([0.5, 1], [0.01, 0.04]), abs=1e-6)
    assert not app.errors()


def test_cancel_keeps_what_is_done(app):
    def done():
        return int(status(app).split()[0])

    app.open(**SECH, sweep_over="A", sweep_values="0.6:1.4:2000", sweep_show="amplitude")
    app.until(lambda: done() >= 2)
    app.page.get_by_role("button", name="Cancel").click()
    app.until(lambda: "cancelled" in status(app))
    app.settle()
    kept, (heights, amplitudes) = done(), app.columns("sweep-curve0")
    held = np.isfinite(amplitudes)
    assert held.sum() == kept < 2000
    assert amplitudes[held] == pytest.approx(2 * heights[held] - 1)
    app.page.get_by_role("button", name="Resume").click()
    app.until(lambda: done() > kept)
    app.page.get_by_role("button", name="Cancel").click()
    app.until(lambda: "cancelled" in status(app))


def test_export(app, tmp_path):
    window = dict(x_range="0,4", t_range="0.6,1", export_grid=20, sweep_values="0")
    app.open(**SECH, **window, drawer="export")
    table = np.genfromtxt(download(app, "solution.csv", tmp_path), delimiter=",", names=True)
    exact = np.exp(1j * table["t"]) / np.cosh(table["x"])
    assert len(table) == 21 * 11
    assert table["re_q"] + 1j * table["im_q"] == pytest.approx(exact, abs=1e-6)
    app.until(lambda: "1 of 1" in status(app))
    assert download(app, "figure.pdf", tmp_path).read_bytes().startswith(b"%PDF")

    for boundary in ("Neumann", "Dirichlet", "Dirichlet"):
        app.choose("boundary", boundary)
        app.until(lambda name=boundary: f"nutm.{name}()" in app.page.locator("pre").inner_text())
        saved = json.loads(download(app, "problem.json", tmp_path).read_text())
        assert saved["boundary"] == {"type": boundary.lower()}
    script = download(app, "solution.py", tmp_path).read_text()
    assert script.strip() == app.page.locator("pre").inner_text().strip()
