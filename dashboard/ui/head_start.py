"""Having the browser load Plotly while the server works out its first chart."""

import json
from functools import cache
from pathlib import Path

import streamlit as st

_ASKED = "asked_for_plotly"


def fetch_plotly() -> None:
    """Left to itself, Streamlit loads Plotly, which takes a second, only once a chart arrives."""
    if not st.session_state.get(_ASKED) and (script := _plotly_script()):
        st.session_state[_ASKED] = True
        st.html(f"<script>import({json.dumps(script)})</script>", unsafe_allow_javascript=True)


@cache
def _plotly_script() -> str | None:
    scripts = Path(st.__file__).parent / "static"
    found = next(scripts.glob("static/js/PlotlyChart.*.js"), None)
    return f"./{found.relative_to(scripts).as_posix()}" if found else None
