"""A tape's rates restated for a book, as the prior of the flow model."""

import numpy as np
import pandas as pd

from estimation.continuous import generator_from_matrix
from estimation.errors import InputError
from estimation.flow import states as flow_states
from estimation.portfolio import Portfolio
from estimation.states import CHARGED_OFF, REPAID, days_late, state_label
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.intensities import TapeFlows
from estimation.tape.matrix import matrix_over

_MONTH_DAYS = 30
_NONCURRENT_DAYS = 90


def prior_rates(
    tape: TapeCounts, book: Portfolio, weight: Weight = "count"
) -> dict[tuple[str, str], float]:
    """Rates of moving in one of the book's periods, between the book's states.

    The tape's matrix is raised to the length of that period, and states that the book merges are
    averaged by what they held. Staying put is left unstated, as is any exit that the tape never
    records, so that the model's own prior can still give such an exit a share.
    """
    flows, targets = TapeFlows(tape, weight), flow_states(book)
    places = _live_places(tape, book.merged())
    for name in flows.exits:
        kind = CHARGED_OFF if name == tape.loss_exit else REPAID
        # An exit that the book does not record looks like a cure: a new loan takes its place.
        places[name] = kind if kind in targets else targets[0]
    moved = _over(flows.matrix(), tape.periods_per_year / book.periods_per_year)
    amounts = moved.loc[list(tape.live)].mul(flows.counts().sum(axis=1)[list(tape.live)], axis=0)
    merged = amounts.groupby(places).sum().T.groupby(places).sum().T
    rates = merged.div(merged.sum(axis=1), axis=0).dropna()
    seen = {places[state] for state in flows.states[flows.counts().any()]}
    return {
        (origin, target): float(rates.at[origin, target])
        for origin in targets
        for target in targets
        if origin != target and origin in rates.index and target in seen
    }


def _over(matrix: pd.DataFrame, periods: float) -> pd.DataFrame:
    if periods < 1:
        return generator_from_matrix(matrix).probabilities(periods).fillna(0.0)
    return matrix_over(matrix, int(periods))


def _live_places(tape: TapeCounts, book: Portfolio) -> dict[str, str]:
    """The book's state for each of the tape's: by name, or else by days past due."""
    named = {state.casefold(): state for state in book.states}
    if all(state.casefold() in named for state in tape.live):
        return {state: named[state.casefold()] for state in tape.live}
    own, theirs = _months_late(tape.live), _months_late(book.states, book.noncurrent_states[0])
    if own is None or theirs is None or not set(theirs) <= set(own):
        raise InputError(
            f"The tape's states ({', '.join(map(state_label, tape.live))}) do not add up to the "
            f"book's ({', '.join(map(state_label, book.states))}); choose a book with the same "
            "states, or with wider bands of days past due."
        )
    places = np.searchsorted(theirs, own, side="right") - 1
    return {state: book.states[place] for state, place in zip(tape.live, places, strict=True)}


def _months_late(states: tuple[str, ...], noncurrent: str | None = None) -> list[int] | None:
    """Where each state starts, in whole months; None unless the names tell, in rising order."""
    starts = [0]
    for state in states[1:]:
        days = days_late(state)
        if days is None and state == noncurrent:
            days = _NONCURRENT_DAYS
        if days is None or days // _MONTH_DAYS <= starts[-1]:
            return None
        starts.append(days // _MONTH_DAYS)
    return starts
