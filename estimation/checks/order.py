"""Whether the names of a book's states bear out their order, and where noncurrent begins."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

import pandas as pd

from estimation.doubts import Remarks
from estimation.errors import first_few
from estimation.periods import quoted
from estimation.states import days_late, plain_words
from estimation.vocabulary import (
    VAGUELY_LATE,
    first_noncurrent,
    grade_places,
    is_noncurrent,
    is_sound,
    rank,
    rating_place,
    severity,
    tier,
)

if TYPE_CHECKING:
    from estimation.portfolio import Portfolio

# The best state of any classification but a rating scale holds more than this share of a book.
MOST = 2 / 3
_ENUMERATIONS = (
    ("aa", *"abcdefghijklmnopqrstuvwxyz"),
    ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"),
    tuple(map(str, range(100))),
)


def ranked_order(states: Sequence[str]) -> list[str] | None:
    """The states best first, if each has a rank of its own."""
    places = {state: place for state in states if (place := rank(state))}
    if len({place.severity for place in places.values()}) < len(states) or _vague(states):
        return None
    ordered = sorted(states, key=lambda state: (is_noncurrent(state), severity(state)))
    # Names such as "watch" and "default" are ranked loosely, so they upset no order.
    is_sensible = states[0] == ordered[0] and all(
        is_noncurrent(a) <= is_noncurrent(b)
        and (severity(a) < severity(b) or not places[a].scale == places[b].scale != "either")
        for a, b in combinations(states, 2)
    )
    return list(states) if is_sensible else ordered


def enumerated_order(states: Sequence[str]) -> list[str] | None:
    """The states by their letters or numbers, as "Class I" to "Class III", with default last."""
    if not (places := grade_places(states) or _marks(states)):
        marked = [state for state in states if not is_noncurrent(state)]
        if not 1 < len(marked) == len(states) - 1 or any(map(rank, marked)):
            return None
        ordered = enumerated_order(marked)
        return ordered and [*ordered, *filter(is_noncurrent, states)]
    return [state for _, state in sorted(zip(places, states, strict=True))]


def is_rating_scale(states: Sequence[str]) -> bool:
    """Whether these are grades, of which the last is default and the first need not hold most."""
    graded = [state for state in states if not is_noncurrent(state)]
    return all(rating_place(state) is not None for state in graded) or all(
        re.search(r"\b(grade|rating)\b", plain_words(state)) for state in graded
    )


def unplaced(states: Sequence[str]) -> list[str]:
    """The states whose names do not show that they belong where they stand."""
    if list(states) in (ranked_order(states), enumerated_order(states)):
        return []
    tiers = [tier(state) for state in states]
    if unknown := [state for state, own in zip(states, tiers, strict=True) if own is None]:
        return unknown
    if vague := _vague(states):
        return vague
    return [
        later
        for earlier, later in pairwise(states)
        if (tier(earlier) or 0) >= (tier(later) or 0)
        and not 0 <= severity(earlier) < severity(later)
    ]


def dominant_state(stocks: pd.DataFrame) -> str | None:
    """The state that holds most of the book in every period."""
    least = stocks.div(stocks.sum(axis=1, skipna=False), axis=0).min()
    return str(least.idxmax()) if least.max() > MOST else None


def check_order(book: Portfolio, remarks: Remarks) -> None:
    """Doubt states that were placed, and a start of noncurrent that was chosen, by a guess."""
    states, start = book.states, book.noncurrent_states[0]
    is_vouched_for = len(states) == 2 and book.first_noncurrent is not None
    if not is_vouched_for and (finding := _fault_in_order(book)):
        remarks.doubt(
            f"{finding}. The states are taken to be, best first: {first_few(states, 12)}; "
            f"noncurrent from {quoted(start)}. Confirm or correct them.",
            "states",
        )
    if book.first_noncurrent is None and _is_start_guessed(book):
        doubt_start(states, start, remarks)


def doubt_start(states: Sequence[str], start: str, remarks: Remarks) -> None:
    """Doubt that noncurrent begins at ``start``."""
    remarks.doubt(
        f"The names do not say where noncurrent loans begin, so {quoted(start)} is taken to be the "
        f"first noncurrent state, and {quoted(states[states.index(start) - 1])} the last "
        "performing one; confirm or correct that.",
        "noncurrent",
    )


def _fault_in_order(book: Portfolio) -> str | None:
    states = book.states
    if (ordered := ranked_order(states)) and ordered != list(states):
        moved = next(state for state, own in zip(ordered, states, strict=True) if state != own)
        return f"By its name, {quoted(moved)} belongs earlier than it stands"
    if severity(states[0]) >= 1 and not any(map(is_sound, states)):
        return f"{quoted(states[0])} comes first, so the loans in good standing seem to be missing"
    if (strangers := unplaced(states)) and not _is_absorbing_chain(book):
        names = first_few([quoted(state) for state in strangers], 4)
        if strangers == [states[0]]:
            return f"The name {names} does not show whether it is the best state or the total"
        if len(strangers) == 1:
            return f"The name {names} does not show that it is a state, or where it belongs"
        return f"The names {names} do not show that they are states, or where they belong"
    largest = dominant_state(book.stocks)
    if largest not in (None, states[0]) and not rank(states[0]) and not is_rating_scale(states):
        return f"{quoted(largest)} holds most of the book, yet does not come first"
    return None


def _is_start_guessed(book: Portfolio) -> bool:
    """Of three states the last is noncurrent, by every convention."""
    states = book.states
    # Five grades, with most loans in the first, are as likely to be a supervisor's classes.
    may_be_classes = len(states) == 5 and dominant_state(book.stocks) == states[0]
    is_rated = is_rating_scale(states) and not (may_be_classes and not rank(states[-1]))
    if len(states) < 4 or is_rated or _is_absorbing(book):
        return False
    if first_noncurrent(states) is None:
        return not all(map(days_late, states[1:]))
    before = book.past_due_states[-1:]
    is_last = len(book.noncurrent_states) == 1
    return any(tier(state) is None for state in before) and not (is_last and not unplaced(states))


def _is_absorbing(book: Portfolio) -> bool:
    """Whether the book is closed, and its last state is the only one that nothing leaves."""
    loans, steps = book.loans.dropna(), book.stocks.dropna().diff().iloc[1:]
    if len(steps) < 3 or loans.max() > 1.005 * loans.min():
        return False
    only_grows = (steps >= 0).all() & (steps > 0).any()
    return bool(only_grows.iloc[-1]) and only_grows.sum() == 1


def _is_absorbing_chain(book: Portfolio) -> bool:
    """Whether the figures alone give the order: one state drains, through another, into a last."""
    best = book.stocks.iloc[:, 0].dropna()
    drains = best.is_monotonic_decreasing and best.iloc[0] > MOST * book.loans.max()
    return len(book.states) <= 3 and drains and _is_absorbing(book)


def _vague(states: Sequence[str]) -> list[str]:
    """Those late by no stated time, as in "long overdue", that stand after a bucket of days."""
    timed = [place for place, state in enumerate(states) if days_late(state)]
    return [
        state for state in states[min(timed, default=len(states)) :] if rank(state) == VAGUELY_LATE
    ]


def _marks(states: Sequence[str]) -> list[float] | None:
    """Each name's letter or number, where the words before it are the same in all."""
    words = [plain_words(state).split() for state in states]
    at = next((i for i, row in enumerate(zip(*words, strict=False)) if len(set(row)) > 1), None)
    for marks in _ENUMERATIONS[::-1] if at is not None else ():
        found = [marks.index(name[at or 0]) for name in words if name[at or 0] in marks]
        is_run = marks[0] == "0" or max(found, default=0) <= len(states)
        if len(set(found)) == len(states) and is_run and not any(map(days_late, states)):
            return list(found)
    return None
