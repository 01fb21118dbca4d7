import numpy as np
import pytest


def test_columns_are_asked_for_chosen_and_plotted(app):
    x = np.arange(0, 12, 0.1)
    noise = 0.01 * np.random.default_rng(0).normal(size=len(x))
    rows = (f"{size},{angle}" for size, angle in zip(1 / np.cosh(x) + noise, 20 * x, strict=True))
    content = "\n".join(["amplitude,<b>phase", *rows]).encode()
    app.open().choose("initial", "Samples from a file")
    chooser = app.field("samples").locator("input")
    chooser.set_input_files(dict(name="run.csv", mimeType="text/csv", buffer=content))
    sidebar = app.page.locator("#sidebar")
    sidebar.get_by_text("“<b>phase” in radians").wait_for()
    app.choose("samples-column-1", "|q₀|")
    sidebar.get_by_text("give the step").wait_for()
    app.type("samples-step", 0.1)
    sidebar.get_by_text("No phase is given").wait_for()
    app.choose("samples-column-2", "the phase in degrees")
    sidebar.get_by_text("as the phase in degrees").wait_for()

    def plotted():
        (x, re), (_, im) = app.columns("samples-re"), app.columns("samples-im")
        expected = np.exp(1j * np.radians(20 * x)) / np.cosh(x)
        assert re + 1j * im == pytest.approx(expected, abs=0.03)

    app.until(plotted)
    app.settle()
    assert not app.errors()
