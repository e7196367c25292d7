"""Stokes and Gloy's states for a book, and the moves that they allow."""

from collections.abc import Sequence

import numpy as np

from estimation.errors import InputError
from estimation.portfolio import Portfolio
from estimation.shares.layout import Mask, Move, allowed_moves, as_list, exit_states
from estimation.shares.transitions import Transitions
from estimation.states import (
    CALL_REPORT_STATES,
    CHARGED_OFF,
    CURRENT,
    NONACCRUAL,
    NONCURRENT,
    PAST_DUE_30_89,
    PAST_DUE_90,
    POOL,
)

_NOT_WITHIN_A_QUARTER = {
    CURRENT: (PAST_DUE_90, NONACCRUAL, NONCURRENT, CHARGED_OFF),
    PAST_DUE_30_89: (NONACCRUAL, CHARGED_OFF),
    PAST_DUE_90: (CHARGED_OFF,),
    NONACCRUAL: (PAST_DUE_30_89, PAST_DUE_90),
}
# Chi-square with one degree of freedom, at 5%.
_CRITICAL_RATIO = 3.84
_ROUNDING = 1e-6


def model_states(book: Portfolio) -> tuple[str, ...]:
    """The book's states, then charged off where that is reported, then the pool.

    These are the rows of the matrix that ``fit`` gives ``book``, after Stokes and Gloy (2007).
    """
    return (*_as_modelled(book).states, *exit_states(book, (CHARGED_OFF,)), POOL)


def lent_transitions(book: Portfolio) -> Transitions:
    """Transitions among every state but the pool, whose size is still to be found."""
    if POOL in book.states:
        raise InputError("Cross-entropy adds a state called 'pool'; rename the book's own.")
    return Transitions.of(_as_modelled(book), exit_states(book, (CHARGED_OFF,)))


def pooled_moves(
    data: Transitions,
    absorbing: Sequence[str],
    impossible: Sequence[Move],
    pool_persists: bool | None,
) -> Mask:
    """New loans enter the two best states; call-report loans also keep to the paper's moves.

    With ``pool_persists`` None, the totals decide what the pool may do.
    """
    states, book = (*data.states, POOL), data.book
    ruled_out = [(POOL, state) for state in (*book.states[2:], *data.states[len(book.states) :])]
    if pool_persists is None and data.is_closed:
        # Any turnover would fit a constant total, and the prior's would come out of the real moves.
        ruled_out += [move for state in data.states for move in ((POOL, state), (state, POOL))]
    elif not (_lending_persists(data) if pool_persists is None else pool_persists):
        ruled_out.append((POOL, POOL))
    if book.is_call_report and book.periods_per_year > 1:
        ruled_out += [
            (origin, state)
            for origin, beyond in _NOT_WITHIN_A_QUARTER.items()
            for state in beyond
            if origin in states and state in states
        ]
    return allowed_moves(states, absorbing, ruled_out + as_list(impossible, "impossible moves"))


def _lending_persists(data: Transitions) -> bool:
    """Whether the amount lent carries over between periods, which needs funds to stay unlent.

    A pool lent afresh leaves the next total at its size less what loans return to it, so the total
    cannot rise with the last one. This is the likelihood-ratio test that it does. Call
    reports keep to the paper's model regardless.
    """
    if data.book.is_call_report:
        return False
    from scipy.optimize import nnls

    before, after = ((x - x.mean(axis=0)) / data.loans.mean() for x in (data.before, data.after))
    returned, total = -before[:, : len(data.book.states)], after.sum(axis=1)
    afresh, carried = (
        nnls(regressors, total)[1] + _ROUNDING
        for regressors in (returned, np.column_stack([returned, before.sum(axis=1)]))
    )
    return bool(2 * len(data) * np.log(afresh / carried) > _CRITICAL_RATIO)


def _as_modelled(book: Portfolio) -> Portfolio:
    """90+ and nonaccrual apart, unless the book never uses one of them."""
    if book.states != CALL_REPORT_STATES:
        return book
    opening = book.stocks[[PAST_DUE_90, NONACCRUAL]].to_numpy()[np.flatnonzero(book.usable) - 1]
    return book if (opening > 0).any(axis=0).all() else book.merged()
