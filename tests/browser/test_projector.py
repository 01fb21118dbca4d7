"""Every step of every lesson works, and fits a projector with nothing overlapping or clipped.

With $LESSON_PICTURES set to a folder, each step is also tried without Present, and pictured there.
"""

import os
import unicodedata
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from dashboard import url
from dashboard.store import Store
from dashboard.views.lessons import files

LESSONS = files.read()[0]
FAULTS_JS = Path(__file__).with_name("layout.js").read_text(encoding="utf-8")
PICTURES = os.environ.get("LESSON_PICTURES")
WIDE, NARROW = {"width": 1280, "height": 720}, {"width": 1024, "height": 768}
REFUSED = ("global-relation", 1)  # the step whose point is that its data has no solution
# The page has been laid out and painted twice.
PAINTED_JS = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def assert_fits(app, where):
    def fits():
        app.page.evaluate(PAINTED_JS)
        assert not app.page.evaluate(FAULTS_JS), where

    app.until(fits)


def frame(app, plot="descent-plot"):
    return [app.model(plot, side) for side in ("inner_width", "inner_height")]


def on_both_screens(app, where):
    """It ends on the other screen, which saves a change of size."""
    for turn in range(2):
        if turn:
            app.page.set_viewport_size(NARROW if app.page.viewport_size == WIDE else WIDE)
        width = app.page.viewport_size["width"]
        if PICTURES:
            app.settle()
            app.page.screenshot(path=Path(PICTURES, f"{where}-{width}.png"))
        assert_fits(app, f"{where} at {width}")


@pytest.mark.parametrize("name", LESSONS)
def test_every_step_can_be_taken_and_fits(app, name):
    for index, step in enumerate(LESSONS[name].steps):
        store = Store(**step.state, lesson=name, drawer="lessons", present=True)
        wanted = dict(parse_qsl(url.query(store), True))
        if index == 0:
            app.open(**wanted)
        app.page.get_by_role("button", name=step.label, exact=True).click()
        app.until(lambda wanted=wanted: app.state() == wanted)
        if store.tab != "solution":  # its full surfaces are slow, and tested elsewhere
            app.settle()
        if (name, index) == REFUSED:
            app.until(lambda: app.data("relation-abs")["modulus"].max() > 1e-3)
        else:
            app.until(lambda: not app.errors())
        for control in step.show & store.state().keys() | step.show & store.parameters.keys():
            app.field(control).wait_for()
        on_both_screens(app, f"{name}-{index}-present")
        if PICTURES:
            app.tab("Present")
            app.until(lambda: "present" not in app.state())
            on_both_screens(app, f"{name}-{index}-plain")
            app.tab("Present")


def test_a_lesson_puts_away_what_its_step_does_not_use(app):
    page = app.open(present="true").page
    app.tab("Lessons")
    page.get_by_role("button", name=LESSONS["linear"].title).click()
    app.field("decade").wait_for()
    assert not page.locator("#sidebar").is_visible()
    page.get_by_role("button", name="A question").click()
    page.locator("#sidebar .field-A").wait_for()
    assert not app.field("lam").count() and not app.field("stage").count()
    answer = page.get_by_text("By about 4")
    assert not answer.is_visible()
    page.get_by_text("Answer", exact=True).click()
    answer.wait_for()

    page.reload()  # it comes back at the same step
    page.get_by_text("By what factor").wait_for()
    page.locator("#sidebar .field-A").wait_for()
    assert not page.locator(".field-lam").count()  # it is not even built
    page.locator("#fold").click()
    app.field("lam").wait_for()
    page.locator("#fold").click()
    for lesson in ("spectrum", "lenses"):
        page.get_by_role("button", name="Next lesson").click()
        page.get_by_role("heading", name=LESSONS[lesson].title).wait_for()
    app.until(lambda: app.state()["stage"] == "cross" and min(frame(app)) >= 450)
    app.tab("Lessons")
    for control in ("lam", "stage"):
        app.field(control).wait_for()


def test_the_sidebars_controls_lie_within_it(app):
    field = app.open().field("lam").bounding_box()
    assert field["x"] + field["width"] < app.page.locator("#sidebar").bounding_box()["width"] - 8


def test_the_check_notices_a_scene_that_does_not_fit(new_app):
    app = new_app(viewport=NARROW).open(tab="descent", drawer="lessons", present="true")
    app.until(lambda: any("px out of" in fault for fault in app.page.evaluate(FAULTS_JS)))


def test_formulas_with_signs_that_html_uses_are_typeset(new_server, new_app, tmp_path):
    formulas = r"$$t>0$$, $$0<x<1$$ and $$\begin{pmatrix} a & b \\ c & d \end{pmatrix}$$ <i>"
    (tmp_path / "mine.md").write_text(f"---\ntitle: Signs\n---\n{formulas}")
    server = new_server("--lessons", str(tmp_path), "--workers", "1")
    prose = new_app(server.url).open(drawer="lessons", lesson="mine").page.locator(".prose")
    prose.locator("mjx-container").nth(2).wait_for()
    letters = prose.locator("use").evaluate_all("all => all.map((one) => one.dataset.c)")
    shown = unicodedata.normalize("NFKC", "".join(chr(int(code, 16)) for code in letters))
    assert shown == "t>00<x<1(abcd)" and "<i>" in prose.locator("p").inner_text()
