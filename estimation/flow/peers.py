"""A peer group's history, cut at the same origins as the book's."""

import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError
from estimation.flow.history import History
from estimation.flow.layout import Layout
from estimation.periods import positions
from estimation.portfolio import Portfolio


def peer_history(
    peers: Portfolio | None, book: Portfolio, layout: Layout, origins: NDArray[np.intp]
) -> History | None:
    """A row for each of the book's origins. It holds nothing that was reported after it."""
    if peers is None:
        return None
    if not isinstance(peers, Portfolio):
        raise InputError("Peers must be a Portfolio: the totals of a group of similar lenders.")
    if peers.merged().states != layout.buckets or peers.periods.freq != book.periods.freq:
        raise InputError(
            f"Peers must have the book's states ({', '.join(layout.buckets)}) by "
            f"{book.period_name}, but '{peers.name}' has {', '.join(peers.merged().states)} by "
            f"{peers.period_name}; choose other peers, or none."
        )
    peers = peers.between(peers.suggested_start)
    lead = positions(book.periods)[0] - positions(peers.periods)[0]
    return History.of(peers, layout, origins + lead)
