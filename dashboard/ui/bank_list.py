"""The watch list on screen: its filters, then a page of banks, each a link to its analysis."""

import math
from collections.abc import Iterable, Iterator

import pandas as pd
import streamlit as st

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.analysis.link import to_link
from dashboard.blocks import Block, Table
from dashboard.exports.templates import render
from dashboard.inputs import catalog
from dashboard.site import HOME
from dashboard.ui.address import update
from dashboard.ui.controls.caseload import add_screened_control
from dashboard.ui.controls.watchlist import filter_controls
from dashboard.ui.draw import table_heading
from dashboard.ui.text import as_markdown
from dashboard.views.watchlist.listing import FIGURES, LIST_TITLE, PART_LABELS, change_in_score
from dashboard.views.watchlist.screens import Screen, screen_of
from fdic_client.call_reports.books import THOUSANDS

BANKS_PER_PAGE = 20


def with_linked_list(blocks: Iterable[Block], analysis: Analysis) -> Iterator[Block]:
    """The blocks, less the list, which is drawn here when its turn comes."""
    for block in blocks:
        if isinstance(block, Table) and block.title == LIST_TITLE:
            _draw_list(block, screen_of(analysis), analysis)
        else:
            yield block


def _draw_list(table: Table, screen: Screen, analysis: Analysis) -> None:
    filter_controls(analysis, screen)
    if table.frame.empty:
        return
    page = min(analysis.list_page, math.ceil(len(table.frame) / BANKS_PER_PAGE))
    rows = table.frame.iloc[(page - 1) * BANKS_PER_PAGE : page * BANKS_PER_PAGE]
    # The bank's page must end where the screen does, to show the same figures.
    opened = analysis.changed(
        category=screen.category, start=None, end=str(screen.quarter), pin=None
    )
    banks = [_described(bank, screen, opened) for _, bank in rows.iterrows()]
    labels = [label for label, _ in FIGURES.values()]
    with st.container(gap="xsmall"):
        table_heading(table)
        st.html(render("bank_list.html", title=table.title, labels=labels, banks=banks))
        _pager(page, rows.index, len(table.frame))
        add_screened_control(analysis, rows, table.frame, screen.system)
        st.caption(as_markdown(table.caption))


def _described(bank: pd.Series, screen: Screen, opened: Analysis) -> dict[str, object]:
    cert, loans = bank["Certificate"], formats.amount(bank["Loans, $ thousand"], THOUSANDS)
    page = "bank" if screen.category == "total" else HOME
    facts = (bank["State"], f"cert {cert}", f"loans {loans}")
    return {
        "rank": formats.plain(bank["Rank"]),
        "name": bank["Bank"],
        "link": to_link(opened.changed(book=catalog().bank_id(screen.system, cert)), page, "."),
        "facts": " · ".join(filter(pd.notna, facts)),
        "failed_on": bank.dropna().get("Failed on"),
        "reason": bank["Main reason"],
        "parts": _parts(bank),
        "note": bank["Data note"],
        "figures": [show(bank[label]) for label, show in FIGURES.values()],
    }


def _parts(bank: pd.Series) -> str:
    """The score's parts in points, leaving out those that round to nothing."""
    parts = bank.filter(PART_LABELS.values()).dropna()
    shown = parts[parts.abs() >= 0.0005].items()
    return " · ".join(f"{label}\N{NO-BREAK SPACE}{change_in_score(part)}" for label, part in shown)


def _pager(page: int, shown: pd.Index, banks: int) -> None:
    first, last = shown[0] + 1, shown[-1] + 1
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"Banks {first:,} to {last:,} of {banks:,}. The export holds them all.")
        for label, step, is_end in (("Previous", -1, first == 1), ("Next", 1, last == banks)):
            st.button(
                label,
                disabled=is_end,
                on_click=update,
                kwargs={"list_page": page + step},
                help=f"The {label.lower()} {BANKS_PER_PAGE} banks.",
            )
