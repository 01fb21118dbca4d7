"""Patches to the websocket between the server and a browser."""

from typing import Any

# Well above the largest file that is read: a larger message drops the connection unexplained.
LARGEST_MESSAGE = 100 * 2**20


def send_the_last_message() -> None:
    """Panel strands a message that is queued just as the previous ones finish.

    The earlier task clears the flag that tells the later one that there is something to send. A
    plot is then left stale, or a progress bar never ends.
    """
    from panel.io import document as outbox

    dispatch = outbox._dispatch_msgs

    async def dispatch_all(document: Any) -> None:
        if document in outbox._WRITE_MSGS:
            outbox._WRITE_BLOCK[document] = True
        await dispatch(document)

    outbox._dispatch_msgs = dispatch_all


def accept_large_uploads() -> None:
    """Under `panel serve` an app cannot set the largest message, and a file of 16 MB passes it."""
    from bokeh.server.views.ws import WSHandler

    WSHandler.max_message_size = LARGEST_MESSAGE
