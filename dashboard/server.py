"""The web server behind `nutm serve`."""

import gc
import ipaddress
import signal
import socket
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import panel as pn
import psutil
from bokeh.settings import settings

from dashboard import jobs, paths
from dashboard.page import TITLE, create_page, warm_up
from dashboard.page.gallery import add_own_presets
from dashboard.views.lessons import files

# A closed tab's session is dropped after this long. It also bounds the time from a page's
# request to its websocket, so it must allow for a whole class that opens the page at once.
SESSION_GRACE_MS = 45_000
SESSION_CHECK_MS = 2_000
# Well above the largest file that is read: a larger message drops the connection unexplained.
LARGEST_MESSAGE = 100 * 2**20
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
    settings.perform_document_validation = False  # a check for developers, on every page
    paths.OWN.lessons, paths.OWN.presets = lessons, presets
    jobs.pool(workers)
    for fault in files.read()[1]:
        print(fault, file=sys.stderr)
    add_own_presets()
    warm_up()
    server = pn.serve(
        {"/": create_page},
        port=port,
        address=address,
        prefix=prefix,
        title=TITLE,
        show=False,
        start=False,
        verbose=False,
        websocket_origin=_origins(address, port, origins),
        websocket_max_message_size=LARGEST_MESSAGE,
        unused_session_lifetime_milliseconds=SESSION_GRACE_MS,
        check_unused_sessions_milliseconds=SESSION_CHECK_MS,
    )
    own, *others = links(address, server.port, prefix)
    print(f"The dashboard is at {own}. Ctrl+C stops it.", flush=True)
    if others:
        print(f"Students on your network open {' or '.join(others)}", flush=True)
    loop = server.io_loop.asyncio_loop
    # Not by an exception, which a finalizer would swallow. Panel does the same for Ctrl+C.
    signal.signal(signal.SIGTERM, lambda *_: loop.call_soon_threadsafe(loop.stop))
    server.start()
    if show:
        loop.run_in_executor(None, webbrowser.open, own)
    server.io_loop.start()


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
