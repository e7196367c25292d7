"""Starting a server, and working its pages as a visitor would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
ROLLWATCH = (sys.executable, "-m", "dashboard.cli")
expect.set_options(timeout=60_000)


@contextmanager
def chromium():
    first = os.environ.get("CHROMIUM", "chromium-headless-shell")
    names = (first, "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    # No emulated graphics card, and one process for a context's tabs, which share compiled scripts.
    flags = ["--disable-gpu", "--process-per-site"]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=flags) as browser,
    ):
        yield browser


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(home, *arguments, command=ROLLWATCH, cwd=ROOT, port=None, env=None):
    """A fresh offline server whose store is ``home``. Yields its address."""
    port = port or free_port()
    settings = {
        "ROLLWATCH_OFFLINE": "1",
        "ROLLWATCH_HOME": str(home),
        "STREAMLIT_SERVER_HEADLESS": "true",
    }
    Path(home).mkdir(parents=True, exist_ok=True)
    log = Path(home) / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port), *map(str, arguments)],
            cwd=cwd,
            env=os.environ | settings | (env or {}),
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        wait_for_port(port, process, log)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def wait_for_port(port, process, log):
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.05)
    raise RuntimeError(f"The server did not start:\n{log.read_text()}")


def settle(page):
    """Wait until the script has finished, and has stayed finished for a moment."""
    page.evaluate("window.idleSince = null")
    page.wait_for_function(
        """() => {
            const app = document.querySelector('[data-testid="stApp"]');
            const idle = app?.dataset.testScriptState === 'notRunning'
                && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"]');
            window.idleSince = idle ? window.idleSince ?? Date.now() : null;
            return idle && Date.now() - window.idleSince > 600;
        }""",
        polling=50,
    )


def visit(page, url):
    page.goto(url)
    page.get_by_test_id("stMain").locator("h1, [data-testid=stAlert]").first.wait_for()
    settle(page)


def follow_menu(page, title):
    page.locator(".st-key-pages").get_by_role("link", name=title, exact=True).first.click()
    expect(page).to_have_title(f"{title} · Rollwatch")
    settle(page)


def choose(page, label, option):
    """Pick an option in the select box with this label."""
    box = page.get_by_test_id("stSelectbox").filter(has=page.get_by_text(label, exact=True))
    box.locator("input").click()
    box.locator("input").fill(option)
    page.get_by_role("option").filter(has_text=re.compile(re.escape(option))).first.click()
    settle(page)


def export(page, what, kind, nth=0):
    """The bytes of a download: ``export(page, "chart", "PNG")``."""
    page.get_by_role("button", name=f"Export {what}").nth(nth).click()
    with page.expect_download() as download:
        page.get_by_role("button", name=kind, exact=True).click()
    page.keyboard.press("Escape")
    return Path(download.value.path()).read_bytes()


def settings(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def finding(page):
    return page.locator("[class*='st-key-finding']").first.inner_text()


def refusals(page):
    """The text of every error on the page."""
    errors = "[data-testid=stAlertContentError], [data-testid=stException]"
    return page.locator(errors).all_inner_texts()
