"""A control that stores a visitor's file and points one setting of the analysis at it."""

import io
import zipfile
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.ui.address import update
from dashboard.ui.draw import refuse
from dashboard.ui.text import as_markdown
from dashboard.ui.widgets import defaults
from estimation.errors import RollwatchError, SourceError
from fdic_client.limits import MAX_FILE_BYTES, MAX_TABLE_BYTES, MEGABYTE
from fdic_client.store import delete_upload, open_upload, save_upload, uploads_in
from fdic_client.tables import DataFile

CONFIDENTIAL = "Only people you give the link to can open an upload, and you can delete it."


def upload_control(
    analysis: Analysis,
    field: str,
    label: str,
    *,
    kind: str,
    help: str,
    check: Callable[[DataFile], object] | None = None,
    resets: Sequence[str] = (),
    several: bool = False,
) -> None:
    """Take a file for the setting ``field``, or show the one it names with a way to delete it.

    ``check`` refuses a file by raising, before anything is stored. With ``several``, files chosen
    together are stored as one zip archive.
    """
    if current := uploads_in(getattr(analysis, field) or ""):
        _show_current(current[0], field, label, resets)
        return
    # A new key empties the widget, so that the file is not kept in memory or stored twice.
    generation = f"uploads-{field}"
    key = f"upload-{field}-{st.session_state.get(generation, 0)}"

    def store() -> None:
        if not (chosen := st.session_state[key]):
            return
        st.session_state[generation] = st.session_state.get(generation, 0) + 1
        try:
            file = _as_one_file(chosen if several else [chosen])
            if check:
                check(file)
            update(**{**defaults("pin", *resets), field: save_upload(file, kind)})
        except RollwatchError as error:
            st.session_state[f"refused-{field}"] = str(error)

    st.file_uploader(
        label,
        help=f"{help} {CONFIDENTIAL}",
        key=key,
        on_change=store,
        accept_multiple_files=several,
        max_upload_size=(MAX_FILE_BYTES if kind in ("tape", "panel") else MAX_TABLE_BYTES)
        // MEGABYTE,
    )
    if refusal := st.session_state.pop(f"refused-{field}", None):
        refuse(refusal)


def delete_control(upload_id: str, field: str, resets: Sequence[str] = ()) -> None:
    """A button that asks once more, then deletes an upload and clears the setting that names it."""

    def delete() -> None:
        try:
            delete_upload(upload_id)
        except RollwatchError as error:
            st.session_state[f"undeleted-{field}"] = str(error)
        else:
            update(**defaults(field, "pin", *resets))
            st.toast("The upload and its pinned copies are deleted.")

    with st.popover("Delete upload", icon=":material/delete:", help="Remove it from this server."):
        st.markdown(
            "This deletes the file and every pinned copy of it from this server. Links to it stop "
            "working, for everyone, and it cannot be undone."
        )
        st.button("Delete for good", key=f"delete-{field}", type="primary", on_click=delete)
    if problem := st.session_state.pop(f"undeleted-{field}", None):
        refuse(problem)


def _show_current(upload_id: str, field: str, label: str, resets: Sequence[str]) -> None:
    try:
        name = open_upload(upload_id).name
    except SourceError:
        name = "a file uploaded elsewhere, or since deleted"
    st.caption(as_markdown(f"{label}: {name}"))
    with st.container(horizontal=True):
        st.button(
            "Use another",
            key=f"leave-{field}",
            help="Stop using this file here. It stays on the server, and links to it still work.",
            on_click=lambda: update(**defaults(field, "pin", *resets)),
        )
        delete_control(upload_id, field, resets)


def _as_one_file(chosen: Sequence[Any]) -> DataFile:
    if len(chosen) == 1:
        return DataFile(chosen[0].name, chosen[0].getvalue())
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for number, file in enumerate(chosen, 1):
            archive.writestr(f"{number}/{file.name}", file.getvalue())
    return DataFile(f"{chosen[0].name} and {len(chosen) - 1} more.zip", stream.getvalue())
