"""A lecture hall on one server: `python -m tests.benchmarks.hall [VISITORS [SECONDS]]`.

First it weighs a page against the paper's surface; with 0 visitors that is all. Then all open one
link within ten seconds, and go through a lesson at their own pace, again and again. In its first
step each also chooses a time. One is Chromium, and the others are light clients, whose waits end
when the data has arrived.

A step is right if all that it changes ends up as it did for a lone visitor on another server. A
slice at a visitor's own time is compared with a solver in this process.
"""

import asyncio
import functools
import os
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from tornado.httpclient import HTTPClientError

import nutm_core as nutm
from dashboard.cli import serve
from dashboard.server import SESSION_GRACE_MS
from dashboard.store import Store
from dashboard.views.lessons import files
from tests.benchmarks.browser import FIRST_PLOT_JS, harness
from tests.benchmarks.light import Client, Dropped
from tests.benchmarks.measure import best, cold

LESSON = "one-point"
STEPS = files.read()[0][LESSON].steps
LINK = dict(drawer="lessons", lesson=LESSON)
ARRIVAL_SECONDS, AFTERWARDS_SECONDS = 10, 120
READING_SECONDS = (10, 50)  # between a picture and the next click


def has_full_picture(client):
    image = client.data.get("abs", {}).get("image")
    return bool(image) and client.data["abs"]["done"] == [1] and len(image[0]) >= 128


def click_step(client, number):
    button = client.having("css_classes", "lesson-step")[-len(STEPS) :][number]
    client.event("button_click", model={"id": button})


def same(one, other):
    """Whether two columns, or tables of them, agree to the dashboard's tolerance."""
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if isinstance(one, list | np.ndarray) and len(one) != len(other):
        return False
    if isinstance(one, list):
        return all(map(same, one, other))
    if isinstance(one, str | None):
        return one == other
    fits = np.shape(one) == np.shape(other)
    return fits and np.allclose(one, other, rtol=1e-6, atol=1e-6, equal_nan=True)


async def settle(client):
    """Until nothing has been computed, or has come, for two seconds."""
    calm = time.monotonic()
    while time.monotonic() - max(calm, *client.changed.values()) < 2:
        calm = time.monotonic() if client.having("css_classes", "busy") else calm
        await asyncio.sleep(0.1)


async def rehearsal(url):
    """What each step leaves in the sources that it changes: the first, and then round again."""
    client, views = await Client().open(url, **LINK), []
    await client.until(lambda: has_full_picture(client))
    await settle(client)
    for number in (*range(1, len(STEPS)), 0):
        began = time.monotonic()
        click_step(client, number)
        await settle(client)
        views.append({k: client.data[k] for k, when in client.changed.items() if when > began})
    client.close()
    return [views[-1] | {"abs": client.data["abs"]}, *views[:-1]]


def on_loopback():
    """All the bytes that have crossed it, with their packets' headers."""
    cards = psutil.net_io_counters(pernic=True)
    return (cards.get("lo") or cards["lo0"]).bytes_sent


async def page_cost(server, count=15):
    """Up to the opening page's full picture: the bytes of the first, of which nothing is cached,
    and the processor seconds of later ones. The surface is timed in turn with them."""
    process, pages, surfaces, sizes = psutil.Process(server.process.pid), [], [], []
    x, t = np.linspace(0, 10, 200), np.linspace(0.1, 3.5, 120)[:, None]
    for _ in range(count + 1):
        sent, before = on_loopback(), sum(process.cpu_times()[:2])
        client = await Client().open(server.url)
        await client.until(lambda client=client: has_full_picture(client))
        pages.append(sum(process.cpu_times()[:2]) - before)
        sizes.append(on_loopback() - sent)
        await settle(client)
        client.close()
        problem = cold("Dirichlet")
        surfaces.append(best(lambda problem=problem: nutm.solve(problem, 1e-6)(x, t), 1)[0])
    return sizes[0], statistics.median(pages[1:]), statistics.median(surfaces[1:])


@functools.cache
def solution():
    return nutm.solve(Store(**STEPS[0].state).problem, 1e-8)


