"""The order of a table's states, from their names and, where those only hint, their sizes."""

from itertools import combinations, pairwise

import pandas as pd

from estimation.states import plain_words
from estimation.vocabulary import grade_places, is_sound, is_troubled, rank, severity

_ENUMERATIONS = (
    ("aa", *"abcdefghij"),
    ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"),
    tuple(map(str, range(100))),
)


def best_first(stocks: pd.DataFrame) -> list[str] | None:
    """The columns best first. None if they seem to run otherwise, but their names do not tell."""
    states = list(stocks.columns)
    if ordered := _by_rank(states) or _by_grade(stocks):
        return ordered
    first, last = states[0], states[-1]
    if is_sound(first) or (is_troubled(last) and not is_troubled(first)):
        return states
    known = [place for place in map(severity, states) if place >= 0]
    improves = known == sorted(known, reverse=True)
    if severity(last) == 0:
        return states[::-1] if improves else None
    is_hinted = (is_troubled(first) and not is_troubled(last)) or is_sound(last)
    grows = stocks[last].sum() > stocks[first].sum()
    if improves and grows and (is_hinted or len(set(known)) > 1 or _counts_down(states)):
        return states[::-1]
    holds_most = (stocks[last] / stocks.sum(axis=1)).min() > 2 / 3
    return None if holds_most else states


def grade_order(headings: list[str]) -> list[float] | None:
    """Each heading's place, if all are agency grades or all are one word with a number."""
    return grade_places(headings)


def _by_rank(states: list[str]) -> list[str] | None:
    places = {state: place for state in states if (place := rank(state))}
    if len({place.severity for place in places.values()}) < len(states):
        return None
    ordered = sorted(states, key=severity)
    # Names such as "watch" and "default" are ranked loosely, so they upset no order.
    is_sensible = states[0] == ordered[0] and all(
        earlier.severity < later.severity
        for earlier, later in combinations(places.values(), 2)
        if earlier.scale == later.scale != "either"
    )
    return states if is_sensible else ordered


def _by_grade(stocks: pd.DataFrame) -> list[str] | None:
    states = list(stocks.columns)
    if not (grades := grade_order(states)):
        return None
    ordered = [state for _, state in sorted(zip(grades, states, strict=True))]
    # On some scales 10 is the best grade, and then it holds more than the worst.
    is_reversed = states[0][-1].isdigit() and ordered == states[::-1]
    return states if is_reversed and stocks[states[0]].sum() > stocks[states[-1]].sum() else ordered


def _counts_down(states: list[str]) -> bool:
    """Whether the names are lettered or numbered backwards, as "Class III" to "Class I"."""
    words = [plain_words(state).split() for state in states]
    for marks in _ENUMERATIONS:
        places = [next((marks.index(w) for w in name if w in marks), -1) for name in words]
        if min(places) >= 0 and all(earlier > later for earlier, later in pairwise(places)):
            return True
    return False
