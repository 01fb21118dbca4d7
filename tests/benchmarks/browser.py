"""How quick the dashboard is in Chromium: `python tests/benchmarks/browser.py [TABS]`.

Times are the page's own, from the input event to the frame that shows the data.
"""

import re
import runpy
import signal
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

harness = runpy.run_path(str(Path(__file__).parents[1] / "browser" / "conftest.py"))

FULL_ROWS = 128
# Each slider's name, the shares of its length to move it to, and the page's state.
RHO, HEIGHT = (0.78, 0.97, 0.52, 0.88), (0.3, 0.65, 0.4, 0.55)
SLIDERS = {
    "ρ, the opening example": ("rho", RHO, dict(preset="soliton-and-radiation")),
    "ρ, a pure soliton": ("rho", RHO, dict(preset="robin-bounce")),
    "ρ, a bound state": ("rho", (0.2, 0.35, 0.45, 0.7), dict(preset="bound-state")),
    "Height of one of two solitons": ("eta1", HEIGHT, dict(initial="solitons2", lam=1)),
    "Height of a focusing packet at x = 5": ("A", HEIGHT, dict(initial="gaussian", lam=1)),
    # Shares of a slider that ends at 3: to compare releases, compare these heights.
    "Height of a defocusing packet at x = 5": ("A", (0.2, 0.4, 0.6), dict(initial="gaussian")),
}
RECORD_JS = """name => {
  const source = Bokeh.documents[0].get_model_by_name(name)
  window.shown = []
  const begin = (event) => {
    if (event.buttons) [window.moved, shown.length] = [performance.now(), 0]
  }
  for (const type of ["pointerdown", "pointermove"]) addEventListener(type, begin, true)
  source.properties.data.change.connect(() => {
    const [rows, done] = [source.get_column("image")?.[0]?.shape[0], source.get_column("done")?.[0]]
    const frame = () => shown.push({seconds: (performance.now() - moved) / 1000, rows, done})
    requestAnimationFrame(() => setTimeout(frame))
  })
}"""
FIRST_PLOT_JS = """() => {
  const page = window.Bokeh?.documents?.[0]
  return page?.is_idle && page.get_model_by_name("abs").get_length() && performance.now() / 1000
}"""


def first_plot(new_tab):
    """With an empty browser cache, and for the first of them an empty result cache too."""
    app = new_tab()
    app.page.goto(app.url, wait_until="commit")
    seconds = app.page.wait_for_function(FIRST_PLOT_JS, polling=20).json_value()
    app.settle()
    app.page.context.close()
    return seconds


def seconds_until(app, condition):
    """The page itself waits: polling it from here would take a share of the processor."""
    script = f"""async () => {{
      for (let turn = 0; turn < 1200; turn++) {{
        const found = shown.find(({{rows, done}}) => {condition})
        if (found) return found.seconds
        await new Promise((wake) => setTimeout(wake, 50))
      }}
      throw new Error("nothing was shown within a minute")
    }}"""
    return app.page.evaluate(script)


def places(app, name, shares):
    track = app.field(name).locator(".noUi-target").bounding_box()
    return [(track["x"] + s * track["width"], track["y"] + track["height"] / 2) for s in shares]


def slide(app, name, share):
    app.page.mouse.click(*places(app, name, [share])[0])


def slider_moves(new_tab, name, shares, **state):
    """Seconds to the coarse picture, to the full one, and to the full one on coming back."""
    app = new_tab().open(**state)
    app.settle()
    app.page.evaluate(RECORD_JS, "abs")
    full = f"rows >= {FULL_ROWS} && done == 1"
    new, seen = [], []
    for share in shares:
        slide(app, name, share)
        new.append((seconds_until(app, "done == 1"), seconds_until(app, full)))
        app.settle()
    for share in shares:
        slide(app, name, share)
        seen.append(seconds_until(app, full))
        app.settle()
    app.page.context.close()
    return *zip(*new, strict=True), seen


