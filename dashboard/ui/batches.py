"""Sending a page to the browser in a few batches.

Streamlit sends each element as it is made, and the browser renders the page again whenever one
arrives. The first chart would queue behind those renders.
"""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

LONGEST_WAIT = 0.1
_PARTS_OF_A_PAGE = (
    *("new_session", "page_info_changed", "navigation", "page_config_changed"),
    *("delta", "ref_hash"),
)


class BatchedPages:
    """Delays messages to a browser by ``LONGEST_WAIT`` seconds at most, and keeps their order."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "websocket":
            return await self._app(scope, receive, send)
        outbox = _Outbox(send)
        try:
            return await self._app(scope, receive, outbox.send)
        finally:
            outbox.stop_timer()


class _Outbox:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._waiting: list[Message] = []
        self._sending = asyncio.Lock()
        self._timer: asyncio.Task[None] | None = None
        self._has_page = self._has_chart = False

    async def send(self, message: Message) -> None:
        self._waiting.append(message)
        if not self._can_wait(message):
            self.stop_timer()
            await self._send_waiting()
        elif self._timer is None:
            self._timer = asyncio.create_task(self._send_later())

    def stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _can_wait(self, message: Message) -> bool:
        """A batch ends with a run's start, its first chart, or its end."""
        content = ForwardMsg.FromString(message.get("bytes") or b"")
        # A first page is quicker as it comes, since each new kind of element has code to fetch.
        if not self._has_page:
            self._has_page = content.HasField("script_finished")
            return False
        if content.HasField("new_session"):
            self._has_chart = False
        # A large element that the browser has seen before is sent as its hash.
        is_chart = content.delta.new_element.HasField("plotly_chart") or content.ref_hash
        if is_chart and not self._has_chart:
            self._has_chart = True
            return False
        return content.WhichOneof("type") in _PARTS_OF_A_PAGE

    async def _send_later(self) -> None:
        await asyncio.sleep(LONGEST_WAIT)
        self._timer = None
        # The visitor has left, which Streamlit learns from its own end of the connection.
        with suppress(OSError, RuntimeError):
            await self._send_waiting()

    async def _send_waiting(self) -> None:
        async with self._sending:
            batch, self._waiting = self._waiting, []
            for message in batch:
                await self._send(message)
