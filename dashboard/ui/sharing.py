"""Passing an analysis on: as a link with its data and results pinned, a report, or a file."""

from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import urlsplit

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.link import split_link, to_link, to_query
from dashboard.blocks import Block, Subject, Working
from dashboard.inputs import current_inputs
from dashboard.pinned import has_results, kept_pages, kept_results, pin_with_results, working_out
from dashboard.pinned.encoding import is_same
from dashboard.results import subject_of
from dashboard.site import PAGES
from dashboard.ui.address import update, write_address
from dashboard.ui.draw import refuse, show, show_instead, show_regardless, subject_drawn, when_drawn
from dashboard.ui.navigation import current_page, go_to
from dashboard.ui.waiting import while_connected
from dashboard.views import revisions
from estimation import RollwatchError
from estimation.version import MODEL_VERSION
from fdic_client import store

_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")
_SHARE = "share"
# The pinned page whose results today's model has been seen to give again.
_REPRODUCED = "reproduced_pin"


def sharing_buttons(analysis: Analysis, page: str) -> None:
    server, title = split_link(st.context.url or "")[0], PAGES[page].title
    files = st.container(horizontal=True, width="content", gap="xsmall", wrap=False)

    def offer(subject: Subject) -> None:
        with files:
            _report_buttons(analysis, page, server, subject.file_stem(title))

    if PAGES[page].about_book:
        subject = subject_drawn()
        with suppress(RollwatchError):
            subject = subject_of(analysis)
        offer(subject)
    else:
        # A file is named after the quarter, which such a page knows only once it has run.
        when_drawn(lambda: offer(subject_drawn()))
    help = "Get a link that keeps showing these numbers, even after the data or the model change."
    if st.button("Share", key=_SHARE, type="primary", icon=":material/link:", help=help):
        # Only a page that has run knows all the data that it used.
        when_drawn(lambda: _share(analysis, page, server))


def _report_buttons(analysis: Analysis, page: str, server: str, stem: str) -> None:
    def report(kind: str) -> bytes:
        from dashboard.exports.report import report_file

        return report_file(analysis, page, server, kind)

    st.download_button(
        "Report",
        while_connected(lambda: report("html")),
        f"{stem}.html",
        on_click="ignore",
        icon=":material/description:",
        help="One HTML file with the findings, charts, data notes and settings. It prints to PDF.",
    )
    st.download_button(
        "Workbook",
        while_connected(lambda: report("xlsx")),
        f"{stem}.xlsx",
        on_click="ignore",
        icon=":material/table:",
        help="Every table of the report, as numbers in Excel.",
    )


@st.dialog("Share this analysis", width="medium", on_dismiss="rerun")
def _share(analysis: Analysis, page: str, server: str) -> None:
    try:
        analysis = _pinned(analysis, page)
    except RollwatchError as error:
        refuse(f"Nothing could be pinned. {error}")
        st.markdown("This link holds every setting, but its numbers can change.")
        st.code(to_link(analysis, page, server), language=None, wrap_lines=True)
        return
    write_address(analysis)
    st.markdown("This link holds every setting, and the data and results as they are shown now.")
    st.code(to_link(analysis, page, server), language=None, wrap_lines=True)
    if urlsplit(server).hostname in _THIS_COMPUTER:
        st.info("This address works on your computer only. Send the report, or the file below.")
    if store.uploads_in(to_query(analysis)):
        st.warning("Whoever has this link can see the file that you uploaded.")
    if pin := analysis.pin:
        st.markdown(
            "For a colleague on another server, save the analysis with its data. "
            "They open the file on the Data page."
        )
        st.download_button(
            "Save as a file",
            lambda: store.save_bundle(to_query(analysis), pin, page),
            f"analysis{store.BUNDLE_SUFFIX}",
            on_click="ignore",
            icon=":material/save:",
        )


def _pinned(analysis: Analysis, page: str) -> Analysis:
    if analysis.pin and kept_results(analysis, page) is not None:
        store.keep_pin(analysis.pin)
        return analysis
    pages = {}

    def work() -> Iterator[Block]:
        pages[page] = yield from working_out(analysis, page)

    if has_results(page):
        show(work())
    pinned = pin_with_results(analysis, pages)
    st.session_state[_REPRODUCED] = pinned, page
    return pinned


def pin_banner(analysis: Analysis) -> None:
    """Say what is pinned and, once the page is drawn, what has changed since.

    Pinned results stand in for the page's own, until those turn out to be the same.
    """
    if analysis.pin is None:
        return
    page, inputs = current_page(), current_inputs()
    try:
        pin, kept = store.open_pin(analysis.pin), kept_results(analysis, page)
    except RollwatchError as error:
        _status(analysis, "This link's pinned data cannot be opened here.")
        # The page says why where the pin itself is missing, but not where its results are bad.
        if inputs.pins:
            refuse(error)
        return
    results = f", with that day's results (model version {pin.model_version})" * (kept is not None)
    is_elsewhere = kept is None and bool(pin.results)
    _status(
        analysis, f"Showing the data as pinned on {pin.saved_at:%d %B %Y}{results}.", is_elsewhere
    )
    place = st.container()
    stand_in = None if st.session_state.get(_REPRODUCED) == (analysis, page) else kept
    if kept is None and has_results(page):
        with place:
            show(revisions.model_changed(pin))
    if stand_in is not None:
        show_instead(stand_in)

    def compare() -> Iterator[Block]:
        shown = stand_in
        if stand_in is not None:
            yield Working("Checking these results against today's model")
            if is_same(stand_in, (yield from working_out(analysis, page))):
                _go_live(analysis, page)
        elif inputs.outdated or (kept is not None and pin.model_version != MODEL_VERSION):
            shown = yield from working_out(analysis, page)
        if shown is not None:
            yield from revisions.beside_today(analysis, page, shown)

    def show_changes() -> None:
        with place:
            if has_results(page):
                show_regardless(compare())
            show_regardless(revisions.view(inputs))

    when_drawn(show_changes)


def _go_live(analysis: Analysis, page: str) -> None:
    """The page's own blocks come with its filters and other controls."""
    st.session_state[_REPRODUCED] = analysis, page
    # Closing the dialog runs the page again in any case.
    if not st.session_state.get(_SHARE):
        st.rerun()


def _status(analysis: Analysis, status: str, has_results_elsewhere: bool = False) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/keep: {status}", width="content")
        if has_results_elsewhere and st.button(
            "Back to the pinned results",
            type="tertiary",
            icon=":material/undo:",
            help="The page and settings that were shared. This page is worked out afresh.",
        ):
            first = kept_pages(analysis)[0]
            go_to(first.page, first.analysis)
        st.button(
            "Use the latest data",
            type="tertiary",
            icon=":material/refresh:",
            on_click=update,
            kwargs={"pin": None},
            help="Keep the settings, and work from today's sources with today's model. The shared "
            "link stays as it is.",
        )
