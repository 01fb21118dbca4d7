"""A patch to the way Panel writes to a browser."""

from typing import Any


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
