"""Widgets that each show one setting of the analysis, and write a change to the link.

``resets`` names settings that return to their defaults when this one changes.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.ui.address import update
from dashboard.ui.text import as_markdown


def defaults(*fields: str) -> dict[str, Any]:
    return {field: Analysis.model_fields[field].default for field in fields}


def bind(
    field: str,
    shown: object,
    convert: Callable[[Any], object] = lambda value: value,
    resets: Sequence[str] = (),
) -> dict[str, Any]:
    """The ``key`` and ``on_change`` that tie any widget to a setting."""
    key = f"setting-{field}"
    st.session_state[key] = shown

    def on_change() -> None:
        update(**defaults(*resets), **{field: convert(st.session_state[key])})

    return {"key": key, "on_change": on_change}


def select(
    analysis: Analysis,
    field: str,
    label: str,
    options: Mapping[Any, str],
    *,
    help: str,
    resets: Sequence[str] = (),
    usual: object = None,
) -> None:
    """One of ``options`` (value to label). A value from a link that is not among them is shown.

    The ``usual`` option stands for "not set", so that a link to it follows new data.
    """
    value = getattr(analysis, field)
    labels = {None if option == usual != value else option: options[option] for option in options}
    if value not in labels:
        labels = {value: str(value), **labels}
    # Streamlit takes None to mean "nothing chosen", so the widget holds a stand-in for it.
    values = {repr(option): option for option in labels}
    st.selectbox(
        label,
        list(values),
        format_func=lambda name: labels[values[name]],
        help=help,
        **bind(field, repr(value), values.__getitem__, resets),
    )


def segments(
    analysis: Analysis,
    field: str,
    label: str,
    options: Mapping[Any, str],
    *,
    help: str,
    resets: Sequence[str] = (),
) -> None:
    """One of a few ``options``, all in view."""
    value = getattr(analysis, field)
    st.segmented_control(
        label,
        list(options),
        format_func=lambda option: as_markdown(options[option]),
        required=True,
        help=help,
        **bind(field, value if value in options else None, resets=resets),
    )


def several(
    analysis: Analysis,
    field: str,
    label: str,
    options: Mapping[Any, str],
    *,
    help: str,
    placeholder: str = "None",
    resets: Sequence[str] = (),
) -> None:
    """Any number of ``options``, for a setting that is a tuple."""
    chosen = getattr(analysis, field)
    labels = {**{value: str(value) for value in chosen}, **options}
    st.multiselect(
        label,
        list(labels),
        format_func=labels.__getitem__,
        placeholder=placeholder,
        help=help,
        **bind(field, list(chosen), tuple, resets),
    )


def number(
    analysis: Analysis, field: str, label: str, *, help: str, scale: float = 1, **widget: Any
) -> None:
    """A number, shown times ``scale`` (100 for a percentage). The setting checks its own range."""
    value = getattr(analysis, field)
    if scale != 1 and value is not None:
        value = round(float(value * scale), 10)

    def convert(shown: float | None) -> float | None:
        return shown if scale == 1 or shown is None else round(shown / scale, 12)

    # With no starting value of its own the widget can be emptied, which means "the default".
    can_be_empty = Analysis.model_fields[field].default is None
    start: dict[str, Any] = {"value": None} if can_be_empty else {}
    st.number_input(label, help=help, **start, **widget, **bind(field, value, convert))


def toggle(analysis: Analysis, field: str, label: str, *, help: str, unset: bool = False) -> None:
    """On or off; ``unset`` is what a setting of None shows."""
    value = getattr(analysis, field)
    st.toggle(label, help=help, **bind(field, unset if value is None else value))


def text(
    analysis: Analysis,
    field: str,
    label: str,
    *,
    help: str,
    placeholder: str = "",
    resets: Sequence[str] = (),
) -> None:
    default = Analysis.model_fields[field].default
    shown = getattr(analysis, field) or ""
    binding = bind(field, shown, lambda typed: typed.strip() or default, resets)
    st.text_input(label, help=help, placeholder=placeholder, **binding)


def numbers(
    analysis: Analysis,
    field: str,
    label: str,
    *,
    help: str,
    placeholder: str = "",
    unset: Sequence[float] = (),
) -> None:
    """A short list of numbers, typed with commas, semicolons or spaces between them.

    ``unset`` is what an empty setting shows.
    """
    shown = ", ".join(f"{value:.12g}" for value in getattr(analysis, field) or unset)
    binding = bind(field, shown, lambda typed: re.findall(r"[^\s,;]+", typed))
    st.text_input(label, help=help, placeholder=placeholder, **binding)
