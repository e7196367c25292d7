"""The preview of a draft, and the step that stores it."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.book import TIED_TO_BOOK
from dashboard.blocks import Finding, Heading, Subject, Text
from dashboard.site import HOME
from dashboard.ui.draw import refuse, settle_doubts_with, show
from dashboard.ui.intake.answers import answer_form
from dashboard.ui.intake.corrections import CorrectionControls
from dashboard.ui.intake.draft import Draft, set_draft
from dashboard.ui.navigation import go_to
from dashboard.ui.uploads import CONFIDENTIAL
from dashboard.ui.widgets import defaults
from dashboard.views.data.book import book_blocks
from dashboard.views.data.reading import first_cells, reading_sentence
from estimation import Portfolio, RollwatchError
from fdic_client import store
from fdic_client.own_files import ColumnMapping
from fdic_client.tables import source_name


def check_draft(draft: Draft, analysis: Analysis) -> None:
    try:
        with st.spinner("Reading the file", show_time=True):
            is_own = draft.banks is None
        if is_own:
            _check_own(draft, analysis)
        else:
            _check_published(draft, analysis)
    except RollwatchError as error:
        refuse(error)
        with st.container(horizontal=True):
            st.button("Choose another file", key="another", on_click=set_draft, args=(None,))
            if draft.mapping != ColumnMapping():
                st.button("Undo my corrections", on_click=set_draft, args=(Draft(draft.file),))


def _check_own(draft: Draft, analysis: Analysis) -> None:
    found = draft.preview()
    corrections = CorrectionControls(draft, found)
    settle_doubts_with(lambda doubt: answer_form(doubt, found, corrections.answer))
    with st.container():
        _announce(draft, found.book)
        if found.refusal:
            text = str(found.refusal)
            refuse(f"{text[:-1]}, or say which below." if found.question else text)
            corrections.ask_question()
    _decide(draft, analysis, found.book, {"mapping": found.confirmed.to_json()})
    corrections.draw()
    show([first_cells(found)])
    if found.book:
        show([Heading("The book, as it will be used"), *book_blocks(found.book)])


def _check_published(draft: Draft, analysis: Analysis) -> None:
    top = st.container()
    if draft.banks and len(draft.banks) > 1:
        _pick_bank(draft, draft.banks)
    with st.spinner("Cleaning the reports", show_time=True):
        book = draft.published_book()
    with top:
        _announce(draft, book)
        _decide(draft, analysis, book, {"cert": draft.cert})
    if draft.fields:
        show([Text(f"Recognised by the FDIC's field names: {', '.join(draft.fields)}.")])
    show(book_blocks(book))


def _pick_bank(draft: Draft, banks: Mapping[int, str]) -> None:
    def choose() -> None:
        draft.cert = st.session_state["draft-bank"] or None

    st.session_state["draft-bank"] = draft.cert or 0
    st.selectbox(
        "Bank",
        [0, *banks],
        format_func=lambda cert: f"{banks[cert]} ({cert})" if cert else "All of them, added up",
        key="draft-bank",
        on_change=choose,
        help="The file holds several banks. Type a name or certificate number to find one.",
    )


def _announce(draft: Draft, book: Portfolio | None) -> None:
    name = source_name(draft.file)
    about = (book.simulated, book.doubts) if book else (False, ())
    show([Subject(f"Preview of {name}, not stored yet", name, *about)])
    if book:
        show([Finding(reading_sentence(book))])


def _decide(
    draft: Draft, analysis: Analysis, book: Portfolio | None, options: Mapping[str, Any]
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        is_accepted = st.button(
            "Use this book",
            type="primary",
            icon=":material/check:",
            disabled=book is None,
            help=f"Store the file on this server and analyse it. {CONFIDENTIAL}",
        )
        st.button("Cancel", on_click=set_draft, args=(None,), help="Forget this file.")
        is_replaced = draft.replaces is not None and st.checkbox(
            "Delete the earlier upload",
            help="Links to the earlier reading, pinned or not, then stop working.",
        )
    if not (is_accepted and book):
        return
    try:
        upload = store.save_upload(draft.file, "book", options)
        if is_replaced and draft.replaces:
            store.delete_upload(draft.replaces)
    except RollwatchError as error:
        refuse(error)
        return
    set_draft(None)
    changes = defaults(*TIED_TO_BOOK) | {"book": upload, "category": book.category}
    go_to(HOME, analysis.changed(**changes))
