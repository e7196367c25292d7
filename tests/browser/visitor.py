"""A visitor with no browser, who asks a server of our own for pages as Streamlit's client does."""

import asyncio
import time
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit

import psutil
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect


class Visitor:
    def __init__(self, socket):
        self._socket = socket
        self.errors = []

    async def ask(self, link):
        """Go to a link such as "/matrix?book=qbp", and do not wait for the page."""
        address, request = urlsplit(link), BackMsg()
        request.rerun_script.page_name = address.path.strip("/")
        request.rerun_script.query_string = address.query
        await self._socket.send(request.SerializeToString())

    async def read(self, until=None):
        """To the end of the page, or to the first message that holds those words."""
        while True:
            content = await self._socket.recv()
            message = ForwardMsg.FromString(content)
            element = message.delta.new_element
            if element.HasField("exception") or element.alert.format == Alert.ERROR:
                self.errors.append(element.alert.body or element.exception.message)
            if until and until.encode() in content:
                return
            finished = message.HasField("script_finished")
            if finished and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                assert not until, f"The page ended without '{until}': {self.errors}"
                return

    async def open(self, link):
        """The seconds until the whole page has come."""
        started = time.perf_counter()
        await self.ask(link)
        await self.read()
        return time.perf_counter() - started

    async def stay(self, link, seconds):
        await self.ask(link)
        with suppress(TimeoutError):
            await asyncio.wait_for(self.read(), seconds)


@asynccontextmanager
async def visiting(url):
    address = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
    async with connect(address, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:
        yield Visitor(socket)


def processes_of(url):
    """The server that this process started at that address, and its workers."""
    port = str(urlsplit(url).port)
    server = next(child for child in psutil.Process().children() if port in child.cmdline())
    return [server, *server.children(recursive=True)]