def contour_drag(new_tab, **state):
    """Seconds from each move of the pointer, with t's handle held, to the contour for it."""
    app = new_tab().open(tab="descent", **state)
    app.settle()
    app.page.evaluate(RECORD_JS, "contour")
    start, *path = places(app, "t", np.linspace(0.1, 0.95, 21))
    app.page.mouse.click(*start)
    app.settle()
    app.page.mouse.down()
    seconds = []
    for place in path:
        app.page.mouse.move(*place)
        seconds.append(seconds_until(app, "true"))
        time.sleep(0.05)
    app.page.context.close()
    return seconds


def steps_export(new_tab):
    """Seconds from the click to the download of the page with all the steps."""
    app = new_tab().open(preset="soliton-and-radiation", tab="descent", drawer="export")
    app.settle()
    start = time.monotonic()
    with app.page.expect_download():
        app.page.locator(".save-descent-html button").click()
    seconds = time.monotonic() - start
    app.page.context.close()
    return [seconds]


def many_tabs(new_tab, server, count):
    """Each tab sets a soliton's height. Returns the counts right and released, and megabytes."""

    def megabytes():
        """The server's resident memory, less the result cache, which is meant to stay."""
        server.process.send_signal(signal.SIGUSR1)
        time.sleep(2)
        cached = int(re.findall(r"cached (\d+)", server.log.read_text())[-1])
        return (psutil.Process(server.process.pid).memory_info().rss - cached) / 2**20

    def released():
        return server.log.read_text().count("released 3.25")

    before, gone = megabytes(), released()
    state = dict(q0="A*sech(A*x)", parameters="A=1", lam=1, boundary="neumann", x=3.25, t=1)
    apps = [new_tab().open(**state) for _ in range(count)]
    heights = np.linspace(0.8, 1.5, count).round(3)
    for app, share in zip(apps, np.linspace(0.3, 0.8, count), strict=True):
        slide(app, "A", share)
    for app, height in zip(apps, heights, strict=True):
        app.type("A", height)

    def right(app, A):
        line, image = app.data("slice-x"), app.data("abs")["image"][0]
        exact = A * np.exp(1j * A * A) / np.cosh(A * line["s"])
        return max(abs(line["re"] + 1j * line["im"] - exact).max(), *abs(image[:, 0] - A)) < 2e-6

    correct = sum(
        bool(app.until(lambda app=app, A=A: right(app, A)))
        for app, A in zip(apps, heights, strict=True)
    )
    peak = megabytes()
    for app in apps:
        app.page.context.close()
    deadline = time.monotonic() + 90
    while released() - gone < count and time.monotonic() < deadline:
        time.sleep(1)
    time.sleep(3)
    return correct, released() - gone, before, peak, megabytes()


def row(what, *samples):
    cells = (f"{statistics.median(seconds):.2f} ({max(seconds):.2f})" for seconds in samples)
    print(f"| {what} | {' | '.join(cells)} |", flush=True)


def main(tabs):
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the server is stopped too
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = harness["Server"](Path(folder) / "log.txt")
        browser = harness["launch"](playwright)

        def new_tab():
            context = browser.new_context(viewport={"width": 1280, "height": 720})
            return harness["App"](context, server.url)

        try:
            time.sleep(2)  # for the workers to start
            print("Seconds at 1280 × 720: the median, and the worst.\n")
            print("| Event | Time |\n| --- | --- |")
            row("First plot after opening the page", [first_plot(new_tab) for _ in range(3)])
            for preset in ("dirichlet-surface", "soliton-and-radiation"):
                row(f"Contour in a drag of t, `{preset}`", contour_drag(new_tab, preset=preset))
            print("\n| Slider | Coarse | Full | Seen before |\n" + "| --- " * 4 + "|")
            for title, (name, moves, state) in SLIDERS.items():
                coarse, full, seen = slider_moves(new_tab, name, moves, **state)
                row(title, coarse, full, seen)
            print("\n| Export | Time |\n| --- | --- |")
            row("All the steps", steps_export(new_tab))
            if tabs:
                print("\nThe server's memory is given without its cache.")
                print("\n| Tabs | Right answers | Released | Before | Open | Closed |")
                print("| --- " * 6 + "|")
                for _ in range(2):
                    correct, released, *memory = many_tabs(new_tab, server, tabs)
                    sizes = " | ".join(f"{size:.0f} MB" for size in memory)
                    print(f"| {tabs} | {correct} | {released} | {sizes} |", flush=True)
        finally:
            server.stop()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
