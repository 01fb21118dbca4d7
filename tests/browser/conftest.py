"""One server and one Chromium for all browser tests.

`app` is a fresh browser tab, and `new_app` opens more. A test fails if a tab reports a script
error or asks for anything off loopback, or if the server logs a traceback meanwhile.
"""

import base64
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
# Seconds; generous, since nothing here measures speed.
PATIENCE = float(os.environ.get("BROWSER_PATIENCE", 60))

# The log tells when a tab's store is freed, by the x that the tab was opened with, and on a
# signal how many bytes are cached.
SERVE = """
import signal, sys, weakref
from dashboard import cli, jobs, server, url

def read(store, arguments, read=url.read):
    refused = read(store, arguments)
    weakref.finalize(store, sys.stdout.write, f"released {store.x}\\n")
    return refused

url.read = read
if hasattr(signal, "SIGUSR1"):
    signal.signal(signal.SIGUSR1, lambda *_: print("cached", jobs.pool().cache.currsize))
server.SESSION_GRACE_MS = int(sys.argv[1])
cli.main(["serve", "--address", "127.0.0.1", "--no-show", *sys.argv[2:]])
"""
# The page's models, without those of a plot that was replaced. Listing them takes a tenth of a
# second, so the list is kept until the document changes.
MODELS_JS = """window.models = () => {
  const page = Bokeh.documents[0]
  if (!("listed" in window)) page.on_change(() => window.listed = null)
  return window.listed ??= page.roots().flatMap((root) => [...root.references()])
}"""
# Arrays go as the bytes of doubles. Number by number, one picture would take over half a second.
DATA_JS = """name => {
  const source = models().find((model) => model.name == name)
  if (source == null) return null
  const base64 = ({buffer}) => {
    const bytes = new Uint8Array(buffer), letters = []
    for (let at = 0; at < bytes.length; at += 8192)
      letters.push(String.fromCharCode.apply(null, bytes.subarray(at, at + 8192)))
    return btoa(letters.join(""))
  }
  const plain = (v) => ArrayBuffer.isView(v)
    ? {shape: v.shape ?? [v.length], bytes: base64(new Float64Array(v))}
    : v?.length != null && typeof v != "string" ? Array.from(v, plain) : v
  const entries = source.data instanceof Map ? [...source.data] : Object.entries(source.data)
  return Object.fromEntries(entries.map(([key, column]) => [key, plain(column)]))
}"""
FIELDS_JS = """name => {
  const glyph = models().find((model) => model.data_source?.name == name)?.glyph
  return glyph && [glyph.x.field, glyph.y.field]
}"""
PIXEL_JS = """([name, x, y]) => {
  const view = [...Bokeh.index.all_views()].find((view) => view.model.name == name)
  const box = view.canvas_view.el.getBoundingClientRect()
  return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """The dashboard in a process of its own, on a free loopback port.

    `options` are those of `nutm serve`, or of another `command` for Python. A closed tab is
    released after `grace` seconds.
    """

    def __init__(self, log, *options, command=None, grace=10):
        self.port = port = free_port()
        command = command or ["-c", SERVE, str(1000 * grace)]
        self.url, self.log = f"http://127.0.0.1:{port}/", Path(log)
        with self.log.open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-u", *command, *options, "--port", str(port)],
                cwd=ROOT,
                stdout=output,
                stderr=output,
            )
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    return
            time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self):
        self.process.terminate()
        self.process.wait()


def launch(playwright, *options):
    """The system's Chromium (or $CHROMIUM) if there is one, else Playwright's."""
    names = "chromium-headless-shell", "chromium", "chromium-browser"  # the lightest first
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    # Only loopback resolves. Intercepting requests instead would turn the browser's cache off.
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    return playwright.chromium.launch(
        executable_path=found, args=[offline, "--enable-unsafe-swiftshader", *options]
    )


def _array(column):
    if isinstance(column, dict):
        return np.frombuffer(base64.b64decode(column["bytes"])).reshape(column["shape"])
    if column and isinstance(column[0], dict | list):
        return [_array(item) for item in column]
    return np.array(column)


class App:
    """A browser tab on the dashboard. `page` is Playwright's."""

    def __init__(self, context, url):
        self.url, self.faults = url, []
        self.page = page = context.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.add_init_script(MODELS_JS)
        page.on("pageerror", lambda error: self.faults.append(f"script error: {error.stack}"))
        page.on("console", lambda m: m.type == "error" and self.faults.append(f"console: {m.text}"))
        page.on("request", self._check)

    def _check(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname != "127.0.0.1":
            self.faults.append(f"request off loopback: {request.url}")

    def open(self, **state):
        """Load the page with this state in its URL, as in open(preset="breather", dark="true")."""
        self.page.goto(f"{self.url}?{urlencode(state)}")
        self.page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle")
        return self

    def state(self):
        """The state that the address bar carries, as text."""
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query, True))

    def tab(self, title):
        """Press a tab, or another button of the header."""
        self.page.locator("nav button").get_by_text(title, exact=True).click()

    def field(self, name):
        """The visible control of a store parameter, or of a named constant."""
        return self.page.locator(f".field-{name}").locator("visible=true")

    def choose(self, name, label):
        """Press the control's button, or pick its option, with this label."""
        field = self.field(name)
        field.wait_for()
        if field.locator("select").count():
            field.locator("select").select_option(label=label)
        else:
            field.get_by_role("button", name=label, exact=True).click()

    def type(self, name, text, box=0):
        entry = self.field(name).locator("input[type=text]").nth(box)
        entry.fill(str(text))
        entry.press("Enter")

    def data(self, name):
        """The columns of the ColumnDataSource with this name, as the browser has them; or None."""
        columns = self.page.evaluate(DATA_JS, name)
        return columns and {key: _array(column) for key, column in columns.items()}

    def columns(self, name):
        """x and y of the layer of a HoloViews figure whose data source has this name."""
        data = self.data(name)
        return [data[field].astype(float) for field in self.page.evaluate(FIELDS_JS, name)]

    def model(self, name, path):
        """An attribute of a named Bokeh model, as in model("abs-plot", "x_range.start")."""
        script = f"name => Bokeh.documents[0].get_model_by_name(name).{path}"
        return self.page.evaluate(script, name)

    def pixel(self, plot, x, y):
        """Where on the page a point of the named figure is, for `page.mouse`."""
        return self.page.evaluate(PIXEL_JS, [plot, x, y])

    def until(self, check):
        """Repeat `check` until it neither fails nor returns False, and return what it returns."""
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                result = check()
                assert result is None or np.all(result), "the condition never held"
                return result
            except (AssertionError, LookupError, TypeError, ValueError):
                if self.faults or time.monotonic() > deadline:
                    raise
            self.page.wait_for_timeout(100)

    def settle(self):
        """Wait until no view has been computing for a little while. Prefer `until` for values."""
        calm, deadline = 0, time.monotonic() + PATIENCE
        while calm < 4:
            assert time.monotonic() < deadline, f"the page never settled at {self.state()}"
            calm = 0 if self.page.locator(".progress.busy").count() else calm + 1
            self.page.wait_for_timeout(100)

    def errors(self):
        """The error messages on show."""
        return self.page.locator(".error > div").locator("visible=true").all_inner_texts()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("server") / "log.txt")
    yield running
    running.stop()


