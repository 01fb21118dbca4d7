"""The web server behind `nutm serve`."""

import gc
import ipaddress
import re
import signal
import socket
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import psutil
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.server.util import bind_sockets, create_hosts_allowlist
from bokeh.settings import settings
from panel.io.application import build_applications
from panel.io.server import get_static_routes
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop

from dashboard import jobs, paths, scripts
from dashboard.page import warm_up
from dashboard.page.entrance import Entrance, session
from dashboard.page.gallery import add_own_presets
from dashboard.views.lessons import files

# A closed tab's session is dropped after this long. It also bounds the time from a session's
# making to its websocket, so it must allow for scripts that are still crossing a slow network.
SESSION_GRACE_MS = 45_000
SESSION_CHECK_MS = 2_000
# Well above the largest file that is read: a larger message drops the connection unexplained.
LARGEST_MESSAGE = 100 * 2**20
# A browser keeps up to seven open, and macOS lets a process have 256 unless it asks for more.
CONNECTIONS = 8192
# Of the websocket, by zlib. A higher level takes longer, and gains nothing on a picture.
COMPRESSION = 1
# The threads that talk to the workers wait this long for the interpreter, several times a job.
SWITCH_SECONDS = 0.0005
# New objects between collections. Python's 700 would spend a twentieth of a page's making on them.
YOUNG_OBJECTS = 50_000


def serve(
    port: int = 5006,
    address: str = "localhost",
    show: bool = True,
    *,
    workers: int | None = None,
    prefix: str = "",
    origins: Sequence[str] = (),
    lessons: Path | None = None,
    presets: Path | None = None,
) -> None:
    """Serve the dashboard until interrupted.

    Parameters
    ----------
    port, address
        Where to listen. Port 0 takes a free one.
    show
        Whether to open the page in a browser.
    workers
        How many jobs run at once. By default one for each core, and eight at most.
    prefix
        The path of the page, such as "/nls".
    origins
        Further hosts, as "name" or "name:port", whose pages may connect.
    lessons, presets
        Folders with files to add to the lessons and to the gallery.

    Raises
    ------
    OSError
        If the address or the port cannot be had.
    """
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.set_threshold(YOUNG_OBJECTS)
    _allow_connections()
    settings.perform_document_validation = False  # a check for developers, on every page
    # Bokeh's defaults. Left unset, each is looked up in the environment for every model.
    settings.simple_ids, settings.serialize_include_defaults = True, False
    paths.OWN.lessons, paths.OWN.presets = lessons, presets
    jobs.pool(workers)
    for fault in files.read()[1]:
        print(fault, file=sys.stderr)
    add_own_presets()
    warm_up()
    scripts.pack_ahead()
    sockets, port = bind_sockets(address, port)
    allowed = create_hosts_allowlist(_origins(address, port, origins), port)
    application = _application(prefix, allowed)
    (http := HTTPServer(application)).add_sockets(sockets)
    server = BaseServer(IOLoop.current(), application, http)
    own, *others = links(address, port, prefix)
    print(f"The dashboard is at {own}. Ctrl+C stops it.", flush=True)
    if others:
        print(f"Students on your network open {' or '.join(others)}", flush=True)
    loop = server.io_loop.asyncio_loop
    for order in (signal.SIGINT, signal.SIGTERM):  # not by an exception, which a finalizer swallows
        signal.signal(order, lambda *_: loop.call_soon_threadsafe(loop.stop))
    server.start()
    if show:
        loop.run_in_executor(None, webbrowser.open, own)
    server.io_loop.start()


def _allow_connections() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = CONNECTIONS if hard == resource.RLIM_INFINITY else min(CONNECTIONS, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _application(prefix: str, origins: list[str]) -> BokehTornado:
    """What `pn.serve` would make, but for our own answers to the page and to its scripts."""
    application = BokehTornado(
        build_applications({"/": session}),
        prefix=prefix,
        extra_patterns=get_static_routes({}),
        extra_websocket_origins=origins,
        websocket_max_message_size_bytes=LARGEST_MESSAGE,
        websocket_compression_level=COMPRESSION,
        compress_response=True,
        unused_session_lifetime_milliseconds=SESSION_GRACE_MS,
        check_unused_sessions_milliseconds=SESSION_CHECK_MS,
    )
    page = dict(application_context=application.applications["/"], bokeh_websocket_path="")
    routes = [("/", Entrance, page), *scripts.ROUTES]
    application.add_handlers(".*", [(re.escape(prefix) + path, *rest) for path, *rest in routes])
    return application


def links(address: str, port: int, prefix: str = "") -> list[str]:
    """The page's address for this machine, and then those for other machines."""
    hosts = [f"[{address}]" if ":" in address else address]
    if _everywhere(address):
        hosts = ["[::1]" if ":" in address else "localhost", *_own_addresses(address)]
    return [f"http://{host}:{port}{prefix}/" for host in hosts]


def _own_addresses(address: str) -> list[str]:
    """Those of the interfaces that are up, in the family of `address`; else the machine's name."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    down = {name for name, interface in psutil.net_if_stats().items() if not interface.isup}
    found = [
        ipaddress.ip_address(entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == family and name not in down
    ]
    usable = [one for one in found if not (one.is_loopback or one.is_link_local)]
    return [f"[{one}]" if one.version == 6 else str(one) for one in usable] or [
        socket.gethostname()
    ]


def _everywhere(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_unspecified
    except ValueError:
        return False


def _origins(address: str, port: int, more: Sequence[str]) -> list[str]:
    """The hosts whose pages may connect, beside the one that the browser asked for the page."""
    if _everywhere(address) and not more:  # the machine's names are unknown
        return ["*"]
    hosts = {"localhost", "127.0.0.1"} | ({address} if ":" not in address else set())
    return [f"{host}:{port}" for host in sorted(hosts)] + list(more)
