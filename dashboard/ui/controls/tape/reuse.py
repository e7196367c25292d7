"""Taking a tape to the other pages: its totals as a book, or its rates as a book's prior."""

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.book import TIED_TO_BOOK
from dashboard.results import whole_book, with_book
from dashboard.site import HOME
from dashboard.ui.draw import refuse
from dashboard.ui.navigation import go_to
from dashboard.ui.widgets import defaults
from dashboard.views.tape.source import weight_of
from dashboard.views.tape.totals import book_of
from estimation import RollwatchError
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.prior import prior_rates
from fdic_client.catalog.built_in import SIMULATED_INDUSTRY
from fdic_client.store import save_book
from fdic_client.tapes import Reading

_DECIMALS = 6


def reuse_buttons(analysis: Analysis, reading: Reading) -> None:
    counts, weight = reading.counts, weight_of(analysis.tape_weight, reading.counts)
    st.markdown("**Use on other pages**")
    try:
        if st.button(
            "Open the totals as a book",
            icon=":material/open_in_new:",
            width="stretch",
            help="Stores the totals by period as an upload of their own, with no single borrower's "
            "figures, and opens it on the overview. You can delete it on the Data page.",
        ):
            book, absorbing = book_of(counts, weight)
            changes = defaults(*TIED_TO_BOOK) | {"book": save_book(book), "absorbing": absorbing}
            go_to(HOME, analysis.changed(**changes))
        if isinstance(counts, TapeCounts):
            _prior_button(analysis, counts, weight)
    except RollwatchError as error:
        refuse(error)


def _prior_button(analysis: Analysis, tape: TapeCounts, weight: Weight) -> None:
    if not st.button(
        "Save the rates as the prior",
        icon=":material/bookmark_add:",
        width="stretch",
        help="Restates these rates in the states and period of the book chosen on the other pages, "
        "and opens its matrix by the flow model with them as the prior. The link keeps them. "
        "Simulated rates go to the simulated banks, never to a real book.",
    ):
        return
    analysis = with_book(analysis)
    if tape.simulated and not whole_book(analysis).simulated:
        analysis = analysis.changed(**defaults(*TIED_TO_BOOK), book=SIMULATED_INDUSTRY)
    book = whole_book(analysis)
    rates = prior_rates(tape, book, weight)
    prior = [
        (*move, round(rate, _DECIMALS))
        for move, rate in rates.items()
        if move not in analysis.impossible and move[0] not in analysis.absorbing
    ]
    go_to("matrix", analysis.changed(method="flow", prior=prior))
