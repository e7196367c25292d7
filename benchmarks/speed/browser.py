"""The overview in Chromium, beside a bare Streamlit page with one Plotly chart."""

import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page

from benchmarks import DATA
from benchmarks.measure import Result
from tests.browser.driver import chromium, serve, settle

_SERVERS = 11
_STARTS = ("1994Q1", "1997Q1", "2000Q1")
_BARE_PAGE = Path(__file__).with_name("bare_page.py")
# The driver appends "--port N", which Streamlit spells differently.
_BARE_SERVER = (
    sys.executable,
    "-c",
    "import sys; from streamlit.web import cli; "
    f"cli.main(['run', {str(_BARE_PAGE)!r}, '--server.port', sys.argv[2]])",
)
# A changed chart is empty for a moment, when a search of the whole page would find the next one.
_FIRST_CURVE = "document.querySelector('.stPlotlyChart')?.querySelector('.scatterlayer')"
_CHART_CONTENT = f"JSON.stringify({_FIRST_CURVE}?.closest('.js-plotly-plot').data)"


@dataclass(frozen=True)
class Visit:
    """Seconds to the first chart, from launch and from the request, and to each redraw."""

    from_launch: float
    from_request: float
    redraws: list[float]


def run() -> list[Result]:
    with chromium() as browser:
        pairs = [(_visit(browser, bare=False), _visit(browser, bare=True)) for _ in range(_SERVERS)]
    ours, bare = zip(*pairs, strict=True)
    measures = {
        "First chart, from launching the server": (lambda visit: [visit.from_launch], 2),
        "First chart, from the first request to it": (lambda visit: [visit.from_request], 1.5),
        "A changed window, refitted and redrawn": (lambda visit: visit.redraws, 1.4),
    }
    results = []
    for name, (times, target) in measures.items():
        mine, theirs = (median(t for visit in side for t in times(visit)) for side in (ours, bare))
        baseline = f"bare page, {theirs:.2f} s"
        results.append(Result(name, f"{mine:.2f} s", baseline, mine / theirs, "at most", target))
    return results


def _visit(browser: Browser, *, bare: bool) -> Visit:
    with tempfile.TemporaryDirectory() as home, browser.new_context() as context:
        page = context.new_page()
        launched = time.perf_counter()
        with serve(home, command=_BARE_SERVER) if bare else serve(home, "--data", DATA) as url:
            requested = time.perf_counter()
            page.goto(url)
            page.wait_for_function(f"{_FIRST_CURVE}?.childElementCount")
            drawn = time.perf_counter()
            redraws = [_redraw(page, start) for start in _STARTS]
    return Visit(drawn - launched, drawn - requested, redraws)


def _redraw(page: Page, start: str) -> float:
    settle(page)
    before = page.evaluate(_CHART_CONTENT)
    box = page.get_by_test_id("stSelectbox").filter(has=page.get_by_text("From", exact=True))
    box.locator("input").click()
    box.locator("input").fill(start)
    page.get_by_role("option", name=start).wait_for()
    chosen = time.perf_counter()
    page.get_by_role("option", name=start).dispatch_event("click")
    page.wait_for_function(f"before => ({_CHART_CONTENT} ?? before) !== before", arg=before)
    return time.perf_counter() - chosen
