"""Mends to the way Panel 1.9 and Bokeh 3.9 write to a browser."""

import base64
import gzip
import logging
from typing import Any

from bokeh.core.serialization import Serializer
from panel.io import document as outbox
from tornado.websocket import WebSocketClosedError

SMALL_BYTES = 2**14

_dispatch = getattr(outbox, "_dispatch_msgs", None)
_attach = getattr(Serializer, "_encode_bytes", None)


def _encode_bytes(serializer: Serializer, data: bytes | memoryview) -> Any:
    """A small array goes inside its message. Attached, it would cost two websocket frames."""
    assert _attach is not None
    if memoryview(data).nbytes > SMALL_BYTES:
        return _attach(serializer, data)
    return {
        "type": "bytes",
        "data": base64.b64encode(gzip.compress(bytes(data), 0, mtime=1)).decode(),
    }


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
    if _attach is not None:
        Serializer._encode_bytes = _encode_bytes
