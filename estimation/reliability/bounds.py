"""What the accounts alone allow each rate to be: the method of bounds."""

import numpy as np

from estimation.result import Array
from estimation.shares.transitions import Transitions
from estimation.states import REPAID


def accounting_bounds(data: Transitions) -> tuple[Array, Array]:
    """The least and the most that each rate (book's state, state) can have been over the window.

    In each period a move is no more than its origin held or its destination ended with, and no
    less than what either could not have exchanged with the other states. Rates may vary freely.
    """
    held = len(data.book.states)
    opening = data.before[:, :held]
    closing = np.hstack([data.after[:, :held], (data.after - data.before)[:, held:]]).clip(0)
    total = np.maximum(opening.sum(axis=1), closing.sum(axis=1))[:, None, None]
    origins, destinations = opening[:, :, None], closing[:, None, :]
    exposure = np.maximum(opening.sum(axis=0), np.finfo(float).tiny)[:, None]
    least = (origins + destinations - total).clip(0).sum(axis=0)
    return least / exposure, np.minimum(origins, destinations).sum(axis=0) / exposure


def plausible_bounds(data: Transitions) -> tuple[Array, Array]:
    """The same, with a roll to the next worse state in the upper half of its bounds, since that
    is the main way into any state."""
    least, most = accounting_bounds(data)
    rolls = np.eye(len(least), len(data.states), 1, dtype=bool) & (np.array(data.states) != REPAID)
    return np.where(rolls, (least + most) / 2, least), most
