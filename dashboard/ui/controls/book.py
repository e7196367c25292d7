"""The choice of book, loan type and window."""

from collections.abc import Iterator
from contextlib import suppress

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.inputs import catalog
from dashboard.results import book_id, in_window, states_in_any_model, whole_book
from dashboard.ui import widgets
from dashboard.ui.address import read_address, update
from dashboard.ui.controls.search import SEARCH, search_box
from dashboard.ui.text import as_markdown
from estimation import Portfolio, RollwatchError
from fdic_client.categories import category_label

# What was set for one bank, or by a link from a list, and would mislead if it stayed for the next.
_NOT_CARRIED = (
    *("end", "pin", "pool_support", "pool_prior"),
    *("corrections", "lives", "tax_rate", "payout"),
)


def book_controls(analysis: Analysis, whole_bank: bool = False) -> None:
    """A book that cannot be opened still gets its picker; the page says what is wrong.

    The ``whole_bank`` has no loan type to choose, and only a last period.
    """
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
    search_box(
        "Find a bank",
        lambda entry: open_another_book(entry.id),
        help="Closed banks are included. A state's name also finds the total of its banks.",
    )
    if not whole_bank or "total" not in categories:
        widgets.select(
            analysis,
            "category",
            "Loan type",
            {name: category_label(name) for name in categories or (analysis.category,)},
            help="The kinds of loan that this book's source reports separately.",
            resets=("pin", "pool_support", "pool_prior"),
        )
    if book:
        _pick_window(analysis, book, with_start=not whole_bank or analysis.start is not None)
    for notice in catalog().notices:
        st.caption(as_markdown(notice))


def open_another_book(book: str) -> None:
    """Change the book, keeping every setting that still makes sense for it."""
    changes = widgets.defaults(*_NOT_CARRIED)
    analysis = read_address().analysis.changed(**changes)
    with suppress(RollwatchError):
        entry = catalog().entry(book)
        if analysis.category not in entry.categories:
            changes["category"] = entry.categories[0]
        if entry.cert is None:
            changes |= widgets.defaults("peers")
        opened = catalog().open(book, changes.get("category", analysis.category))
        changes |= widgets.defaults(*_misfits(analysis, opened))
    update(book=book, **changes)
    st.session_state[SEARCH] = ""


def _misfits(analysis: Analysis, book: Portfolio) -> Iterator[str]:
    """The settings that name periods or states which this book lacks."""
    try:
        book.between(analysis.start, analysis.end)
    except RollwatchError:
        yield "start"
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


def _pick_window(analysis: Analysis, book: Portfolio, with_start: bool) -> None:
    periods = {period: period for period in book.periods.astype(str)}
    usual = in_window(book, None, None).periods
    columns = st.columns(1 + with_start, gap="xsmall")
    if with_start:
        with columns[0]:
            widgets.select(
                analysis,
                "start",
                "From",
                periods,
                usual=str(usual[0]),
                help="The first period used. It starts where the data become comparable.",
            )
    with columns[-1]:
        widgets.select(
            analysis,
            "end",
            "To" if with_start else "As of",
            dict(reversed(periods.items())),
            usual=str(usual[-1]),
            help="The last period used. Forecasts start here and use nothing later. Another book "
            "opens at its own latest period.",
        )
