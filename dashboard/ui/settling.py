"""Settling a doubt about an own book on any page. The answer goes into the link."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.book import TIED_TO_BOOK
from dashboard.own_books import corrected
from dashboard.results import book_id
from dashboard.ui.address import update
from dashboard.ui.draw import settle_doubts_with
from dashboard.ui.text import as_markdown
from dashboard.ui.widgets import defaults
from estimation import Doubt, RollwatchError


def offer_corrections(analysis: Analysis) -> None:
    """Put a control under each of the book's doubts, and say what has been settled already."""
    settle_doubts_with(partial(_settle, analysis))
    if analysis.corrections:
        settings = ", ".join(setting.replace("_", " ") for setting, _ in analysis.corrections)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                as_markdown(f"This link settles how the file is read: {settings}."), width="content"
            )
            st.button("Undo", type="tertiary", on_click=update, kwargs=_cleared(keep_window=False))


def _settle(analysis: Analysis, doubt: Doubt) -> None:
    from dashboard.ui.intake.answers import answer_form, can_answer

    def change(setting: str, value: object) -> None:
        corrections = tuple((dict(analysis.corrections) | {setting: value}).items())
        kept = _cleared(keep_window=setting not in ("sheet", "period_length"))
        update(**kept | {"corrections": corrections})

    # A pinned book can outlive its file, and then its doubts can only be read.
    with suppress(RollwatchError):
        if can_answer(doubt):
            found = corrected(book_id(analysis), analysis.category, analysis.corrections)
            answer_form(doubt, found, change)


def _cleared(keep_window: bool) -> dict[str, Any]:
    kept = ("category", "start", "end") if keep_window else ("category",)
    return defaults(*(field for field in TIED_TO_BOOK if field not in kept))
