"""What surrounds the pages in a server: its workers, and sign-in for downloads and uploads."""

import gc
import json
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import streamlit as st
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import cli_util, delta_generator
from streamlit.web.server import server_util

# Streamlit has no public way to read its sign-in cookie outside a page.
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME
from streamlit.web.server.starlette.starlette_websocket import _get_signed_cookie_with_chunks

from dashboard.ui.access import current_policy
from dashboard.workers import WorkerPool, serving_with
from estimation.errors import InputError
from fdic_client import settings
from fdic_client.limits import MEGABYTE
from fdic_client.store.spare import clear_spare

# Everything else that is served over plain HTTP is Streamlit's own: scripts, styles and health.
_USERS_DATA = ("media", "_stcore/upload_file")
_WORKER_MB = 2_000


class SignInGate:
    """Refuses downloads and uploads to anyone whom the pages would turn away."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not _is_users_data(scope["path"]):
            return await self._app(scope, receive, send)

        async def send_uncached(message: Message) -> None:
            if message["type"] == "http.response.start":
                others = (h for h in message["headers"] if h[0].lower() != b"cache-control")
                message["headers"] = [*others, (b"cache-control", b"private, no-store")]
            await send(message)

        refusal = PlainTextResponse("Sign in to Rollwatch, then try again.", 403)
        answer = self._app if _is_admitted(HTTPConnection(scope).cookies) else refusal
        return await answer(scope, receive, send_uncached)


def worker_pool() -> WorkerPool:
    """By default, a worker for each core but the pages' own, from two to four."""
    usual = min(max((os.cpu_count() or 1) - 1, 2), 4)
    size = max(round(settings.number("ROLLWATCH_WORKERS", usual)), 1)
    memory = settings.number("ROLLWATCH_WORKER_MB", _WORKER_MB) or _WORKER_MB
    return WorkerPool(size, round(memory * MEGABYTE))


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    # Otherwise each full collection walks every module, and holds a page up for 0.1 seconds.
    gc.freeze()
    # Or the first page would look up every module's file, to rule out a Python prompt.
    delta_generator._use_warning_has_been_displayed = True
    _open_browser()
    try:
        with serving_with(worker_pool()):
            yield
    finally:
        clear_spare()


def _is_users_data(path: str) -> bool:
    base = st.get_option("server.baseUrlPath").strip("/")
    return path.lstrip("/").removeprefix(base).lstrip("/").startswith(_USERS_DATA)


def _is_admitted(cookies: dict[str, str]) -> bool:
    try:
        policy = current_policy()
    except InputError:
        return False
    return policy is None or policy.admits(_claims(cookies))


def _claims(cookies: dict[str, str]) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(_get_signed_cookie_with_chunks(cookies, USER_COOKIE_NAME) or "{}"))
    return {}


def _open_browser() -> None:
    """As ``streamlit run`` does for an app with no middleware."""
    address = st.get_option("server.address") or "localhost"
    if not st.get_option("server.headless"):
        cli_util.open_browser(server_util.get_url(server_util.get_display_address(address)))
