"""Sending a page to the browser in a few batches, with the answer to a change ahead of them.

Streamlit sends each element as it is made, and the browser renders the page again whenever one
arrives. The news that a run has begun costs most, since it outdates every element. The first chart
would queue behind those renders.
"""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.RootContainer_pb2 import RootContainer

LONGEST_WAIT = 0.15
_PARTS_OF_A_PAGE = ("new_session", "navigation", "page_config_changed", "delta", "ref_hash")


class BatchedPages:
    """Delays messages to a browser by ``LONGEST_WAIT`` seconds, or twice that behind an answer.

    All but a new address keep their order, so a page ends as it would without this.
    """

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
        self._waiting: list[tuple[Message, ForwardMsg]] = []
        self._sending = asyncio.Lock()
        self._timer: asyncio.Task[None] | None = None
        self._page = ""
        self._has_page = self._has_chart = False

    async def send(self, message: Message) -> None:
        content = ForwardMsg.FromString(message.get("bytes") or b"")
        # Until the browser has a change's address, a second change would undo the first.
        if content.HasField("page_info_changed") and all(_opens_run(c) for _, c in self._waiting):
            return await self._send_all([message])
        self._waiting.append((message, content))
        if content.HasField("new_session"):
            self._has_chart = False
        if not self._can_wait(content):
            return await self._send_waiting()
        if _is_chart(content) and not self._has_chart:
            self._has_chart = True
            await self._send_answer()
        if self._waiting and self._timer is None:
            self._timer = asyncio.create_task(self._send_later())
        return None

    def stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _can_wait(self, content: ForwardMsg) -> bool:
        if content.HasField("navigation") and content.navigation.page_script_hash != self._page:
            self._page = content.navigation.page_script_hash
            return False
        # A first page is quicker as it comes, since each new kind of element has code to fetch.
        if not self._has_page:
            self._has_page = content.HasField("script_finished")
            return False
        return content.WhichOneof("type") in _PARTS_OF_A_PAGE or _opens_run(content)

    async def _send_answer(self) -> None:
        """Send the page as far as its first chart.

        A browser that has not heard of this run draws a copy in place and leaves the rest alone.
        The originals follow with the run, and change nothing on screen.
        """
        if not self._waiting[0][1].HasField("new_session"):
            return await self._send_waiting()
        self.stop_timer()
        return await self._send_all([m for m, content in self._waiting if _is_in_body(content)])

    async def _send_later(self) -> None:
        await asyncio.sleep(LONGEST_WAIT)
        self._timer = None
        # The visitor has left, which Streamlit learns from its own end of the connection.
        with suppress(OSError, RuntimeError):
            await self._send_waiting()

    async def _send_waiting(self) -> None:
        self.stop_timer()
        batch, self._waiting = self._waiting, []
        await self._send_all([message for message, _ in batch])

    async def _send_all(self, batch: list[Message]) -> None:
        async with self._sending:
            for message in batch:
                await self._send(message)


def _opens_run(content: ForwardMsg) -> bool:
    return content.HasField("new_session") or content.session_status_changed.script_is_running


def _is_chart(content: ForwardMsg) -> bool:
    # A large element that the browser has seen before is sent as its hash.
    return content.delta.new_element.HasField("plotly_chart") or bool(content.ref_hash)


def _is_in_body(content: ForwardMsg) -> bool:
    """Not the sidebar, a toast or a spinner."""
    is_in_main = content.metadata.delta_path[:1] == [RootContainer.MAIN]
    return is_in_main and not content.delta.HasField("new_transient")
