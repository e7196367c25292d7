"""Choosing, making and changing a list of banks, and the quarter at which to see it."""

from contextlib import suppress
from functools import partial

import pandas as pd
import streamlit as st

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.caseload import Caseload
from dashboard.inputs import catalog
from dashboard.results import book_id
from dashboard.ui import lists, widgets
from dashboard.ui.controls.search import search_box
from dashboard.ui.lists import guarded
from dashboard.ui.text import as_markdown
from dashboard.views.data.searching import search_advice
from estimation import RollwatchError
from fdic_client.caseload import bank_source, is_listable, read_pasted, usual_quarter
from fdic_client.catalog import BookEntry
from fdic_client.store.lists import LONGEST_NAME, MAX_BANKS, BankList, save_list

_PASTED, _UNSETTLED = "pasted-banks", "unsettled-banks"


def list_controls(analysis: Analysis) -> None:
    """The choice among the visitor's lists, and the ways to add to the one that is shown."""
    banks = lists.current(analysis)
    _pick_list(banks)
    search_box(
        "Add a bank",
        lambda entry: guarded(partial(_add_entry, entry))(),
        help="Closed banks are included. The watch list and a bank's review can add to it too.",
        fits=is_listable,
    )
    is_open = not banks.certs or _UNSETTLED in st.session_state
    with st.expander("Paste a list", expanded=is_open), st.form("paste", border=False):
        st.text_area(
            "Certificates or names",
            key=_PASTED,
            max_chars=20_000,
            placeholder="628, 3511\nFirst State Bank, NE",
            help="A column from a spreadsheet, or a bank to a line. A name may end in a state.",
        )
        st.form_submit_button("Add these", on_click=guarded(partial(_add_pasted, banks)))


def editing_controls(analysis: Analysis) -> None:
    """Those that need the list's banks to have been opened."""
    banks, names = lists.current(analysis), {}
    with suppress(RollwatchError):
        caseload = Caseload.of(analysis)
        names = dict(caseload.identities["name"].items())
        _pick_quarter(analysis, caseload)
    with st.expander("Edit this list"):
        st.session_state["list-name"] = banks.name
        st.text_input(
            "Name",
            key="list-name",
            max_chars=LONGEST_NAME,
            on_change=guarded(lambda: lists.rename(st.session_state["list-name"])),
        )
        st.session_state["bank-to-remove"] = None
        st.selectbox(
            "Remove a bank",
            banks.certs,
            index=None,
            format_func=lambda cert: names.get(cert, f"Certificate {cert}"),
            key="bank-to-remove",
            on_change=guarded(lambda: lists.remove_banks([st.session_state["bank-to-remove"]])),
        )
        st.button("Start a new list", on_click=guarded(lists.start_list), width="stretch")
        if lists.namesake(banks.name) == banks:
            with st.popover("Delete this list", width="stretch"):
                delete = guarded(partial(lists.delete, banks.name))
                st.button(as_markdown(f"Delete '{banks.name}'"), on_click=delete, type="primary")


def list_notices(analysis: Analysis) -> None:
    """What a paste left unsettled, and whether the link's list is the visitor's own."""
    if unsettled := st.session_state.pop(_UNSETTLED, None):
        lines = (
            f"- **{as_markdown(line)}**: {as_markdown(why)}" for line, why in unsettled.items()
        )
        advice = "" if catalog().has_real_banks else search_advice(catalog(), ()) or ""
        heading = "These were not added, and are still in the box."
        st.warning("\n".join([heading, *lines, "", as_markdown(advice)]))
    banks = lists.current(analysis)
    own = lists.namesake(banks.name)
    if own == banks or not banks.certs:
        return
    save = guarded(partial(save_list, banks, lists.owner()))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if own is None:
            st.markdown("This list is in the link alone, and not among yours.", width="content")
            st.button("Save it", on_click=save, icon=":material/save:")
            return
        differs = f"This link's list differs from your saved '{own.name}', which has"
        st.markdown(
            as_markdown(f"{differs} {formats.counted(len(own.certs), 'bank')}."), width="content"
        )
        st.button("Open mine", on_click=lists.show_list, args=(own,))
        st.button("Replace mine", on_click=save)


def add_book_button(analysis: Analysis) -> None:
    """For the page of one bank."""
    with suppress(RollwatchError):
        entry, banks = catalog().entry(book_id(analysis)), lists.current(analysis)
        if is_listable(entry):
            is_listed = entry.cert in banks.certs and bank_source(entry.id) == banks.source
            st.button(
                as_markdown(f"{'On' if is_listed else 'Add to'} '{banks.name}'"),
                on_click=guarded(partial(_add_entry, entry)),
                disabled=is_listed,
                icon=":material/playlist_add:",
                width="stretch",
            )


def add_screened_control(
    analysis: Analysis, shown: pd.DataFrame, selected: pd.DataFrame, system: str
) -> None:
    """For the watch list: one of the banks that are ``shown``, or all that its filters keep."""
    banks, source, key = lists.current(analysis), bank_source(system), "bank-to-add"
    names = shown.set_index("Certificate")["Bank"].drop(list(banks.certs), errors="ignore")
    st.session_state[key] = None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.selectbox(
            as_markdown(f"Add to '{banks.name}' ({len(banks.certs)})"),
            names.index.tolist(),
            index=None,
            format_func=lambda cert: f"{names.get(cert)} ({cert})",
            placeholder="A bank on this page",
            key=key,
            on_change=guarded(lambda: lists.add_banks([st.session_state[key]], source)),
            help="The Caseload page says what changed at the banks on your list.",
            width=420,
        )
        if len(selected) <= MAX_BANKS:
            add_all = guarded(partial(lists.add_banks, selected["Certificate"].tolist(), source))
            st.button(f"Add all {len(selected)}", on_click=add_all, icon=":material/playlist_add:")


def _pick_list(banks: BankList) -> None:
    options = sorted(lists.saved(), key=lambda one: one.name.casefold())
    labels = {one: f"{one.name} ({len(one.certs)})" for one in options}
    if banks not in labels:
        labels = {banks: banks.name + " (not saved)" * bool(banks.certs), **labels}
    by_label = {label: one for one, label in labels.items()}
    st.session_state["list-shown"] = labels[banks]
    st.selectbox(
        "List",
        list(by_label),
        key="list-shown",
        on_change=lambda: lists.show_list(by_label[st.session_state["list-shown"]]),
        help="Lists are kept on the server, "
        + ("and only you see yours." if lists.owner() else "and shared by all who use it.")
        + " A list is no peer group, and changes nobody's percentiles.",
    )


def _pick_quarter(analysis: Analysis, caseload: Caseload) -> None:
    quarters = [str(one) for one in sorted(set(caseload.accounts["period"]), reverse=True)]
    widgets.select(
        analysis,
        "as_of",
        "As of",
        {None: f"Latest ({usual_quarter(caseload.reports)})", **{one: one for one in quarters}},
        help="No report later than this quarter is used. The watch list shares this setting.",
    )


def _add_entry(entry: BookEntry) -> None:
    lists.add_banks([entry.cert or 0], bank_source(entry.id))


def _add_pasted(banks: BankList) -> None:
    pasted = read_pasted(catalog(), st.session_state[_PASTED], banks.source)
    if pasted.certs:
        lists.add_banks(pasted.certs, pasted.source)
    st.session_state[_PASTED] = "\n".join(pasted.unsettled)
    if pasted.unsettled:
        st.session_state[_UNSETTLED] = pasted.unsettled
