"""The order of a table's states: from their names and, where those only hint, from the figures."""

import numpy as np
import pandas as pd

from estimation.checks.order import dominant_state, enumerated_order, ranked_order
from estimation.vocabulary import grade_places, is_sound, is_troubled, rating_place, severity, tier

# In standard errors. Of 651 pairs of states in Farm Credit lenders, Freddie Mac pools and simulated
# books, 100 showed such a lead, and all of those the right way round.
_CLEAR_LEAD = 2


def best_first(stocks: pd.DataFrame) -> list[str] | None:
    """The columns best first. None if they seem to run otherwise, but their names do not tell.

    The rows are periods, oldest first.
    """
    states = list(stocks.columns)
    if ordered := ranked_order(states) or _by_mark(stocks) or _by_tier(states):
        return ordered
    first, last, largest = states[0], states[-1], dominant_state(stocks)
    if largest not in (None, first, last) and not is_sound(first) and not is_troubled(largest):
        # With the best state in the middle, the file's order says nothing about the others.
        return [largest, *_by_figures(stocks.div(stocks[largest], axis=0).drop(columns=largest))]
    if is_sound(first) or (is_troubled(last) and not is_troubled(first)):
        return states
    known = [place for place in map(severity, states) if place >= 0]
    improves = known == sorted(known, reverse=True)
    if severity(last) == 0:
        return states[::-1] if improves else None
    is_hinted = (is_troubled(first) and not is_troubled(last)) or is_sound(last)
    if improves and _grows(stocks) and (is_hinted or len(set(known)) > 1):
        return states[::-1]
    return None if largest == last else states


def grade_order(headings: list[str]) -> list[float] | None:
    """Each heading's place, if all are agency grades or all are one word with a number."""
    return grade_places(headings)


def _by_mark(stocks: pd.DataFrame) -> list[str] | None:
    states = list(stocks.columns)
    ordered = enumerated_order(states)
    # On some scales 10 is the best grade, and then it holds more than the worst.
    is_reversed = ordered == states[::-1] and rating_place(states[0]) is None
    return states if is_reversed and not _grows(stocks) and not is_troubled(states[0]) else ordered


def _by_tier(states: list[str]) -> list[str] | None:
    tiers = {own: state for state in states if (own := tier(state)) is not None}
    return [tiers[own] for own in sorted(tiers)] if len(tiers) == len(states) else None


def _grows(stocks: pd.DataFrame) -> bool:
    return bool(stocks.iloc[:, -1].sum() > stocks.iloc[:, 0].sum())


def _by_figures(late: pd.DataFrame) -> list[str]:
    """By what names say; then a state whose changes another follows; then the larger."""
    changes = late.diff().rank()
    after = changes.shift(-1)
    follows = pd.DataFrame({state: _correlations(after, changes[state]) for state in late}).clip(0)
    lead = (follows - follows.T) * np.sqrt(changes.count().min() / 2)
    followers = (lead > _CLEAR_LEAD).sum() - (lead < -_CLEAR_LEAD).sum()

    def key(state: str) -> tuple[float, ...]:
        return tier(state) or 1, -followers[state], -late[state].mean()

    return sorted(late.columns, key=key)


def _correlations(table: pd.DataFrame, series: pd.Series) -> pd.Series:
    scores = (table - table.mean()) / table.std()
    return scores.mul((series - series.mean()) / series.std(), axis=0).mean()
