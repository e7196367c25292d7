"""The address bar is the only home of the analysis, so it is always a link to what is shown."""

import json

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.link import LinkReading, from_parameters, to_parameters, to_query
from estimation.errors import InputError, RollwatchError

_REFUSED, _COMPLETED = "refused_change", "completed_address"


def read_address() -> LinkReading:
    given = st.query_params.to_dict()
    opened, completed = st.session_state.get(_COMPLETED, (None, None))
    return from_parameters(completed if given == opened else given)


def write_address(analysis: Analysis) -> None:
    """A new entry in the browser's history, if it is another analysis."""
    parameters = to_parameters(analysis)
    st.session_state.pop(_COMPLETED, None)
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)


def complete_address(analysis: Analysis) -> None:
    """Write out what the link left open, in its own entry of the browser's history.

    Streamlit can only add entries, so Back would lead to the same page again. It goes on sending
    the address as it was opened, which is therefore remembered.
    """
    given, parameters = st.query_params.to_dict(), to_parameters(analysis)
    st.session_state[_COMPLETED] = given, parameters
    if parameters != given:
        address = json.dumps(f"?{to_query(analysis)}")
        script = f"<script>history.replaceState(history.state, '', {address})</script>"
        st.html(script, unsafe_allow_javascript=True)


def update(**changes: object) -> None:
    """Change settings. Use it as a widget's callback, or follow it with ``st.rerun()``.

    A bad value changes nothing, and the next run says why.
    """
    try:
        write_address(read_address().analysis.changed(**changes))
    except InputError as error:
        refuse_change(error)


def refuse_change(error: RollwatchError) -> None:
    """From a callback: have the next run say why nothing changed."""
    st.session_state[_REFUSED] = str(error)


def take_refused_change() -> str | None:
    return st.session_state.pop(_REFUSED, None)
