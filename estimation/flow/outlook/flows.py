"""A matrix split into the flows that move with the cycle and those that do not, and run forward."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.flow.arrays import fading, ratio
from estimation.flow.history import History
from estimation.flow.layout import Layout
from estimation.renamed import former_arguments, former_attribute
from estimation.result import Array

MULTIPLIERS = ("past_due_entry", "noncurrent_entry", "charge_off_pace")

# Assumed: a multiplier's half-lives in years, for its recent, its phase's and its long-run reading.
MEMORIES = np.array([0.15, 1.0, 10.0])
# Assumed: a reading's excess over 1 counts on up to this many times the flow that it was seen on.
_REACH = 2.0


class Totals(NamedTuple):
    """Transitions, singly or summed, for each rate: the ``opening`` shares (book, row, rate,
    bucket) and the rate's ``closing`` value (book, row, rate). Both are 0 where it was not seen."""

    opening: Array
    closing: Array

    @classmethod
    def of(cls, history: History) -> Totals:
        """Arrears are taken over closing loans, so that multipliers take in the book's growth."""
        layout, closing = history.layout, history.closing.copy()
        balances = closing[..., : layout.size]
        balances[:] = ratio(balances, balances.sum(axis=-1, keepdims=True))
        seen = history.seen @ layout.groups > 0
        return cls(history.opening[:, :, None] * seen[..., None], closing @ layout.groups)

    def remembered(self, year: int) -> Totals:
        """A row for each of ``MEMORIES``."""
        books, length, rates, buckets = self.opening.shape
        weights = fading(length, MEMORIES * year)
        opening = weights @ self.opening.reshape(books, length, rates * buckets)
        return Totals(opening.reshape(books, len(weights), rates, buckets), weights @ self.closing)


@dataclass(frozen=True)
class Flows:
    """``driven`` holds the moves into past due, into noncurrent and to charged off, which the
    ``MULTIPLIERS`` multiply; ``steady`` holds the rest. Both are (book, bucket, state)."""

    layout: Layout
    steady: Array
    driven: Array

    @classmethod
    def of(cls, layout: Layout, rows: Array) -> Flows:
        first_bucket = np.array([1, layout.first_noncurrent, layout.size])
        worsening = np.arange(layout.size)[:, None] < layout.groups @ first_bucket
        return cls(layout, rows * ~worsening, rows * worsening)

    def multipliers_in(self, totals: Totals) -> Array:
        """(book, row, multiplier): the multiples of the driven flows that give these totals."""
        steady, driven = self._within(totals)
        return ratio(totals.closing - steady, driven, np.nan)

    def readings(self, memory: Totals, shares: Array) -> Array:
        """(book, memory, multiplier): past values, as they may be applied to today's ``shares``.

        One loss out of an empty bucket is a huge multiple of almost nothing, and says little about
        a full bucket. So an excess over 1 counts only on up to ``_REACH`` times its own base.
        """
        steady, driven = self._within(memory)
        multiples = ratio(memory.closing - steady, driven, 1.0)
        then = ratio(driven, memory.opening.sum(axis=-1))
        now = (np.vecmat(shares, self.driven) @ self.layout.groups)[:, None]
        return np.minimum(multiples, 1 + abs(multiples - 1) * ratio(_REACH * then, now, 1.0))

    @former_arguments(drivers="multipliers")
    def run(self, shares: Array, multipliers: Array) -> Array:
        """Rates (book, step, rate) of books that start at ``shares``, with new loans replacing
        those that leave. A rate that the layout lacks is NaN."""
        groups, size = self.layout.groups, self.layout.size
        rates = []
        for step in range(multipliers.shape[1]):
            closing = self._moved(shares, multipliers[:, step])
            closing[:, 0] = np.maximum(1 - _row_sums(closing[:, 1:size]), 0)
            shares = closing[:, :size]
            rates.append(closing @ groups)
        return np.where(groups.any(axis=0), np.stack(rates, axis=1), np.nan)

    @former_arguments(drivers="multipliers")
    def run_off(
        self, shares: Array, multipliers: Array, repayment: float = 0.0
    ) -> tuple[Array, Array]:
        """With no new loans: each step's opening balance and charge-offs, (book, step), as shares
        of the first balance. ``repayment`` takes that share of current loans each step."""
        size, balances, charge_offs = self.layout.size, [], []
        shares = np.broadcast_to(shares, (len(multipliers), size))
        for step in range(multipliers.shape[1]):
            balances.append(_row_sums(shares))
            closing = self._moved(shares, multipliers[:, step])
            current = np.maximum(balances[-1] - _row_sums(closing[:, 1:]), 0)
            closing[:, 0] = current * (1 - repayment)
            shares = closing[:, :size]
            charge_offs.append(closing[:, size])
        return np.stack(balances, axis=1), np.stack(charge_offs, axis=1)

    drivers_in = former_attribute("multipliers_in")

    def _within(self, totals: Totals) -> tuple[Array, Array]:
        """What the steady and the driven flows contribute to each of the totals' rates."""
        steady, driven = ((part @ self.layout.groups).mT for part in (self.steady, self.driven))
        return np.vecdot(totals.opening, steady[:, None]), np.vecdot(
            totals.opening, driven[:, None]
        )

    def _moved(self, shares: Array, multipliers: Array) -> Array:
        """Closing amounts in every state but current. However large the multipliers, no more loans
        move than there are."""
        steady = np.einsum("...b,...bs->...s", shares, self.steady)
        driven = np.einsum("...b,...bs->...s", shares, self.driven)
        driven = driven * (multipliers @ self.layout.groups.T)
        room = _row_sums(shares) - _row_sums(steady[:, 1:])
        return steady + driven * np.minimum(ratio(room, _row_sums(driven)), 1)[:, None]


def _row_sums(rows: Array) -> Array:
    """Three times as quick as ``sum`` on rows this short."""
    return np.einsum("bs->b", rows)


# Its former name.
DRIVERS = MULTIPLIERS
