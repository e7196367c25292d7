"""A team's server: behind nginx, under a path prefix, with sign-in."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
import requests
from oidc_provider_mock import User, run_server_in_thread
from playwright.sync_api import expect

from estimation import Portfolio
from fdic_client import store
from tests.browser.driver import (
    ROOT,
    export,
    free_port,
    refusals,
    serve,
    settle,
    visit,
    wait_for_port,
)
from tests.browser.test_data_page import press, upload
from tests.fdic_client.own_files.saved import CLEAN, as_text, grid

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
SECRETS = """
[auth]
redirect_uri = "{site}/oauth2callback"
cookie_secret = "0123456789abcdef0123456789abcdef"
client_id = "rollwatch"
client_secret = "mock"
server_metadata_url = "http://127.0.0.1:{provider}/.well-known/openid-configuration"

[access]
allowed = ["analyst@bank.example"]
"""

pytestmark = [
    pytest.mark.skipif(not NGINX and not os.environ.get("CI"), reason="needs nginx"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning:authlib"),
]


@contextmanager
def proxy(folder, port, upstream):
    """nginx, with the very ``location`` block that the documentation gives."""
    location = (ROOT / "docs" / "nginx.conf").read_text().replace(":8501", f":{upstream}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ {scratch} server {{ listen 127.0.0.1:{port};\n{location} }} }}"
    )
    log = folder / "nginx.log"
    process = subprocess.Popen([NGINX, "-c", folder / "nginx.conf", "-e", log])
    try:
        wait_for_port(port, process, log)
        yield
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The address of a server that nobody has visited yet. It shares its store with the test."""
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "home"))
    people = [
        User(sub=name, claims={"email": f"{name}@bank.example"}) for name in ("analyst", "guest")
    ]
    port, secrets = free_port(), tmp_path / "secrets.toml"
    site = f"http://127.0.0.1:{port}/rollwatch"
    with run_server_in_thread(user_claims=people) as provider:
        secrets.write_text(SECRETS.format(site=site, provider=provider.server_port))
        with (
            serve(tmp_path / "home", "--base-path", "/rollwatch", "--secrets", secrets) as server,
            proxy(tmp_path, port, urlsplit(server).port),
        ):
            yield site


def sign_in(page, name):
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name=name, exact=True).first.click()


def cookies_of(page):
    return {cookie["name"]: cookie["value"] for cookie in page.context.cookies()}


def assert_only_for_those_signed_in(page, download, site, turned_away):
    assert download.startswith(f"{site}/media/")
    own = requests.get(download, cookies=cookies_of(page))
    assert b"1047113" in own.content and own.headers["Cache-Control"] == "private, no-store"
    for cookies in ({}, turned_away, dict.fromkeys(turned_away, "spoilt")):
        assert requests.get(download, cookies=cookies).status_code == 403
    assert "Sign in" in requests.put(f"{site}/_stcore/upload_file/a/b").text
    assert requests.get(f"{site}/_stcore/health").ok


def test_only_a_listed_person_gets_in_and_everything_then_works_under_the_prefix(
    page, site, tmp_path
):
    # The mock provider's pages ask a public host for their style sheet.
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
    sent = bytearray()
    page.on("websocket", lambda socket: socket.on("framereceived", sent.extend))
    book = store.save_book(Portfolio.from_frame(CLEAN, name="Confidential Bank"))
    link = f"{site}/data?book={book}&from=2023Q3"

    visit(page, link)
    expect(page.get_by_role("heading", name="Sign in to Rollwatch")).to_be_visible()
    sign_in(page, "guest")
    expect(page.get_by_role("heading", name="No access")).to_be_visible()
    visit(page, link)
    expect(page.get_by_role("heading", name="No access")).to_be_visible()
    assert b"No access" in sent
    assert b"Confidential" not in sent and b"Substandard" not in sent

    turned_away = cookies_of(page)
    page.context.clear_cookies()
    visit(page, link)
    sign_in(page, "analyst")
    expect(page.get_by_text("These figures cover 4 quarters, 2023Q3 to 2024Q2")).to_be_visible()
    settle(page)
    assert page.url.startswith(f"{site}/data?") and refusals(page) == []
    assert b"Confidential Bank" in sent
    downloads = []
    page.on("download", lambda download: downloads.append(download.url))
    assert b"1047113" in export(page, "table", "CSV")
    assert_only_for_those_signed_in(page, downloads[0], site, turned_away)
    press(page, "Share")
    expect(page.get_by_role("dialog").locator("code")).to_contain_text(f"{site}/data?")
    page.keyboard.press("Escape")
    upload(page, "book.csv", as_text(grid()).content)
    expect(page.get_by_text("Read as 6 quarters")).to_be_visible()

    # Saved with a typo, the secrets file shuts everyone out instead of letting everyone in.
    (tmp_path / "secrets.toml").write_text("[auth")
    for _ in range(10):  # the server polls the file
        visit(page, link)
        if refusals(page):
            break
    assert "nobody can enter" in refusals(page)[0]
    assert "Confidential" not in page.inner_text("body")
    assert requests.get(downloads[0], cookies=cookies_of(page)).status_code == 403
