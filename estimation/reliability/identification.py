"""Which rates of a constant matrix the totals vouch for, should the matrix not be constant."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from estimation.reliability.bounds import plausible_bounds
from estimation.reliability.specification import constant_chain
from estimation.result import Array
from estimation.shares.layout import Mask, exit_states
from estimation.shares.projection import ShareEstimate
from estimation.shares.transitions import Transitions
from estimation.states import REPAID

# How much of a tested chain's sampling distribution an interval must hold.
SHARE_OF_CHAIN = 2 / 3
_ROUNDING = 1e-6


def identified_cells(estimate: ShareEstimate) -> Mask:
    """The cells whose 90% interval spans their bounds, or agrees with a chain that passes its
    tests. Rates that drift bias a regression on shares by more than its interval allows for."""
    book = estimate.transitions.book
    data = Transitions.of(book, exit_states(book))
    rows, columns = list(book.states), list(data.states)
    low, high = (
        end.reindex(index=rows, columns=columns).to_numpy() + margin
        for end, margin in zip(estimate.interval(), (-_ROUNDING, _ROUNDING), strict=True)
    )
    least, most = plausible_bounds(data)
    holds = (low <= least) & (most <= high)
    holds |= _share_of_chain(data, low, high) >= SHARE_OF_CHAIN
    loses_unseen = REPAID in data.states or not data.is_closed
    if loses_unseen and REPAID not in estimate.states:
        # A loan that is repaid and replaced looks like one that has cured or stayed current.
        holds[:, 0] = False
    states = list(estimate.states)
    cells = pd.DataFrame(holds, rows, columns)
    return cells.reindex(index=states, columns=states, fill_value=False).to_numpy(bool)


def _share_of_chain(data: Transitions, low: Array, high: Array) -> Array:
    """NaN where the chain has a rate on a bound, and zero if the book is no constant chain."""
    chain = constant_chain(data)
    if chain is None:
        return np.zeros(low.shape)
    rates, errors = (part.to_numpy()[: len(low)] for part in (chain.matrix, chain.standard_errors))
    errors = np.maximum(errors, np.finfo(float).eps)
    return ndtr((high - rates) / errors) - ndtr((low - rates) / errors)
