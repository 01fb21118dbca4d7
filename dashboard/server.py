"""The web server behind `nutm serve`."""

import ipaddress
import sys

import panel as pn

from dashboard import jobs
from dashboard.page import TITLE, create_page, warm_up

# A closed tab's session is dropped after this long. It also bounds the time from a page's
# request to its websocket, so it must allow for a slow first load.
SESSION_GRACE_MS = 10_000
SESSION_CHECK_MS = 2_000
# Well above the largest file that is read: a larger message drops the connection unexplained.
LARGEST_MESSAGE = 100 * 2**20
# The threads that talk to the workers wait this long for the interpreter, several times a job.
SWITCH_SECONDS = 0.0005


def serve(port: int = 5006, address: str = "localhost", show: bool = True) -> None:
    """Serve the dashboard at `/` until interrupted; `show` opens it in a browser."""
    sys.setswitchinterval(SWITCH_SECONDS)
    jobs.pool()
    warm_up()
    pn.serve(
        {"/": create_page},
        port=port,
        address=address,
        show=show,
        title=TITLE,
        websocket_origin=_origins(address, port),
        websocket_max_message_size=LARGEST_MESSAGE,
        unused_session_lifetime_milliseconds=SESSION_GRACE_MS,
        check_unused_sessions_milliseconds=SESSION_CHECK_MS,
    )


def _origins(address: str, port: int) -> list[str]:
    """The hosts whose pages may connect. On every interface the machine's names are unknown."""
    try:
        if ipaddress.ip_address(address).is_unspecified:
            return ["*"]
    except ValueError:
        pass
    hosts = {"localhost", "127.0.0.1"} | ({address} if ":" not in address else set())
    return [f"{host}:{port}" if port else host for host in sorted(hosts)]
