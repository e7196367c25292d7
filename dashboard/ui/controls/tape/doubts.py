"""Under each doubt about a tape, the control that settles it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.ui.address import update
from dashboard.ui.controls.tape.columns import MEANINGS, SETTINGS
from dashboard.ui.text import as_markdown
from dashboard.views.tape.source import preview_of, reading_of
from estimation import Doubt, RollwatchError
from estimation.tape.counts import TapeCounts
from estimation.tape.states import LIVE_STATES

_FIELDS = {
    "unit": "tape_unit",
    "period": "tape_per_year",
    "rows": "tape_rows",
    "history": "tape_history",
}
_WIDTH = 420


def doubt_control(analysis: Analysis, doubt: Doubt) -> None:
    """Choosing what was assumed settles a doubt as well as choosing otherwise does."""
    kind, _, subject = doubt.setting.partition(":")
    key = f"doubt-{doubt.text}"
    if kind in _FIELDS:
        label, options, _ = SETTINGS[_FIELDS[kind]]
        stated = dict(list(options.items())[1:])
        _one_of(label, stated, key, lambda value: update(**{_FIELDS[kind]: value}))
    elif kind == "code" and subject:
        others = [pair for pair in analysis.tape_codes if pair[0] != subject]
        _one_of(
            f"'{subject}' stands for",
            MEANINGS | {subject: "A state of its own"},
            key,
            lambda meaning: update(tape_codes=[*others, (subject, meaning)]),
        )
    elif kind == "order" and isinstance(tape := reading_of(analysis).counts, TapeCounts):
        states = [state for state in tape.live if state not in LIVE_STATES]
        _some_of("States, best first", states, states, key, lambda order: update(tape_order=order))
    elif kind == "column":
        # A pinned count outlives its file, and then has no columns to choose from.
        with suppress(RollwatchError):
            _column(analysis, subject, key)


def _column(analysis: Analysis, role: str, key: str) -> None:
    mapping, headings = reading_of(analysis).mapping, list(preview_of(analysis).sample.columns)
    others = [pair for pair in analysis.tape_columns if pair[0] != role]

    def save(names: Sequence[str]) -> None:
        update(tape_columns=(*others, (role, names)))

    used = [name for name in mapping[role] if name in headings]
    if role == "exit" or len(used) > 1:
        _some_of(mapping.label(role), headings, used, key, save)
    else:
        _one_of(mapping.label(role), {name: name for name in headings}, key, lambda n: save([n]))


def _one_of(label: str, options: Mapping[Any, str], key: str, save: Callable[[Any], None]) -> None:
    st.selectbox(
        as_markdown(label),
        list(options),
        index=None,
        format_func=options.__getitem__,
        key=key,
        on_change=lambda: save(st.session_state[key]),
        placeholder="Choose to settle this",
        help="Your choice is kept in the link. Check or correct the columns can undo it.",
        width=_WIDTH,
    )


def _some_of(
    label: str,
    options: Sequence[str],
    assumed: Sequence[str],
    key: str,
    save: Callable[[Sequence[str]], None],
) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Confirm these, or choose others first. Their order is the order of choosing."
        st.multiselect(label, options, assumed, key=key, placeholder="None", help=help)
        st.button(
            "Confirm",
            key=f"confirm-{key}",
            on_click=lambda: save(st.session_state[key]),
            help="Your choice is kept in the link.",
        )
