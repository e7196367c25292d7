"""Histories of many books, or of one book at many origins, as seasonally adjusted arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from estimation.flow.layout import Layout
from estimation.flow.matrix.gross_flows import GrossFlows
from estimation.flow.seasons import seasonal_factors
from estimation.portfolio import Portfolio
from estimation.result import Array
from estimation.states import CHARGED_OFF, REPAID

# Assumed: a history with fewer transitions gets a caution. It can overrule an assumption in part
# from here, and in full from twice as many.
FEW_TRANSITIONS = 8
# Numerical: the size of a backtest's batches, which changes no result.
_CELLS_IN_BATCH = 1_000_000


@dataclass(frozen=True)
class History:
    """Each book's transitions, oldest first, the last one ending at the forecast origin.

    ``opening`` is (book, transition, bucket). ``closing`` is (book, transition, state): closing
    balances, then the period's exits. Both are shares of opening loans, and 0 where ``seen`` is
    false. ``rates`` (book, period, rate) and ``latest`` (book, bucket: shares at the origin) are
    NaN where not reported. ``seasons`` holds the factors that were divided out of all these.
    ``gross`` holds the gross flows of books that report any.
    """

    layout: Layout
    opening: Array
    closing: Array
    seen: NDArray[np.bool_]
    rates: Array
    latest: Array
    seasons: Array
    gross: GrossFlows | None = None

    @classmethod
    def from_arrays(cls, layout: Layout, amounts: Array, left_out: NDArray[np.bool_]) -> History:
        """From balances and exits (book, period, state), with NaN for what is missing."""
        size, groups, year = layout.size, layout.groups, layout.periods_per_year
        loans = amounts[..., :size].sum(axis=-1, keepdims=True)
        loans = np.where(loans > 0, loans, np.nan)
        growth = np.full_like(loans, np.nan)
        growth[:, 1:] = np.where(left_out[:, 1:, None], np.nan, loans[:, 1:] / loans[:, :-1])
        shares = np.maximum(amounts, 0) / loans
        shares[..., size:] *= growth

        missing = (np.isnan(shares) @ groups > 0) | ~groups.any(axis=0)
        rates = np.where(missing, np.nan, np.nan_to_num(shares) @ groups)
        seasons = seasonal_factors(rates, year)
        factors = seasons[:, np.arange(1 - rates.shape[1], 1) % year]
        shares /= 1 + (factors - 1) @ groups.T
        shares[..., 1:size] /= np.maximum(shares[..., 1:size].sum(axis=-1, keepdims=True), 1)
        shares[..., 0] = np.maximum(1 - shares[..., 1:size].sum(axis=-1), 0)

        closing = np.concatenate([shares[..., :size] * growth, shares[..., size:]], axis=-1)[:, 1:]
        seen = np.isfinite(closing)
        opening = np.where(seen[..., :1], shares[:, :-1, :size], 0)
        latest = shares[:, -1, :size]
        return cls(layout, opening, np.nan_to_num(closing), seen, rates / factors, latest, seasons)

    @classmethod
    def of(cls, book: Portfolio, layout: Layout, origins: NDArray[np.intp]) -> History:
        """One row per origin (a position in the book), holding nothing from after that origin."""
        flows = {CHARGED_OFF: book.charge_offs, REPAID: book.repaid}
        amounts = np.full((len(book.periods) + 1, len(layout.states)), np.nan)
        amounts[:-1, : layout.size] = book.merged().stocks.to_numpy(float)
        for place, name in enumerate(layout.exits, start=layout.size):
            if (flow := flows[name]) is not None:
                amounts[:-1, place] = flow.to_numpy(float)
        # Position -1 is the row of NaN that stands for any period outside the book.
        positions = origins[:, None] - np.arange(max(origins.max(), 1), -1, -1)
        positions[(positions < 0) | (positions >= len(book.periods))] = -1
        left_out = ~np.append(book.usable, False)
        history = cls.from_arrays(layout, amounts[positions], left_out[positions])
        return replace(history, gross=GrossFlows.of(book, positions, history.seen[..., 0]))

    @property
    def transitions(self) -> NDArray[np.intp]:
        """How many each book has."""
        return self.seen[..., 0].sum(axis=1)

    @property
    def maturity(self) -> Array:
        """From 0 to 1: how far a book is long enough to overrule an assumption. A few transitions
        can be fitted closely by chance."""
        return np.clip(self.transitions / FEW_TRANSITIONS - 1, 0, 1)


def in_batches(origins: NDArray[np.intp], layout: Layout) -> list[NDArray[np.intp]]:
    """Origins in runs whose histories fit in some tens of megabytes."""
    cells = len(origins) * (origins.max() + 1) * len(layout.states) ** 2
    return np.array_split(origins, min(1 + cells // _CELLS_IN_BATCH, len(origins)))
