"""A list of 50 banks in Chromium, beside one bank's review."""

import tempfile
import time
from statistics import median

import numpy as np
from playwright.sync_api import Page

from benchmarks import DATA
from benchmarks.measure import Result
from fdic_client.system.loading import load_system
from tests.browser.driver import chromium, refusals, serve, settle

BANKS, _SERVERS, _LISTS_A_SERVER = 50, 3, 3
_PANEL = DATA / "fdic" / "banks-2001-2023.parquet"
_FINISHED = """() => document.querySelector('[class*=st-key-finding]')
    && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'"""


def run() -> list[Result]:
    system = load_system(_PANEL)
    certs = np.random.default_rng(0).permutation(system.certificates(system.quarters[-1])).tolist()

    def unseen(page: str) -> str:
        """The address of banks that no server has opened."""
        if page == "bank":
            return f"bank?book=bank:{certs.pop()}"
        return f"caseload?banks={','.join(str(certs.pop()) for _ in range(BANKS))}"

    times: dict[str, list[list[float]]] = {"caseload": [], "bank": []}
    with chromium() as browser, tempfile.TemporaryDirectory() as home:
        tab = browser.new_context().new_page()
        tab.set_default_timeout(300_000)
        # The first server fills the store with the banks' reports and the watch list's screens.
        for page in ["caseload", *list(times) * _SERVERS]:
            with serve(home, "--data", DATA) as url:
                visits = range(1 + _LISTS_A_SERVER)
                times[page].append([_seconds(tab, f"{url}/{unseen(page)}") for _ in visits])
    del times["caseload"][0]
    results = []
    for when, part in {"just started": slice(1), "in use": slice(1, None)}.items():
        ours, one = (median(t for run in times[page] for t in run[part]) for page in times)
        name = f"A list of {BANKS} banks, the whole page, on a server {when}"
        baseline = f"one bank's review, {one:.1f} s"
        results.append(Result(name, f"{ours:.1f} s", baseline, ours / one, "at most", 3))
    return results


def _seconds(tab: Page, address: str) -> float:
    start = time.perf_counter()
    tab.goto(address)
    tab.wait_for_function(_FINISHED, polling=20)
    taken = time.perf_counter() - start
    settle(tab)
    assert not refusals(tab), refusals(tab)
    return taken
