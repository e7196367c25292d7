"""A real server's workers."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.rating_scales import rating_book
from fdic_client import store
from tests.browser.driver import serve
from tests.browser.visitor import processes_of, visiting
from tests.dashboard.test_workers import until


def workers_of(url):
    return [process for process in processes_of(url) if process.nice() > psutil.Process().nice()]


def test_a_visitor_is_told_of_the_queue_and_work_ends_when_they_leave(tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path))
    heavy = f"/?book={store.save_book(rating_book(30))}&method=bayes&draws=20000"

    async def visit(url):
        async with visiting(url) as first, visiting(url) as second, visiting(url) as third:
            await first.ask(heavy)
            await asyncio.to_thread(until, lambda: workers_of(url))
            await second.ask(f"{heavy}&seed=1")
            await second.read(until="next in the queue")
            await third.open("/matrix?book=pinnacle&category=farmland")
            assert third.errors == [] and len(workers_of(url)) == 1
            return workers_of(url)[0]

    # In a thread of its own, since Playwright may have an event loop running in this one.
    with serve(tmp_path, env={"ROLLWATCH_WORKERS": "1"}) as url, ThreadPoolExecutor() as thread:
        worker = thread.submit(asyncio.run, visit(url)).result()
        until(lambda: not worker.is_running())
    assert "Traceback" not in (tmp_path / "server.log").read_text()
