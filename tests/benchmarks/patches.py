"""What each patch of `dashboard.compat` saves: `python tests/benchmarks/patches.py [NAME ...]`.

The times are those of the processor, added over the server, its workers and the page's main thread.
Each choice has a server of its own. Names joined by commas are switched off together.
"""

import os
import runpy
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


def seen_before(tab, moves=8):
    """Yields the time of each move of a slider to a place where it has been."""
    app = tab.app
    app.settle()
    app.page.evaluate(chromium["RECORD_JS"], "abs")
    for number, share in enumerate((0.3, 0.8) * (1 + moves // 2)):
        (place,) = chromium["places"](app, "rho", [share])
        before = tab.clock()
        app.page.mouse.click(*place)
        seconds_until(app, "rows > 128 && done == 1")
        if number < 2:
            app.settle()
        else:
            time.sleep(0.3)
            yield tab.clock() - before


def drag(tab, moves=20):
    """Yields the time of each frame of a drag of t."""
    app = tab.app.open(tab="descent", preset="dirichlet-surface")
    app.settle()
    app.page.evaluate(chromium["RECORD_JS"], "contour")
    start, *path = chromium["places"](app, "t", np.linspace(0.1, 0.95, moves + 1))
    app.page.mouse.click(*start)
    app.settle()
    app.page.mouse.down()
    for place in path:
        before = tab.clock()
        app.page.mouse.move(*place)
        seconds_until(app, "true")
        time.sleep(0.1)
        yield tab.clock() - before


def openings(browser, server, count=3):
    for _ in range(count):
        seconds = first_plot(tab := Tab(browser, server))
        tab.context.close()
        yield seconds


def in_turn(series):
    """The mean of each series. They take turns, so that all meet the same load."""
    return np.mean(list(zip(*series, strict=True)), axis=0)


def main(names):
    choices = ["", *(names or [patch.name for patch in compat.active()])]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, servers = harness["launch"](playwright), []
        try:
            for number, off in enumerate(choices):
                os.environ["NUTM_UNPATCHED"] = off
                servers.append(harness["Server"](Path(folder) / f"{number}.txt", grace=600))
            tabs = [Tab(browser, server) for server in servers]
            for tab in tabs:
                first_plot(tab)
            moving = [in_turn(map(action, tabs)) for action in (seen_before, drag)]
            first = in_turn(openings(browser, server) for server in servers)
        finally:
            for server in servers:
                server.stop()
    print("| Without | First plot | A slider, seen before | A frame of a drag |")
    print("| --- " * 4 + "|")
    for off, *times in zip(choices, first, *moving, strict=True):
        print(f"| {off or 'nothing'} | {' | '.join(f'{1000 * one:.0f} ms' for one in times)} |")


if __name__ == "__main__":
    main(sys.argv[1:])
