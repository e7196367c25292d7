"""A box that finds banks, with a button for each match."""

from collections.abc import Callable

import streamlit as st

from dashboard.inputs import catalog
from dashboard.ui.draw import refuse
from dashboard.ui.text import as_markdown
from dashboard.views.data.searching import search_advice
from estimation import RollwatchError
from fdic_client.catalog import BookEntry

SEARCH = "bank-search"
_CHOSEN = "match-chosen"
_MATCHES_SHOWN = 8
# The button that was pressed goes with the list of matches, and would take the focus with it.
_KEEP_FOCUS = f"""<script>{{
    const box = document.querySelector('.st-key-{SEARCH} input');
    const focused = document.activeElement;
    if (focused === document.body || focused.closest('.st-key-matches')) box?.focus();
}}</script>"""


def search_box(
    label: str,
    choose: Callable[[BookEntry], None],
    *,
    help: str,
    fits: Callable[[BookEntry], bool] = lambda entry: True,
) -> None:
    """``choose`` is called with the match that is pressed. Only those that ``fits`` are shown."""
    typed = st.text_input(
        label,
        key=SEARCH,
        type="search",
        max_chars=100,
        placeholder="Name, state or certificate",
        help=help,
    ).strip()
    if not typed:
        if st.session_state.pop(_CHOSEN, False):
            st.html(_KEEP_FOCUS, unsafe_allow_javascript=True)
        return
    try:
        with st.spinner("Searching"):
            matches = list(filter(fits, catalog().search(typed, limit=2 * _MATCHES_SHOWN)))
    except RollwatchError as error:
        refuse(error)
        return

    def pressed(entry: BookEntry) -> None:
        choose(entry)
        st.session_state[SEARCH], st.session_state[_CHOSEN] = "", True

    with st.container(key="matches", gap="xsmall"):
        for entry in matches[:_MATCHES_SHOWN]:
            st.button(
                f"{as_markdown(entry.label)}  \n:gray[:small[{as_markdown(entry.detail)}]]",
                key=f"match-{entry.id}",
                on_click=pressed,
                args=(entry,),
                width="stretch",
                wrap=True,
            )
        if len(matches) > _MATCHES_SHOWN:
            st.caption("More banks match. Add a word or a state to narrow the list.")
        if advice := search_advice(catalog(), matches):
            st.caption(as_markdown(advice))
