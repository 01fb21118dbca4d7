"""How `nutm serve` answers a request for the page: the frame at once, and the rest in its turn."""

import asyncio
from contextvars import ContextVar

from panel.io.server import DocHandler

from dashboard.page import Opening, create_page, opening_store
from dashboard.page.frame import frame

# Making a page takes the server's one thread. Before each, it has this long to send the newcomer's
# scripts, and to answer those who are already in.
GAP_SECONDS = 0.04

_turn = asyncio.Lock()
_framed: ContextVar[Opening | None] = ContextVar("framed", default=None)  # by this request


def session() -> None:
    """The application, whose page the `Entrance` has begun."""
    create_page(_framed.get())


class Entrance(DocHandler):
    """The browser loads its scripts while it waits, so it connects as soon as it has a session.

    However long the queue is, no session then outlives its grace before its visitor comes.
    """

    left = False

    async def get(self) -> None:
        self.set_header("Cache-Control", "no-store")  # the ending is good for one session
        self.set_header("X-Accel-Buffering", "no")  # or nginx would hold the frame back
        arguments = self.request.arguments
        _framed.set(opening := opening_store(arguments))
        self.write(frame(opening[0], welcome=not arguments))
        self.flush()
        async with _turn:
            await asyncio.sleep(0 if self.left else GAP_SECONDS)
            if self.left:
                return
            made = await self.get_session()
            document = made.document
            self.finish(document.template.render(document.template_variables, doc=made))

    def on_connection_close(self) -> None:
        self.left = True
