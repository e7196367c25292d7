"""The choice of book, loan type and window."""

from collections.abc import Iterator
from contextlib import suppress

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.inputs import catalog
from dashboard.results import book_id, in_window, states_in_any_model, whole_book
from dashboard.ui import widgets
from dashboard.ui.address import read_address, update
from dashboard.ui.draw import refuse
from dashboard.ui.text import as_markdown
from dashboard.views.data.searching import search_advice
from estimation import Portfolio, RollwatchError
from fdic_client.categories import category_label

_SEARCH = "bank-search"
_CHOSEN = "match-chosen"
_MATCHES_SHOWN = 8
# The button that was pressed goes with the list of matches, and would take the focus with it.
_KEEP_FOCUS = f"""<script>{{
    const box = document.querySelector('.st-key-{_SEARCH} input');
    const focused = document.activeElement;
    if (focused === document.body || focused.closest('.st-key-matches')) box?.focus();
}}</script>"""


def book_controls(analysis: Analysis) -> None:
    """A book that cannot be opened still gets its picker; the page says what is wrong."""
    book = None
    with suppress(RollwatchError):
        book = whole_book(analysis)
    chosen = book_id(analysis)
    labels = {chosen: book.name if book else chosen}
    categories: tuple[str, ...] = ()
    with suppress(RollwatchError):
        entry = catalog().entry(chosen)
        labels, categories = {chosen: entry.label}, tuple(entry.categories)
    offered = {entry.id: entry.label for entry in catalog().featured()}
    _pick_book(chosen, offered if chosen in offered else labels | offered)
    _find_bank()
    widgets.select(
        analysis,
        "category",
        "Loan type",
        {name: category_label(name) for name in categories or (analysis.category,)},
        help="The kinds of loan that this book's source reports separately.",
        resets=("pin", "pool_support", "pool_prior"),
    )
    if book:
        _pick_window(analysis, book)
    for notice in catalog().notices:
        st.caption(as_markdown(notice))


def open_another_book(book: str) -> None:
    """Change the book, keeping every setting that still makes sense for it."""
    analysis = read_address().analysis
    changes = widgets.defaults("pin", "pool_support", "pool_prior")
    with suppress(RollwatchError):
        entry = catalog().entry(book)
        if analysis.category not in entry.categories:
            changes["category"] = entry.categories[0]
        if entry.cert is None:
            changes |= widgets.defaults("peers")
        opened = catalog().open(book, changes.get("category", analysis.category))
        changes |= widgets.defaults(*_misfits(analysis, opened))
    update(book=book, **changes)
    st.session_state[_SEARCH] = ""


def _misfits(analysis: Analysis, book: Portfolio) -> Iterator[str]:
    """The settings that name periods or states which this book lacks."""
    try:
        book.between(analysis.start, analysis.end)
    except RollwatchError:
        yield from ("start", "end")
    if analysis.break_date and analysis.break_date not in book.periods.astype(str):
        yield "break_date"
    if analysis.named_states and not analysis.named_states <= states_in_any_model(book):
        yield from ("absorbing", "impossible", "prior")


def _pick_book(chosen: str, labels: dict[str, str]) -> None:
    key = "setting-book"
    st.session_state[key] = chosen
    st.selectbox(
        "Book",
        list(labels),
        format_func=labels.__getitem__,
        key=key,
        on_change=lambda: open_another_book(st.session_state[key]),
        help="The loans to analyse. To bring your own file, go to the Data page.",
    )


def _find_bank() -> None:
    typed = st.text_input(
        "Find a bank",
        key=_SEARCH,
        type="search",
        max_chars=100,
        placeholder="Name, state or certificate",
        help="Closed banks are included. A state's name also finds the total of its banks.",
    ).strip()
    if not typed:
        if st.session_state.pop(_CHOSEN, False):
            st.html(_KEEP_FOCUS, unsafe_allow_javascript=True)
        return
    try:
        with st.spinner("Searching"):
            matches = catalog().search(typed, limit=_MATCHES_SHOWN + 1)
    except RollwatchError as error:
        refuse(error)
        return
    with st.container(key="matches", gap="xsmall"):
        for entry in matches[:_MATCHES_SHOWN]:
            st.button(
                f"{as_markdown(entry.label)}  \n:gray[:small[{as_markdown(entry.detail)}]]",
                key=f"match-{entry.id}",
                on_click=_open_match,
                args=(entry.id,),
                width="stretch",
                wrap=True,
            )
        if len(matches) > _MATCHES_SHOWN:
            st.caption("More banks match. Add a word or a state to narrow the list.")
        if advice := search_advice(catalog(), matches):
            st.caption(as_markdown(advice))


def _open_match(book: str) -> None:
    open_another_book(book)
    st.session_state[_CHOSEN] = True


def _pick_window(analysis: Analysis, book: Portfolio) -> None:
    periods = {period: period for period in book.periods.astype(str)}
    usual = in_window(book, None, None).periods
    left, right = st.columns(2, gap="xsmall")
    with left:
        widgets.select(
            analysis,
            "start",
            "From",
            periods,
            usual=str(usual[0]),
            help="The first period used. It starts where the data become comparable.",
        )
    with right:
        widgets.select(
            analysis,
            "end",
            "To",
            dict(reversed(periods.items())),
            usual=str(usual[-1]),
            help="The last period used. Forecasts start here and use nothing later.",
        )
