"""Routing, the menu, and the last line of defence against a traceback."""

import logging
from contextvars import ContextVar
from copy import copy
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.link import to_parameters
from dashboard.inputs import recording_inputs
from dashboard.site import HOME, PAGES, script_of
from dashboard.ui.access import require_access
from dashboard.ui.draw import finish_page, refuse, run_waiting_steps, start_page
from dashboard.ui.memory import release_freed_memory
from estimation.errors import RollwatchError

_running: ContextVar[str | None] = ContextVar("page", default=None)
# Streamlit would have the browser fetch a named icon from the internet.
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")


def run_requested_page() -> None:
    page = _route()
    title = f"{page.title} · Rollwatch"
    st.set_page_config(title, page_icon=_ICON, layout="wide")
    start_page()
    try:
        require_access()
        with recording_inputs():
            _run(page)
    except RollwatchError as error:
        refuse(error)
    except Exception:
        logging.getLogger("rollwatch").exception("The page %s failed", page.title)
        st.error(
            "Rollwatch met a fault of its own here, and the server's log has the details. Your "
            "settings are kept in the address bar; try another estimator or window.",
            icon=":material/bug_report:",
        )
    release_freed_memory()


def _run(page: Any) -> None:
    token = _running.set(page.url_path or HOME)
    try:
        page.run()
    except Exception:
        # The controls are the way out of a refusal, so they are drawn whatever happened.
        run_waiting_steps()
        raise
    finally:
        _running.reset(token)
    finish_page()


def current_page() -> str:
    """The page that is running, once it has come through ``app.py``.

    On a fresh server, Streamlit runs a deep-linked script in ``pages/`` on its own, without
    sign-in or error handling. Such a run is started again from the top.
    """
    if (page := _running.get()) is None:
        run_requested_page()
        st.stop()
    return page


def draw_menu(analysis: Analysis) -> None:
    """Links that carry the analysis, which Streamlit's own menu would drop."""
    parameters = to_parameters(analysis)
    pages = _pages()
    with st.container(key="pages", horizontal=True, gap="small"):
        for group, names in groupby(PAGES, lambda name: PAGES[name].group):
            with st.container(width="content", gap=None):
                st.caption(group)
                with st.container(horizontal=True, width="content", gap=None):
                    for name in names:
                        st.page_link(pages[name], query_params=parameters)


def go_to(page: str, analysis: Analysis) -> None:
    st.switch_page(_pages()[page], query_params=to_parameters(analysis))


def _pages() -> dict[str, Any]:
    # A run marks the page that it may call, so each has copies of its own.
    return {name: copy(_page(script_of(name), page.title)) for name, page in PAGES.items()}


@cache
def _page(script: Path, title: str) -> Any:
    return st.Page(script, title=title, default=script.stem == HOME)


def _route() -> Any:
    return st.navigation(list(_pages().values()), position="hidden")
