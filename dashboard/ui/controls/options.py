"""Controls for an estimator's own options, made from their annotations."""

from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.link import as_text, with_text
from dashboard.ui.address import refuse_change, write_address
from dashboard.ui.widgets import bind
from estimation import InputError
from estimation.options import Option

_NUMBERS: dict[str, dict[str, Any]] = {
    "integer": {"step": 1},
    "number": {"step": 0.1, "format": "%g"},
}


def option_control(analysis: Analysis, option: Option) -> None:
    """A list, a switch, a number, or else text as a link spells it. The default stays out of the
    link."""
    schema, value = option.schema, getattr(analysis, option.name, option.default)
    label = schema.get("title") or option.name.replace("_", " ").capitalize()
    kind, help = schema.get("type"), schema.get("description")

    def bound(shown: object) -> dict[str, Any]:
        return bind(option.name, shown, lambda new: None if new == option.default else new)

    if kind == "boolean" and option.default is not None:
        st.toggle(label, help=help, **bound(value))
    elif choices := schema.get("enum", [True, False] if kind == "boolean" else []):
        index = None if option.default is None else 0
        st.selectbox(label, choices, index, help=help, placeholder="Automatic", **bound(value))
    elif kind in _NUMBERS:
        shown = float(value) if kind == "number" and value is not None else value
        widget = _NUMBERS[kind] | bound(shown)
        st.number_input(label, value=None, help=help, placeholder="Automatic", **widget)
    else:
        key = bound("" if value in (None, ()) else as_text(value))["key"]
        st.text_input(label, help=help, key=key, on_change=_typed, args=(analysis, option, key))


def _typed(analysis: Analysis, option: Option, key: str) -> None:
    text = st.session_state[key].strip()
    try:
        cleared = analysis.changed(**{option.name: None})
        write_address(with_text(cleared, option.name, text) if text else cleared)
    except InputError as error:
        refuse_change(error)
