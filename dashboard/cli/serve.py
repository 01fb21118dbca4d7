"""The command `nutm serve`. Panel is loaded only when it runs."""

import errno
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

EXAMPLES = "  nutm serve --port 8080 --no-show\n"


def _port(text: str) -> int:
    if not re.fullmatch("[0-9]{1,5}", text) or int(text) > 65535:
        raise ArgumentTypeError(f"a port is a number up to 65535, not {text!r}")
    return int(text)


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=_port, default=5006, metavar="N", help="the port (5006)")
    add("--address", default="localhost", metavar="A", help="where to listen (localhost)")
    add("--no-show", dest="show", action="store_false", help="do not open a browser")


def run(options: Namespace) -> int:
    from dashboard import server

    try:
        server.serve(port=options.port, address=options.address, show=options.show)
    except OSError as error:
        hint = "; choose another with --port" if error.errno == errno.EADDRINUSE else ""
        raise OSError(
            f"cannot serve on {options.address}, port {options.port}: {error.strerror}{hint}"
        ) from None
    return 0
