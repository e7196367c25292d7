"""How every page begins."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.exports.templates import render
from dashboard.results import open_book, with_book
from dashboard.site import PAGES
from dashboard.ui.address import complete_address, read_address, take_refused_change
from dashboard.ui.controls.book import book_controls
from dashboard.ui.controls.model import model_controls
from dashboard.ui.draw import refuse, when_answered
from dashboard.ui.head_start import fetch_plotly
from dashboard.ui.marks import own_priors_mark, window_mark
from dashboard.ui.navigation import current_page, draw_menu
from dashboard.ui.settling import offer_corrections
from dashboard.ui.sharing import pin_banner, sharing_buttons
from dashboard.ui.text import as_markdown
from estimation import RollwatchError

_FRAMED_PAGE = "framed_page"
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8") + render("table.css")


def open_page(
    *,
    book: bool | Literal["bank"] = True,
    estimator: bool | str = True,
    sharing: bool = True,
    completed: Callable[[Analysis], Analysis] = lambda analysis: analysis,
) -> Analysis:
    """Read the link, draw the menu, title and sidebar, and return the analysis.

    A page shows only the controls that affect it: ``book=False`` hides the book's, and
    ``book="bank"`` those that a review of all its loans ignores. ``estimator=False`` hides the
    estimator's, and a method's name shows that method's settings alone. The page adds its own with
    ``with st.sidebar:``. ``sharing=False`` is for a page that is not showing the analysis, and
    ``completed`` fills in what the link leaves open.
    """
    page = current_page()
    st.html(f"<style>{_STYLE}</style>")
    menu = st.container(gap=None)
    unseen = menu.container(key="unseen")
    if PAGES[page].has_charts:
        with unseen:
            fetch_plotly()
    reading = read_address()
    analysis = completed(with_book(reading.analysis) if book else reading.analysis)
    with unseen:
        complete_address(analysis)
    heading = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    with st.container(gap="xsmall"):
        pin_banner(analysis)
        for problem in reading.problems:
            st.warning(as_markdown(f"Part of this link was ignored. {problem}"))
        if refused := take_refused_change():
            refuse(f"{refused} The previous value stays.")
        if book:
            offer_corrections(analysis)
        is_sound = not book or _opens(analysis)
        if book and is_sound:
            window_mark(analysis)
        own_priors_mark(analysis, estimator if book else False)
    sidebar = st.sidebar.container()

    def draw_frame() -> None:
        with menu:
            draw_menu(analysis)
        with heading:
            st.title(PAGES[page].question, anchor=False, width="stretch")
            if sharing:
                with st.container(horizontal=True, width="content", gap="xsmall", wrap=False):
                    sharing_buttons(analysis, page)
        with sidebar:
            st.header("Rollwatch", anchor=False)

    def draw_controls() -> None:
        with sidebar:
            if book:
                book_controls(analysis, whole_bank=book == "bank")
            if book and estimator:
                model_controls(analysis, fixed_method=None if estimator is True else estimator)

    # After a change on the same page the frame is still on screen, so the answer goes first.
    if st.session_state.get(_FRAMED_PAGE) == page and is_sound:
        when_answered(draw_frame)
    else:
        draw_frame()
        st.session_state[_FRAMED_PAGE] = page
    # Listing the books can take longer than the answer, unless the answer is a refusal.
    if is_sound:
        when_answered(draw_controls)
    else:
        draw_controls()
    return analysis


def _opens(analysis: Analysis) -> bool:
    try:
        with st.spinner("Opening the book"):
            open_book(analysis)
    except RollwatchError:
        return False
    return True