class Hall:
    def __init__(self, url, views, seconds):
        self.url, self.views = url, views
        self.end = time.monotonic() + ARRIVAL_SECONDS + seconds
        self.waits, self.faults, self.slices = defaultdict(list), Counter(), []

    async def wait(self, client, what, began, condition):
        if await client.until(condition):
            self.waits[what].append(time.monotonic() - began)
        else:
            self.faults["dropped" if client.listening.done() else "wrong or missing pictures"] += 1

    def shows(self, client, number):
        return all(
            k in client.data and same(v, client.data[k]) for k, v in self.views[number].items()
        )

    async def read(self, rng):
        """Returns whether the lecture goes on."""
        left = self.end - time.monotonic()
        await asyncio.sleep(min(seconds := rng.uniform(*READING_SECONDS), max(left, 0)))
        return seconds < left

    async def choose_a_time(self, client, rng):
        t, began = round(rng.uniform(1.1, 3.5), 2), time.monotonic()
        client.change(client.slider("t"), "value", t)
        await self.wait(
            client, "A slice at a new time", began, lambda: client.changed["slice-x"] > began
        )
        self.slices.append((t, client.data["slice-x"]))

    async def student(self, seed):
        rng = np.random.default_rng(seed)
        await asyncio.sleep(rng.uniform(0, ARRIVAL_SECONDS))
        try:
            client, number = await Client().open(self.url, **LINK), 0
        except (Dropped, HTTPClientError, OSError):
            self.faults["dropped"] += 1
            return
        self.waits["The frame"].append(client.framed - client.began)
        await self.wait(
            client, "The first full picture", client.began, lambda: has_full_picture(client)
        )
        await self.wait(client, "The same, refined", client.began, lambda: self.shows(client, 0))
        while await self.read(rng):
            if not self.shows(client, number):
                self.faults["wrong or missing pictures"] += 1
            if number == 0:
                await self.choose_a_time(client, rng)
                if not await self.read(rng):
                    break
            number, began = (number + 1) % len(STEPS), time.monotonic()
            click_step(client, number)
            await self.wait(client, "A step", began, functools.partial(self.shows, client, number))
        self.faults["dropped"] += client.listening.done()
        client.close()

    def chromium(self, browser):
        """It comes in the middle of the rush."""
        app = harness["App"](browser.new_context(viewport={"width": 1280, "height": 720}), self.url)
        app.page.set_default_timeout(300_000)
        time.sleep(ARRIVAL_SECONDS / 2)
        app.page.goto(f"{self.url}?drawer=lessons&lesson={LESSON}", wait_until="commit")
        plot = app.page.wait_for_function(FIRST_PLOT_JS, polling=200).json_value()
        paint = app.page.evaluate(
            "performance.getEntriesByName('first-contentful-paint')[0].startTime"
        )
        self.waits["The frame, in Chromium"].append(paint / 1000)
        self.waits["The first plot, in Chromium"].append(plot)
        number = 0
        while time.monotonic() + READING_SECONDS[1] < self.end:
            time.sleep(statistics.mean(READING_SECONDS))
            number = (number + 1) % len(STEPS)
            app.page.locator(".lesson-step button").nth(number).click()
            app.settle()
        self.faults["dropped"] += app.page.locator("#lost").is_visible()
        self.faults["errors in Chromium"] += len(app.faults + app.errors())
        app.page.close()

    def check_slices(self):
        for t, line in self.slices:
            error = abs(solution()(np.array(line["s"]), t)) - line["abs"]
            self.faults["wrong or missing pictures"] += int(not abs(error).max() < 2e-6)


async def lecture(server, views, count, seconds):
    """The hall, and the memory of the server and of its workers, every two seconds."""

    def real_student():
        with sync_playwright() as playwright:
            hall.chromium(harness["launch"](playwright))

    hall, sizes = Hall(server.url, views, seconds), []
    everybody = asyncio.gather(
        *map(hall.student, range(count - 1)), asyncio.to_thread(real_student)
    )
    while not everybody.done():
        sizes.append(megabytes(server))
        await asyncio.wait([everybody], timeout=2)
    await everybody
    return hall, np.max(sizes, 0)


def megabytes(server):
    main = psutil.Process(server.process.pid)
    workers = sum(child.memory_info().rss for child in main.children())
    return np.array([main.memory_info().rss, workers]) / 1e6


def started(folder, name):
    """A server that has started its workers, and has had no visitor."""
    os.environ.setdefault(serve.ALLOCATOR, "malloc")  # as the command `nutm serve` does
    server = harness["Server"](
        Path(folder) / name, "--workers", "2", grace=SESSION_GRACE_MS // 1000
    )
    process, used = psutil.Process(server.process.pid), None
    while used != (used := sum(int(one.cpu_times().user) for one in process.children())):
        time.sleep(10)
    return server


def report(hall, count):
    print(f"\n| A hall of {count} | Median | Worst | Count |\n" + "| --- " * 4 + "|")
    for what, waits in hall.waits.items():
        print(f"| {what} | {statistics.median(waits):.2f} | {max(waits):.2f} | {len(waits)} |")
    print("\nFaults:", dict(+hall.faults) or "none", flush=True)


def main(count=100, seconds=300):
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the server is stopped too
    with tempfile.TemporaryDirectory() as folder:
        server = started(folder, "rehearsal.txt")
        try:
            size, page, surface = asyncio.run(page_cost(server))
            print(f"A page: {page:.2f} s, or {page / surface:.1f} surfaces of {surface:.2f} s.")
            print(f"The first sends {size / 1e6:.2f} MB.", flush=True)
            if not count:
                return 0
            views = asyncio.run(rehearsal(server.url))
            server.stop()
            server = started(folder, "hall.txt")
            before, load = megabytes(server), os.getloadavg()[0]
            hall, most = asyncio.run(lecture(server, views, count, seconds))
            left = time.monotonic()
            print(f"The machine's load: {load:.1f} before, {os.getloadavg()[1]:.1f} during.")
            hall.check_slices()
            report(hall, count)
            time.sleep(max(left + AFTERWARDS_SECONDS - time.monotonic(), 0))
            print("\n| MB | Before | At most | Two minutes after |\n" + "| --- " * 4 + "|")
            for row in zip(
                ("The server", "Its workers"), before, most, megabytes(server), strict=True
            ):
                print("| {} | {:.0f} | {:.0f} | {:.0f} |".format(*row))
        finally:
            server.stop()
            if "Traceback" in (log := server.log.read_text()):
                print(log)
    return 1 if +hall.faults else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
