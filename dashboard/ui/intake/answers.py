"""The control that settles one doubt about how a file was read."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dashboard.ui.intake.corrections import CONVENTIONS, NONCURRENT_HELP, STATES_HELP
from dashboard.views.data.reading import FIGURE_LABELS
from estimation import Doubt
from estimation.states import state_label
from fdic_client.own_files import FIGURES, Preview


def can_answer(doubt: Doubt) -> bool:
    return doubt.setting in ("states", "noncurrent", "sheet", *FIGURES, *CONVENTIONS)


def answer_form(doubt: Doubt, found: Preview, change: Callable[[str, Any], None]) -> None:
    """A form, so that the doubt stands until the whole answer is given."""
    if not can_answer(doubt) or found.book is None:
        return
    setting, key = doubt.setting, f"answer-{hash(doubt)}"

    def submit() -> None:
        answer = st.session_state[key]
        if answer not in (None, []):
            change(setting, tuple(answer) if setting == "states" else answer)

    with (
        st.form(f"{key}-form", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        if setting == "states":
            states = list(found.mapping.states or ())
            columns = list(dict.fromkeys([*states, *found.columns]))
            st.multiselect("States, best first", columns, states, key=key, help=STATES_HELP)
        else:
            label, options, help = _choices(setting, found)
            assumed = getattr(found.mapping, setting)
            if setting == "noncurrent":
                assumed = found.book.noncurrent_states[0]
            st.selectbox(
                label,
                list(options),
                list(options).index(assumed) if assumed in options else None,
                format_func=options.__getitem__,
                key=key,
                help=help,
                placeholder="Choose one",
                width=320,
            )
        st.form_submit_button(
            "Confirm", on_click=submit, help="Read the file this way, and drop the doubt."
        )


def _choices(setting: str, found: Preview) -> tuple[str, Mapping[Any, str], str]:
    """A label, the choices with their own labels, and help."""
    if setting in CONVENTIONS:
        return CONVENTIONS[setting]
    if setting == "sheet":
        return "Sheet", {sheet: sheet for sheet in found.sheets}, "The sheet with the balances."
    if setting == "noncurrent":
        states = found.require_book().states[1:]
        return "Noncurrent from", {state: state_label(state) for state in states}, NONCURRENT_HELP
    columns = {"": "Not in the file"} | {column: column for column in found.columns}
    return FIGURE_LABELS[setting], columns, "The column that holds them."
