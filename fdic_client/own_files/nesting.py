"""Buckets that lie inside one another, as "90+ days" does inside "30+ days"."""

import re
from itertools import pairwise

import pandas as pd

from estimation.doubts import Remarks
from estimation.errors import InputError
from estimation.periods import quoted
from estimation.states import days_late
from estimation.vocabulary import (
    LOSS,
    NONPERFORMING,
    SERIOUS,
    VAGUELY_LATE,
    arrears_span,
    is_sound,
    rank,
    severity,
)
from fdic_client.own_files.headings import AGGREGATE, OPEN_ENDED, says
from fdic_client.own_files.sums import is_sum


def thresholds(states: list[str]) -> list[str]:
    """The states named by the day on which they start, and not by the one on which they end."""
    return [
        state
        for state in states
        if days_late(state) and (says(OPEN_ENDED, state) or len(re.findall(r"\d+", state)) == 1)
    ]


def total_shows_nesting(figures: pd.DataFrame, states: list[str], total: str) -> bool:
    """Whether the total is reached without any but the widest of the thresholds."""
    chain = sorted(thresholds(states), key=lambda state: days_late(state) or 0)
    outermost = [state for state in states if state not in chain[1:]]
    return _shrinks(figures[chain]) and is_sum(figures, total, outermost)


def separated(
    figures: pd.DataFrame, states: list[str], total: str | None, given: str | None, remarks: Remarks
) -> pd.DataFrame:
    """The states' balances, with each nested bucket taken out of the one that holds it."""
    stocks = figures[states].copy()
    if given == "separate" or (given is None and total and is_sum(figures, total, states)):
        return stocks
    chain = thresholds(states)
    if given == "nested" and not _shrinks(stocks[chain]):
        raise InputError(
            "Nested buckets are named by their first day, such as 30+ and 90+, and each is no "
            "larger than the one before; these are not, so read them as separate."
        )
    if not (given or (total and total_shows_nesting(figures, states, total))):
        chain = _nested_by_name(stocks, chain, remarks)
    for outer, inner in pairwise(chain):
        stocks[outer] -= stocks[inner]
        name = f"{days_late(outer)}-{(days_late(inner) or 0) - 1} days past due"
        stocks = stocks.rename(columns={outer: name})
        remarks.note(f"{quoted(outer)} includes {quoted(inner)}, which was taken out of it.")
    _doubt_overlap(stocks, remarks)
    return stocks


def _shrinks(stocks: pd.DataFrame) -> bool:
    return stocks.shape[1] > 1 and not (stocks.diff(axis=1) > 0).any(axis=None)


def _nested_by_name(stocks: pd.DataFrame, chain: list[str], remarks: Remarks) -> list[str]:
    if open_ended := [state for state in chain if says(OPEN_ENDED, state)]:
        return open_ended if _shrinks(stocks[open_ended]) else []
    # "30 days, 60 days" is how buckets are usually headed, all the more so beside "current".
    has_best, is_usual = any(map(is_sound, stocks.columns)), all(map(arrears_span, chain))
    if not _shrinks(stocks[chain]) or (has_best and is_usual):
        return []
    is_nested = not has_best and not is_usual
    remarks.doubt(
        f"{quoted(chain[0])} is never less than {quoted(chain[1])}, and no total shows whether it "
        f"includes it; it is taken {'to' if is_nested else 'not to'}. Say whether the buckets are "
        "nested or separate.",
        "buckets",
    )
    return chain if is_nested else []


def _doubt_overlap(stocks: pd.DataFrame, remarks: Remarks) -> None:
    """Beside a "total past due", a "30+" or an "NPL", other loans may be counted twice."""
    states = list(stocks.columns)
    for outer in states:
        inside = [s for s in _could_hold(outer, states) if _shrinks(stocks[[outer, s]])]
        if inside:
            remarks.doubt(
                f"{quoted(outer)} may include {quoted(inside[0])}, but the two are taken to be "
                "separate states; take the one out of the other, or confirm the states.",
                "states",
            )
            return


def _could_hold(outer: str, states: list[str]) -> list[str]:
    others, place = [state for state in states if state != outer], severity(outer)
    if place == NONPERFORMING:
        return [state for state in others if SERIOUS <= severity(state) <= LOSS]
    if not 1 <= place < SERIOUS:
        return []
    if says(AGGREGATE, outer):
        return [state for state in others if severity(state) >= 1]
    # Beside "current", a plain "past due" is one of the parts of the book.
    is_wide = rank(outer) == VAGUELY_LATE and not any(map(is_sound, states))
    return states[states.index(outer) + 1 :] if is_wide or says(OPEN_ENDED, outer) else []
