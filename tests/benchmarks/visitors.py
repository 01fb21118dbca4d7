"""Many visitors on one server: `python tests/benchmarks/visitors.py [STUDENTS [SECONDS [0]]]`.

It times a newcomer beside two hard tabs, which a final 0 leaves out, and then a class.

A light client speaks Bokeh's protocol on a websocket and draws nothing. The server does all for it
that it does for a browser. Its times end when the picture has arrived.
"""

import asyncio
import base64
import functools
import gzip
import json
import re
import runpy
import signal
import statistics
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

import nutm_core as nutm
from dashboard.store import Store

chromium = runpy.run_path(str(Path(__file__).with_name("browser.py")))
harness = chromium["harness"]

PRESET, MOVE_SECONDS, FULL_ROWS = "soliton-and-radiation", 10, 128
MAP_PIXELS = {"inner_width": 340, "inner_height": 220}  # as in a window of 1280 × 720
PATIENCE = 120  # seconds, after which a picture counts as lost
# Each keeps both cores busy until its budget ends.
HARD = (
    dict(q0="exp(-(x-9)^2)", x_range="0,1e9", t_range="0,1e8", tol=1e-12),
    dict(q0="6exp(-(x-8)^2)", boundary="neumann", x_range="0,400", t_range="0,60", tol=1e-12),
)


@dataclass
class Shown:
    """A picture of |q|: when it came, its last row, and whether it is a full one."""

    when: float
    row: np.ndarray
    full: bool


def parts(tree):
    """Every dictionary in a piece of JSON."""
    if isinstance(tree, dict):
        yield tree
    if isinstance(tree, dict | list):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from parts(branch)


class Client:
    def __init__(self):
        self.shown, self.began = [], time.monotonic()

    async def open(self, url, **state):
        reply = await AsyncHTTPClient().fetch(f"{url}?{urlencode(state)}", request_timeout=PATIENCE)
        token = re.search(r'"token":"([^"]+)"', reply.body.decode())[1]
        patience = dict(connect_timeout=PATIENCE, request_timeout=PATIENCE)
        address = HTTPRequest(url.replace("http", "ws") + "ws", **patience)
        self.socket = await websocket_connect(
            address, subprotocols=["bokeh", token], max_message_size=2**27
        )
        await self.receive()
        self.send("PULL-DOC-REQ", {})
        while (message := await self.receive())[0] != "PULL-DOC-REPLY":
            pass
        _, content, buffers = message
        models = [part for part in parts(content) if part.get("type") == "object" and "id" in part]

        def having(key, value):
            return [one for one in models if value in _listed(one.get("attributes", {}).get(key))]

        (source,), (plot,) = having("name", "abs"), having("name", "abs-plot")
        self.source = source["id"]
        self.note(source["attributes"]["data"], buffers)
        for row in having("css_classes", "field-rho"):
            self.slider = next(one["id"] for one in parts(row) if one.get("name") == "Slider")
        for name, pixels in MAP_PIXELS.items():
            self.change(plot["id"], name, pixels)
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self.patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})
        self.listening = asyncio.create_task(self.listen())
        return self

    def send(self, kind, content):
        for frame in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(frame))

    def patch(self, event):
        self.send("PATCH-DOC", {"events": [event]})

    def change(self, model, name, value):
        self.patch({"kind": "ModelChanged", "model": {"id": model}, "attr": name, "new": value})

    async def receive(self):
        read = self.socket.read_message
        header, _, content = [json.loads(await read()) for _ in range(3)]
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            name = json.loads(await read())["id"]
            buffers[name] = await read()
        return header["msgtype"], content, buffers

    async def listen(self):
        while True:
            _, content, buffers = await self.receive()
            for event in content.get("events", ()):
                if event.get("model", {}).get("id") == self.source:
                    self.note(event.get("new") or event.get("data"), buffers)

    def note(self, data, buffers):
        columns = dict(data["entries"])
        if columns["image"]:
            image, (done,) = columns["image"][0], columns["done"]
            raw = image["array"]["data"]
            raw = buffers[raw["id"]] if isinstance(raw, dict) else base64.b64decode(raw)
            raw = gzip.decompress(raw) if raw.startswith(b"\x1f\x8b\x08") else raw
            values = np.frombuffer(raw, image["dtype"]).reshape(image["shape"])
            full = done == 1 and len(values) >= FULL_ROWS
            self.shown.append(Shown(time.monotonic(), values[-1].copy(), full))

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := next(filter(condition, self.shown), None)):
            if self.listening.done() or time.monotonic() > deadline:
                return None
            await asyncio.sleep(0.05)
        return found

    def close(self):
        self.listening.cancel()
        self.socket.close()


def _listed(value):
    return value if isinstance(value, list) else [value]


def spread(seconds):
    return f"{statistics.median(seconds):.2f} ({max(seconds):.2f})" if seconds else "none"


async def newcomer(url, number):
    """Seconds from the request to the full picture of the paper's example, never seen before."""
    client = await Client().open(url, q0=f"{1 + number / 1000}*x*exp(-x^2)")
    picture = await client.until(lambda shown: shown.full)
    client.close()
    await asyncio.sleep(2)
    return client.shown[0].when - client.began, picture.when - client.began


async def beside_hard_tabs(url):
    await newcomer(url, 0)
    alone = [await newcomer(url, number) for number in range(1, 6)]
    hard = [await Client().open(url, **state) for state in HARD]
    await asyncio.sleep(5)
    beside = [await newcomer(url, number) for number in range(6, 11)]
    assert not any(shown.full for client in hard for shown in client.shown), "they were not hard"
    for client in hard:
        client.close()
    print("| A newcomer | First picture | Full picture |\n| --- | --- | --- |")
    for title, times in (("Alone", alone), ("Beside two hard tabs", beside)):
        print(f"| {title} | {' | '.join(map(spread, zip(*times, strict=True)))} |", flush=True)


