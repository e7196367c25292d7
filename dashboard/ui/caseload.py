"""The caseload on screen: the briefing's buttons, the changes, and the choice to compare."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.caseload import MOST_COMPARED
from dashboard.blocks import Block, Finding, Heading, Subject, Table, Text
from dashboard.caseload import Caseload
from dashboard.exports.briefing import briefing_html, briefing_xlsx, changes_html
from dashboard.ui import widgets
from dashboard.ui.controls.bank import capital_controls
from dashboard.ui.controls.stress import scenario_control
from dashboard.ui.draw import table_heading
from dashboard.ui.marks import past_mark
from dashboard.ui.text import as_markdown
from dashboard.views.caseload import SIDE_BY_SIDE
from dashboard.views.caseload.changes import CHANGES_TITLE
from dashboard.views.caseload.comparison import compared
from estimation import RollwatchError
from fdic_client.caseload import usual_quarter

GETTING_STARTED = (
    Finding("This list has no banks yet."),
    Text(
        "Find banks or paste their certificates or names in the sidebar, or add them from the "
        "watch list. The list is kept for next time. This page then says what changed at each "
        "bank, sets them side by side, and writes the quarter's briefing."
    ),
)


def scenario_controls(analysis: Analysis) -> None:
    """The bank review's own, where the list has a bank to run a scenario on."""
    with suppress(RollwatchError):
        caseload = Caseload.of(analysis)
        if caseload.present:
            scenario_control(caseload.opened(caseload.present[0]))
            capital_controls(analysis)


def quarter_mark(analysis: Analysis) -> None:
    """The quarter may have been chosen on the watch list."""
    with suppress(RollwatchError):
        caseload = Caseload.of(analysis)
        past_mark(caseload.quarter, usual_quarter(caseload.reports), "as_of")


def with_controls(blocks: Iterable[Block], analysis: Analysis) -> Iterator[Block]:
    """The blocks, less the changes, which are drawn here when their turn comes."""
    subject = None
    for block in blocks:
        subject = block if isinstance(block, Subject) else subject
        if subject and isinstance(block, Table) and block.title == CHANGES_TITLE:
            _briefing_buttons(analysis, subject)
            with st.container(gap="xsmall"):
                table_heading(block)
                st.html(changes_html(block))
                st.caption(as_markdown(block.caption))
            continue
        yield block
        if isinstance(block, Heading) and block == SIDE_BY_SIDE:
            _pick_compared(Caseload.of(analysis))


def _briefing_buttons(analysis: Analysis, subject: Subject) -> None:
    stem = subject.file_stem("briefing")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.download_button(
            "Briefing pack",
            lambda: briefing_html(analysis),
            f"{stem}.html",
            on_click="ignore",
            type="primary",
            icon=":material/print:",
        )
        st.download_button(
            "Briefing workbook",
            lambda: briefing_xlsx(analysis),
            f"{stem}.xlsx",
            on_click="ignore",
            icon=":material/table:",
        )
        st.caption("A summary, then two pages a bank. It opens in a browser and prints to PDF.")


def _pick_compared(caseload: Caseload) -> None:
    st.multiselect(
        "Banks to compare",
        caseload.present,
        format_func=caseload.identities["name"].get,
        max_selections=MOST_COMPARED,
        help="Two to six banks. Until you choose, they are the first three above.",
        **widgets.bind("compare", compared(caseload), tuple),
    )
