"""The ways in: a file, pasted cells, a template to fill in, or an upload to correct."""

from contextlib import suppress
from functools import partial

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.book import TIED_TO_BOOK
from dashboard.analysis.link import from_link
from dashboard.site import HOME, PAGES
from dashboard.ui.draw import refuse
from dashboard.ui.intake.draft import Draft, set_draft
from dashboard.ui.navigation import go_to
from dashboard.ui.text import as_markdown
from dashboard.ui.uploads import CONFIDENTIAL, delete_control
from dashboard.views.data.templates import template_file
from estimation import RollwatchError
from fdic_client import store
from fdic_client.limits import MAX_FILE_BYTES, MEGABYTE
from fdic_client.own_files import TEMPLATES, ColumnMapping
from fdic_client.tables import DataFile

_FILES_OPENED = "saved-analyses-opened"


def choose_file() -> None:
    with st.container(border=True):
        upload, paste, templates = st.tabs(["Upload your own file", "Paste cells", "Templates"])
        with upload:
            _upload()
        with paste:
            _paste()
        with templates:
            _templates()


def stored_upload(analysis: Analysis) -> None:
    """Where the book is an upload: who can see it, and the ways to correct or delete it."""
    if not (ids := store.uploads_in(analysis.book or "")):
        return
    upload = None
    with suppress(RollwatchError):
        upload = store.open_upload(ids[0])
    if upload is None and analysis.pin is None:
        return
    origin = "This book came in a saved analysis."
    if upload:
        origin = f"{upload.name} was uploaded on {upload.saved_at:%d %B %Y}."
    with st.container(horizontal=True, vertical_alignment="center"):
        text = f"{origin} It is listed nowhere, so keep this page's address to return to it."
        st.markdown(f":material/lock: {as_markdown(text)}", width="stretch")
        if upload and upload.options.get("mapping") != "stored":
            st.button(
                "Change how it is read",
                icon=":material/edit:",
                on_click=_reopen,
                args=(upload,),
                help="Correct the mapping, or choose another book in the same file.",
            )
        delete_control(ids[0], "book", TIED_TO_BOOK)


def _upload() -> None:
    chosen = st.file_uploader(
        "A table of balances by state and period, an FDIC export, or a saved analysis",
        key=f"own-file-{st.session_state.get(_FILES_OPENED, 0)}",
        max_upload_size=MAX_FILE_BYTES // MEGABYTE,
        help="CSV, TSV, xlsx, xls, ods or Parquet, zipped or not, in any classification, as "
        f"amounts or shares; or a {store.BUNDLE_SUFFIX} file made with Share. You check how a "
        f"table was read before it is stored. {CONFIDENTIAL}",
    )
    if chosen is None:
        return
    file = DataFile(chosen.name, chosen.getvalue())
    try:
        if file.name.endswith(store.BUNDLE_SUFFIX) or store.is_bundle(file):
            saved = store.open_bundle(file)
            analysis = from_link(f"/?{saved.query}").changed(pin=saved.pin)
            # A new key empties the widget; otherwise this page would open the file for ever.
            st.session_state[_FILES_OPENED] = st.session_state.get(_FILES_OPENED, 0) + 1
            go_to(saved.page if saved.page in PAGES else HOME, analysis)
    except RollwatchError as error:
        refuse(error)
    else:
        set_draft(Draft(file))
        st.rerun()


def _paste() -> None:
    with st.form("paste", border=False):
        text = st.text_area(
            "Cells copied from a spreadsheet, with their headings",
            height=160,
            placeholder="Quarter\tStage 1\tStage 2\tStage 3\n2024Q1\t9100\t640\t210",
            help="Select the table in your spreadsheet, copy it, and paste it here.",
        )
        if st.form_submit_button("Preview", help="See how the cells are read."):
            if text.strip():
                set_draft(Draft(DataFile.pasted(text)))
                st.rerun()
            st.warning("Paste some cells first.")


def _templates() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Classification",
            list(TEMPLATES),
            width=260,
            help="The states in the template. You can rename, add or remove states in it.",
        )
        for kind, label in (("xlsx", "Excel template"), ("csv", "CSV template")):
            st.download_button(
                label,
                partial(template_file, name, kind),
                f"{name.lower().replace(' ', '-')}.{kind}",
                on_click="ignore",
                icon=":material/download:",
                help="A table with invented figures, to replace with your own.",
            )
    st.caption(
        "One row for each month, quarter, half-year or year, and one column of balances for each "
        "state, best first. Charge-offs and repayments within the period are optional, and "
        "sharpen the results."
    )


def _reopen(upload: store.Upload) -> None:
    with suppress(RollwatchError):
        mapping = ColumnMapping.from_json(upload.options.get("mapping", {}))
        set_draft(Draft(upload.file, mapping, upload.options.get("cert"), replaces=upload.id))
