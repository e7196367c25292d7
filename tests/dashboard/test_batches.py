import asyncio
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from dashboard.ui import batches

MAIN, SIDEBAR, EVENTS = ({"metadata": {"delta_path": [root, 0]}} for root in range(3))
CONTENTS = {
    "session": {"new_session": {}},
    "running": {"session_status_changed": {"script_is_running": True}},
    "address": {"page_info_changed": {}},
    "menu": {"navigation": {}},
    "elsewhere": {"navigation": {"page_script_hash": "another"}},
    "text": {"delta": {"new_element": {"markdown": {}}}, **MAIN},
    "spinner": {"delta": {"new_transient": {}}, **MAIN},
    "control": {"delta": {"new_element": {"selectbox": {}}}, **SIDEBAR},
    "toast": {"delta": {"new_element": {"toast": {}}}, **EVENTS},
    "chart": {"delta": {"new_element": {"plotly_chart": {}}}, **MAIN},
    "known": {"ref_hash": "abc", **MAIN},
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
        "done | session running menu text done",
        "done | session running elsewhere | text chart | text chart text done",
        "done | session running menu address",
        "done | text file | text close",
    ],
    ids=["a first page", "no chart", "another page", "a late address", "other messages"],
)
def test_messages_keep_their_order_and_go_in_batches(expected):
    assert delivered(expected.replace("|", "")) == expected


@pytest.mark.parametrize("chart", ["chart", "known"])
def test_a_changes_address_and_answer_go_ahead_of_its_run(chart):
    run = f"menu spinner control toast text {chart} text chart done"
    change = f"session running address {run}"
    arrives = f"address | text {chart} | session running {run}"
    assert delivered(f"done {change} {change}") == f"done | {arrives} | {arrives}"


def test_slow_work_does_not_hold_back_what_is_ready():
    slow_answer = "done | session menu text | text | text chart"
    assert delivered("done session menu text wait text wait text chart") == slow_answer
    assert delivered("done session chart wait") == "done | chart | session chart"


@pytest.mark.parametrize("seed", range(30))
def test_nothing_is_lost_or_reordered_and_only_the_body_is_sent_twice(seed):
    names = [name for name in CONTENTS if name != "address"]
    sent = [*random.Random(seed).choices([*names, "session", "chart"], k=40), "close"]
    arrived = delivered(" ".join(sent)).replace("|", "").split()
    remaining = iter(arrived)
    assert all(name in remaining for name in sent)
    body = ("text", "chart", "known")
    assert [n for n in arrived if n not in body] == [n for n in sent if n not in body]
