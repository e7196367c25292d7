"""The bank review in Chromium, beside the same bank's overview."""

import tempfile
import time
from statistics import median

from playwright.sync_api import Browser

from benchmarks import DATA
from benchmarks.measure import Result
from tests.browser.driver import chromium, serve, settle

_SERVERS = 3
_CERTS = (3511, 5649, 24735)
_SHOWN = {"": ".js-plotly-plot .scatterlayer > *", "bank": "table >> text=All loans"}


def run() -> list[Result]:
    with chromium() as browser:
        times = [[_seconds(browser, path) for path in _SHOWN] for _ in range(_SERVERS)]
    results = []
    for name, visits in {"first on its server": slice(1), "later": slice(1, None)}.items():
        overview, review = (
            median(seconds for server in side for seconds in server[visits])
            for side in zip(*times, strict=True)
        )
        shown = f"{review:.2f} s", f"overview, {overview:.2f} s"
        results.append(Result(f"A bank's review, {name}", *shown, review / overview, "at most", 2))
    return results


def _seconds(browser: Browser, path: str) -> list[float]:
    """For each bank in turn, on a fresh server with an empty store."""
    with (
        tempfile.TemporaryDirectory() as home,
        browser.new_context() as context,
        serve(home, "--data", DATA) as url,
    ):
        page, times = context.new_page(), []
        for cert in _CERTS:
            start = time.perf_counter()
            page.goto(f"{url}/{path}?book=bank:{cert}")
            page.locator(_SHOWN[path]).first.wait_for(state="attached", timeout=120_000)
            times.append(time.perf_counter() - start)
            settle(page)
    return times
