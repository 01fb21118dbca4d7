"""What each patch of `dashboard.compat` saves: `python tests/benchmarks/patches.py [NAME ...]`.

The times are those of the processor, added over the server, its workers and the page's main thread,
so a busy machine changes them little. Names joined by commas are switched off together.
"""

import os
import runpy
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from dashboard import compat

chromium = runpy.run_path(str(Path(__file__).with_name("browser.py")))
harness, seconds_until = chromium["harness"], chromium["seconds_until"]


class Tab:
    """A new browser tab, and the processor time of what is done in it."""

    def __init__(self, browser, server):
        self.context = browser.new_context(viewport={"width": 1280, "height": 720})
        self.app, self.server = harness["App"](self.context, server.url), server
        self.tools = self.context.new_cdp_session(self.app.page)
        self.tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clock(self):
        metrics = self.tools.send("Performance.getMetrics")["metrics"]
        page = next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")
        main = psutil.Process(self.server.process.pid)
        return page + sum(sum(process.cpu_times()[:2]) for process in [main, *main.children()])


def first_plot(tab):
    before = tab.clock()
    tab.app.page.goto(f"{tab.app.url}?preset=robin-bounce", wait_until="commit")
    tab.app.page.wait_for_function(chromium["FIRST_PLOT_JS"], polling=100)
    return tab.clock() - before


def seen_before(tab, moves=12):
    app = tab.app
    app.settle()
    app.page.evaluate(chromium["RECORD_JS"], "abs")
    for share in (0.3, 0.8):
        chromium["slide"](app, "rho", share)
        seconds_until(app, "rows >= 128 && done == 1")
        app.settle()
    places = chromium["places"](app, "rho", (0.3, 0.8))
    before = tab.clock()
    for place in places * (moves // 2):
        app.page.mouse.click(*place)
        seconds_until(app, "rows > 128 && done == 1")
        time.sleep(0.3)
    return (tab.clock() - before) / moves


def drag(tab, moves=20):
    app = tab.app.open(tab="descent", preset="dirichlet-surface")
    app.settle()
    app.page.evaluate(chromium["RECORD_JS"], "contour")
    start, *path = chromium["places"](app, "t", np.linspace(0.1, 0.95, moves + 1))
    app.page.mouse.click(*start)
    app.settle()
    app.page.mouse.down()
    before = tab.clock()
    for place in path:
        app.page.mouse.move(*place)
        seconds_until(app, "true")
    return (tab.clock() - before) / moves


def measure(browser, folder, off):
    os.environ["NUTM_UNPATCHED"] = off
    server = harness["Server"](Path(folder) / "log.txt")
    try:
        tab = Tab(browser, server)
        first_plot(tab)
        moving = seen_before(tab), drag(tab)
        openings = []
        for _ in range(3):
            tab.context.close()
            openings.append(first_plot(tab := Tab(browser, server)))
        tab.context.close()
        return np.array([statistics.median(openings), *moving])
    finally:
        server.stop()


def main(names):
    print("| Without | First plot | A slider, seen before | A frame of a drag |")
    print("| --- " * 4 + "|")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = harness["launch"](playwright)
        for off in ["", *(names or [patch.name for patch in compat.active()]), ""]:
            cells = (f"{1000 * seconds:.0f} ms" for seconds in measure(browser, folder, off))
            print(f"| {off or 'nothing'} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
