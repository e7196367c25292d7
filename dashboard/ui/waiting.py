"""A visitor's wait: what they are told, and how the work ends when they leave."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import streamlit as st
from streamlit.runtime import get_instance
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.progress import watching_progress, watching_queue
from dashboard.ui.text import as_markdown
from dashboard.workers.turns import Turns
from estimation.progress import at_checkpoints

T = TypeVar("T")

# Every move of a progress bar has the browser redraw, so quick work shows none.
_SECONDS_BETWEEN_MOVES = 0.25
_QUEUED = ":material/hourglass_top:"
_SECONDS_UNTOLD = 2
_SECONDS_TO_DRAW = 0.1

_turns = Turns(longest=1.5)


class _VisitorLeftError(Exception):
    """Nobody is left to download the file."""


@contextmanager
def attending() -> Iterator[None]:
    """Run a page in its turn. Its work stops once the visitor has left or changed something."""
    asked, is_told = time.monotonic(), False

    def tell(place: int) -> None:
        nonlocal is_told
        if place and not is_told:
            is_told = True
            st.toast(_in_queue(place), icon=_QUEUED)

    def before_turn(place: int) -> None:
        _stop_if_asked()
        if time.monotonic() - asked > _SECONDS_UNTOLD:
            tell(place)

    def behind_other_work(place: int) -> None:
        _turns.give_up()
        tell(place)

    with (
        _turns.taken(before_turn),
        at_checkpoints(_stop_if_asked),
        watching_queue(behind_other_work),
    ):
        yield


def wait_for(label: str, work: Callable[[], T], meanwhile: Callable[[], None]) -> T:
    """Do the work under its label, with its progress or its place in the queue.

    ``meanwhile`` is called from time to time if the work is slow.
    """
    label, slot = as_markdown(label), st.empty()
    last_moved, last_place = time.monotonic(), 0

    def move_bar(fraction: float) -> None:
        nonlocal last_moved
        if time.monotonic() - last_moved > _SECONDS_BETWEEN_MOVES:
            last_moved = time.monotonic()
            slot.progress(fraction, label)
            meanwhile()

    def show_place(place: int) -> None:
        nonlocal last_place
        _turns.give_up()
        if place and place != last_place:
            slot.info(f"{label.rstrip('.')}. {_in_queue(place)}", icon=_QUEUED)
        elif last_place and not place:
            slot.progress(0.0, label)
        last_place = place
        meanwhile()

    with (
        slot,
        st.spinner(label, show_time=True),
        at_checkpoints(_stop_if_asked),
        watching_progress(move_bar),
        watching_queue(show_place),
    ):
        result = work()
    slot.empty()
    return result


def let_browser_draw() -> None:
    """Pause after a first chart, unless someone waits: the browser may need this processor."""
    if not _turns.has_queue:
        time.sleep(_SECONDS_TO_DRAW)


def while_connected(make: Callable[[], bytes]) -> Callable[[], bytes]:
    """For a download button: its file is made outside any page, so must look for its visitor."""
    context = get_script_run_ctx()
    visitor = context.session_id if context else ""

    def stop_if_gone() -> None:
        if not get_instance().is_active_session(visitor):
            raise _VisitorLeftError

    def attended() -> bytes:
        with suppress(_VisitorLeftError), at_checkpoints(stop_if_gone):
            return make()
        return b""

    return attended


def _stop_if_asked() -> None:
    # Streamlit ends a run that is no longer wanted whenever that run looks at its state.
    st.session_state.get("sheet")


def _in_queue(place: int) -> str:
    position = "next" if place == 1 else f"number {place}"
    return (
        f"The server is busy with others' work, and yours is {position} in the queue. It "
        "starts by itself while this page stays open."
    )