@functools.cache
def truth(rho):
    """|q| at the window's last time, on a fine grid, from a solver in this process."""
    store = Store(preset=PRESET, rho=rho)
    return abs(nutm.solve(store.problem, 1e-6)(np.linspace(*store.x_range, 801), store.t_range[1]))


def distance(shown, rho):
    places = np.linspace(0, 1, shown.row.size)
    return abs(shown.row - np.interp(places, np.linspace(0, 1, 801), truth(rho))).max()


async def student(url, number, seconds):
    """Returns the client, and its moves as (when, ρ), the opening of the page first."""
    rng, client = np.random.default_rng(number), Client()
    moves = [(client.began, Store(preset=PRESET).rho)]
    await client.open(url, preset=PRESET)
    await client.until(lambda shown: True)
    await asyncio.sleep(rng.uniform(0, MOVE_SECONDS))
    for _ in range(seconds // MOVE_SECONDS):
        places = np.arange(-100, 101) / 20
        rho = float(rng.choice(places[abs(places - moves[-1][1]) >= 1]))
        moves.append((time.monotonic(), rho))
        client.change(client.slider, "value", rho)
        await asyncio.sleep(MOVE_SECONDS)
    await client.until(lambda shown: shown.full and shown.when > moves[-1][0] + 0.001)
    return client, moves


def judge(client, moves):
    """For each move, the seconds to its first and to its full picture; and the wrong pictures.

    A picture belongs to the latest move or, if it was already on its way, to the one before.
    """
    first, full, wrong = {}, {}, 0
    for shown in client.shown:
        made = [move for move in moves if move[0] < shown.when]
        when, rho = move = min(made[:-3:-1], key=lambda move: distance(shown, move[1]))
        exact = abs(shown.row[[0, -1]] - truth(rho)[[0, -1]]).max() < 3e-6
        overtaken = move != made[-1] and made[-1] in first
        if distance(shown, rho) > 0.1 or (shown.full and not exact) or overtaken:
            wrong += 1
            gaps = {rho: f"{distance(shown, rho):.1e}" for _, rho in made[-2:]}
            print(f"Wrong, {shown.when - made[-1][0]:.2f} s after a move:", end=" ")
            print(f"{shown.row.size} wide, {'full' if shown.full else 'rough'}, off by {gaps}")
            continue
        first.setdefault(move, shown.when - when)
        if shown.full:
            full.setdefault(move, shown.when - when)
    return [first.get(move) for move in moves], [full.get(move) for move in moves], wrong


def real_student(server, seconds):
    """One of the class in Chromium: the seconds from each click to the frame with a picture."""
    with sync_playwright() as playwright:
        context = harness["launch"](playwright).new_context(viewport={"width": 1280, "height": 720})
        app = harness["App"](context, server.url).open(preset=PRESET)
        app.until(lambda: app.model("abs", "get_length()"))
        app.page.evaluate(chromium["RECORD_JS"], "abs")
        times = []
        # Each far from the last: a click on the handle itself moves nothing.
        for share in 0.03 + 0.94 * (0.382 * np.arange(seconds // MOVE_SECONDS) % 1):
            due = time.monotonic() + MOVE_SECONDS
            chromium["slide"](app, "rho", share)
            times.append(chromium["seconds_until"](app, f"rows < {FULL_ROWS} || done == 1"))
            time.sleep(max(due - time.monotonic(), 0))
        return times


async def a_class(server, count, seconds):
    main, sizes, over = psutil.Process(server.process.pid), [], threading.Event()

    def weigh():
        while not over.wait(2):
            workers = sum(child.memory_info().rss for child in main.children())
            sizes.append((main.memory_info().rss / 2**20, workers / 2**20))

    threading.Thread(target=weigh, daemon=True).start()
    AsyncHTTPClient.configure(None, max_clients=count)
    *light, real = await asyncio.gather(
        *(student(server.url, number, seconds) for number in range(count - 1)),
        asyncio.to_thread(real_student, server, seconds),
    )
    over.set()
    for client, _ in light:
        client.close()
    first, full, wrong = zip(*(judge(*one) for one in light), strict=True)
    print(f"\n| A class of {count} | Time | Not before the next move |\n| --- | --- | --- |")
    for title, times in (
        ("First picture after opening", [one[0] for one in first]),
        ("Preview after a move", [wait for one in first for wait in one[1:]]),
        ("The same, drawn in Chromium", real),
        ("Full picture after a move", [wait for one in full for wait in one[1:]]),
    ):
        came = [seconds for seconds in times if seconds is not None]
        print(f"| {title} | {spread(came)} | {len(times) - len(came)} of {len(times)} |")
    lost = sum(one[-1] is None for one in full)
    print(f"\nWrong pictures: {sum(wrong)}. Students left without their last picture: {lost}.")
    print(
        "Most memory: {:.0f} MB in the server, {:.0f} MB in the workers.".format(*np.max(sizes, 0))
    )


def main(count=30, seconds=300, newcomers=1):
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the server is stopped too
    with tempfile.TemporaryDirectory() as folder:
        server = harness["Server"](Path(folder) / "log.txt", "--workers", "2", grace=45)
        try:
            time.sleep(6)  # for the workers to start
            print("Seconds: the median, and the worst.\n")
            if newcomers:
                asyncio.run(beside_hard_tabs(server.url))
            if count:
                asyncio.run(a_class(server, count, seconds))
        finally:
            server.stop()
            if "Traceback" in (log := server.log.read_text()):
                print(log)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
