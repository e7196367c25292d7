import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from dashboard.ui import batches

CONTENTS = {
    "session": {"new_session": {}},
    "running": {"session_status_changed": {"script_is_running": True}},
    "menu": {"navigation": {}},
    "text": {"delta": {"new_element": {"markdown": {}}}},
    "chart": {"delta": {"new_element": {"plotly_chart": {}}}},
    "known": {"ref_hash": "abc"},
    "done": {"script_finished": "FINISHED_SUCCESSFULLY"},
    "file": {"file_urls_response": {}},
}
NAMES = {ForwardMsg(**content).SerializeToString(): name for name, content in CONTENTS.items()}
MESSAGES = {name: {"type": "websocket.send", "bytes": data} for data, name in NAMES.items()}
MESSAGES["close"] = {"type": "websocket.close"}


def delivered(script):
    """The batches that a browser gets. At "wait", the page works until the next one has gone."""
    groups = []

    async def visit():
        arrived = asyncio.Event()

        async def browser(message):
            groups[-1].append(NAMES.get(message.get("bytes"), "close"))
            arrived.set()

        async def page(_scope, _receive, send):
            for name in script.split():
                groups.append([])
                arrived.clear()
                await (arrived.wait() if name == "wait" else send(MESSAGES[name]))

        await asyncio.wait_for(batches.BatchedPages(page)({"type": "websocket"}, None, browser), 30)

    # Playwright may have left a loop running in this thread.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, visit()).result()
    return " | ".join(" ".join(group) for group in groups if group)


@pytest.mark.parametrize(
    "expected",
    [
        "session | running | text | chart | text | done",
        "done | session running | menu text chart | text chart text done",
        "done | session running | chart | done | session running | text chart",
        "done | session running | text known | chart done",
        "done | text file | text close",
    ],
    ids=["a first page", "a change", "each run", "a repeated chart", "other messages"],
)
def test_messages_keep_their_order_and_go_in_batches(expected):
    assert delivered(expected.replace("|", "")) == expected


def test_slow_work_does_not_hold_back_what_is_ready():
    assert delivered("done menu text wait text wait chart") == "done | menu text | text | chart"
