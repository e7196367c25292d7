"""Work that a first page would wait for, begun while the server or the browser is idle."""

import gc
import json
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.inputs import catalog
from dashboard.results import open_book, with_book
from dashboard.ui.waiting import turns
from estimation.errors import RollwatchError

_ASKED = "asked_for_plotly"


def open_first_book() -> None:
    """As the server starts, list the books and open the usual one."""

    def work() -> None:
        # The page that needs them says what is wrong.
        with turns.taken(lambda place: None), suppress(RollwatchError):
            open_book(with_book(Analysis()))
            catalog().featured()

    # Otherwise each full collection walks every module, and holds a page up for 0.1 seconds.
    gc.freeze()
    threading.Thread(target=work, name="first book", daemon=True).start()


def fetch_plotly() -> None:
    """Streamlit has the browser load Plotly, which takes a second, only once a chart arrives."""
    if not st.session_state.get(_ASKED) and (script := _plotly_script()):
        st.session_state[_ASKED] = True
        st.html(f"<script>import({json.dumps(script)})</script>", unsafe_allow_javascript=True)


@cache
def _plotly_script() -> str | None:
    scripts = Path(st.__file__).parent / "static"
    found = next(scripts.glob("static/js/PlotlyChart.*.js"), None)
    return f"./{found.relative_to(scripts).as_posix()}" if found else None
