"""Two mends to the way Panel 1.9 writes to a browser."""

import logging
from typing import Any

from panel.io import document as outbox
from tornado.websocket import WebSocketClosedError

_dispatch = getattr(outbox, "_dispatch_msgs", None)


async def _dispatch_all(document: Any) -> None:
    """Panel strands a message that is queued just as the previous ones finish.

    The earlier task clears the flag that tells the later one that there is something to send.
    """
    assert _dispatch is not None
    if document in outbox._WRITE_MSGS:
        outbox._WRITE_BLOCK[document] = True
    await _dispatch(document)


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes while an update is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def mend_delivery() -> None:
    logging.getLogger("asyncio").addFilter(_worth_logging)
    if _dispatch is not None:
        outbox._dispatch_msgs = _dispatch_all