@pytest.fixture
def new_server(tmp_path):
    """Starts another `Server`, with options of its own."""
    started = []

    def start(*options, **more):
        started.append(Server(tmp_path / f"server{len(started)}.txt", *options, **more))
        return started[-1]

    yield start
    for running in started:
        running.stop()


@pytest.fixture(name="free_port")
def port_finder():
    return free_port


@pytest.fixture(scope="package")
def context(server):
    # Not for the session: while Playwright is open, its event loop bars asyncio.run in other tests.
    with sync_playwright() as playwright:
        browser = launch(playwright, "--process-per-site")
        shared = browser.new_context(viewport={"width": 1280, "height": 720})
        # This tab keeps the site's one process alive, with the scripts that it has compiled.
        shared.new_page().goto(f"{server.url}metadata")
        yield shared


@pytest.fixture
def new_app(server, context):
    apps, logged = [], len(server.log.read_text())

    def open_tab(url=None, **device):
        """`device` has options of Playwright's `new_context`, such as a viewport."""
        own = context.browser.new_context(**device) if device else context
        apps.append(App(own, url or server.url))
        return apps[-1]

    yield open_tab
    faults = [fault for app in apps for fault in app.faults]
    for app in apps:
        app.page.close()
        if app.page.context is not context:
            app.page.context.close()
    log = server.log.read_text()[logged:]
    assert not faults, "\n".join(faults)
    assert "Traceback" not in log, log


@pytest.fixture
def app(new_app):
    return new_app()
