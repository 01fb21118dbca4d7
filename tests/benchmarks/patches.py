"""What each patch of `dashboard.compat` saves: `python tests/benchmarks/patches.py [NAME ...]`.

Times are the page's own, as in browser.py. Each patch is switched off on a server of its own, and
the servers take turns, so that all meet the same load.
"""

import os
import runpy
import sys
import tempfile
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from dashboard import compat

chromium = runpy.run_path(str(Path(__file__).with_name("browser.py")))
harness, seconds_until = chromium["harness"], chromium["seconds_until"]


def openings(new_tab, count=7):
    for _ in range(count):
        yield chromium["first_plot"](new_tab)


def seen_before(new_tab, count=40):
    """The time of each move of a slider to a place where it has been."""
    app = new_tab().open(preset="robin-bounce")
    app.settle()
    app.page.evaluate(chromium["RECORD_JS"], "abs")
    for number, share in enumerate((0.3, 0.8) * (1 + count // 2)):
        chromium["slide"](app, "rho", share)
        seconds = seconds_until(app, "rows >= 128 && done == 1")
        app.settle()
        if number >= 2:
            yield seconds


def drag(new_tab, count=60):
    """The time of each frame of a drag of t."""
    app = new_tab().open(tab="descent", preset="dirichlet-surface")
    app.settle()
    app.page.evaluate(chromium["RECORD_JS"], "contour")
    start, *path = chromium["places"](app, "t", np.linspace(0.1, 0.95, count + 1))
    app.page.mouse.click(*start)
    app.settle()
    app.page.mouse.down()
    for place in path:
        app.page.mouse.move(*place)
        yield seconds_until(app, "true")


def medians(action, browser, servers):
    def opener(server):
        size = {"width": 1280, "height": 720}
        return lambda: harness["App"](browser.new_context(viewport=size), server.url)

    turns = zip(*(action(opener(server)) for server in servers), strict=True)
    return np.median(list(turns), axis=0)


def wait_for_the_workers():
    while psutil.cpu_percent(2) > 20:
        pass


def main(names):
    choices = ["", *(names or [patch.name for patch in compat.active()])]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, servers = harness["launch"](playwright), []
        try:
            for number, off in enumerate(choices):
                os.environ["NUTM_UNPATCHED"] = off
                servers.append(harness["Server"](Path(folder) / f"{number}.txt", grace=600))
            wait_for_the_workers()
            columns = [medians(one, browser, servers) for one in (openings, seen_before, drag)]
        finally:
            for server in servers:
                server.stop()
    print("The median without each patch, and the share of it that the patch saves.\n")
    print("| Without | First plot | A slider, seen before | A frame of a drag |")
    print("| --- " * 4 + "|")
    for row, off in enumerate(choices):
        cells = (f"{1000 * one[row]:.0f} ms ({1 - one[0] / one[row]:.0%})" for one in columns)
        print(f"| {off or 'nothing'} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(sys.argv[1:])
