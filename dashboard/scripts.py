"""The libraries' scripts, which are most of what a new visitor downloads.

Each is compressed once, for all visitors. `panel serve --plugins dashboard.scripts` takes `ROUTES`.
"""

import asyncio
import functools
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import brotli
import deflate
import panel as pn
from bokeh.server.views.static_handler import StaticHandler
from bokeh.settings import settings
from panel.io.resources import Resources, bundle_resources
from tornado.web import HTTPError, RequestHandler

# No plot uses WebGL. No widget is a table either, but Panel's script does not start without them.
COMPONENTS = ["bokeh", "bokeh-widgets", "bokeh-tables", "bokeh-mathjax"]
# By their place under /static/.
FOLDERS = {
    "js": settings.bokehjs_path() / "js",
    "extensions/panel": Path(pn.__file__).parent / "dist",
}
# The better first. Browsers take Brotli only over HTTPS or from their own machine. Its highest
# quality would take ten seconds. libdeflate's gzip is 5% smaller than Python's.
ENCODINGS: dict[str, Callable[[bytes], bytes]] = {
    "br": functools.partial(brotli.compress, quality=9),
    "gzip": lambda script: bytes(deflate.gzip_compress(script, 10)),
}
DAY = 24 * 3600

_packer = ThreadPoolExecutor(1)


@functools.cache
def tags() -> str:
    """The HTML that loads them. Its addresses are relative, and change with each release."""
    versioned = dict(mode="server", root_url="/", path_versioner=StaticHandler.append_version)
    resources = Resources(components=COMPONENTS, **versioned)
    javascript, _ = bundle_resources(None, resources, enable_mathjax=True)
    return javascript


def pack_ahead() -> None:
    """Begin to compress those of the opening page."""
    for encoding in ENCODINGS:
        for place, path in _files().items():
            if f'"static/{place}' in tags():
                _packed(path, encoding)


@functools.cache
def _files() -> dict[str, Path]:
    return {
        f"{place}/{path.relative_to(folder).as_posix()}": path
        for place, folder in FOLDERS.items()
        for path in folder.rglob("*.js")
    }


@functools.cache
def _packed(path: Path, encoding: str) -> Future[bytes]:
    return _packer.submit(lambda: ENCODINGS[encoding](path.read_bytes()))


class ScriptHandler(RequestHandler):
    async def get(self, place: str) -> None:
        if (path := _files().get(place)) is None:
            raise HTTPError(404)
        days = 365 if "v" in self.request.arguments else 1
        self.set_header("Cache-Control", f"public, max-age={days * DAY}")
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        accepted = self.request.headers.get("Accept-Encoding", "")
        if encoding := next((name for name in ENCODINGS if name in accepted), None):
            self.set_header("Content-Encoding", encoding)
            self.write(await asyncio.wrap_future(_packed(path, encoding)))
        else:
            self.write(path.read_bytes())

    head = get


ROUTES: list[tuple[str, type, dict[str, object]]] = [
    (rf"/static/((?:{'|'.join(FOLDERS)})/.*\.js)", ScriptHandler, {})
]
