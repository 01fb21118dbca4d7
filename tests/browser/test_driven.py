import numpy as np
import pytest


def test_inadmissible_values_become_a_drive_whose_families_have_sliders(app):
    values = dict(boundary="values", g0="exp(-4(t-3)^2)", g1="0")
    app.open(q0="0", lam=-1, t_range="0,6", tol=1e-4, below="wall", **values)
    app.page.get_by_role("button", name="Keep g₀ and compute g₁").click()

    def given(f):
        line = app.data("given-abs")
        assert line["f"] == pytest.approx(abs(f(line["t"])), abs=1e-6)

    app.until(lambda: given(lambda t: np.exp(-4 * (t - 3) ** 2)))
    app.until(lambda: abs(app.data("entered-mass")["mass"][-1] - 0.5188) < 1e-3)
    app.choose("drive", "Tone")
    app.type("H", 0.1)
    app.until(lambda: given(lambda t: 0.1 * np.sin(2 * t)))
    app.until(lambda: app.state()["T"] == "6" and not app.errors())
    app.page.locator('.formula [data-c="3C"]').wait_for(state="attached")  # the < of t < 6


def test_the_switch_starts_a_pulse(app):
    app.open(tab="sweep", sweep_values="1", tol=1e-3).field("driven").get_by_role("switch").click()
    wanted = {"driven": "true", "drive": "pulse", "t_range": "0,6"}
    app.until(lambda: wanted.items() <= app.state().items())
    app.field("omega").wait_for()
