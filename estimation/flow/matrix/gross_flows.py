"""Reported gross flows as evidence on the matrix.

Each flow, summed over the periods that report it, is one close observation of the rates that carry
it. They describe nonaccrual loans, so they say less where much of the worst bucket still accrues.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.flow.arrays import ratio
from estimation.flow.layout import Layout
from estimation.portfolio import Portfolio
from estimation.reported import per_period
from estimation.result import Array
from estimation.shares.layout import Move
from estimation.states import CHARGED_OFF, PAST_DUE_90, REPAID

# Assumed: a reported flow's error, as shares of itself, of the worst bucket, and of the accruing
# 90+ loans.
RELATIVE_ERROR, LEAST_ERROR, ERROR_OF_ACCRUING = 0.03, 0.001, 0.1
# Assumed: each period, this share of accruing 90+ loans is new and never reaches nonaccrual.
LATE_TURNOVER = 0.4
# Assumed: a rate counts as reported if its flow covers this much of the window and of the bucket.
_ENOUGH = 0.7

_ADDED, _CURED, _REPAID, _CHARGED_OFF = range(4)


def reported_flows(items: Mapping[str, Array], last: pd.Period, year: int) -> Array:
    """(..., period, flow) from ``estimation.reported``'s items: added, cured, repaid (with sales
    and foreclosures) and charged off."""
    shape = next(iter(items.values())).shape

    def flow(name: str) -> Array:
        return per_period(items.get(f"nonaccrual_{name}", np.full(shape, np.nan)), last, year)

    repaid = flow("repaid") + np.nan_to_num(flow("sold")) + np.nan_to_num(flow("foreclosed"))
    return np.stack([flow("additions"), flow("cured"), repaid, flow("charged_off")], axis=-1)


class GrossFlows(NamedTuple):
    """Sums over the transitions that report each flow: (book, flow), and (book, flow, bucket) for
    the ``opening`` balances. ``coverage`` is those transitions' share of all."""

    amount: Array
    opening: Array
    accruing: Array
    coverage: Array

    @classmethod
    def from_arrays(
        cls, stocks: Array, late: Array, flows: Array, seen: NDArray[np.bool_]
    ) -> GrossFlows:
        """``stocks`` is (book, period, bucket), ``late`` the accruing part of the last bucket,
        ``flows`` as from ``reported_flows``, and ``seen`` (book, transition)."""
        flows, opening = flows[:, 1:], np.nan_to_num(stocks[:, :-1])
        known = seen[..., None] & (abs(flows) <= opening.sum(axis=-1, keepdims=True) / 2)
        return cls(
            np.where(known, flows, 0).sum(axis=1).clip(min=0),
            known.mT @ opening,
            np.vecmat(np.nan_to_num(late[:, :-1]), known),
            ratio(known.sum(axis=1), seen.sum(axis=1, keepdims=True)),
        )

    @classmethod
    def of(
        cls, book: Portfolio, positions: NDArray[np.intp], seen: NDArray[np.bool_]
    ) -> GrossFlows | None:
        """A row for each row of ``positions`` in the book, where -1 stands for no period."""
        if book.reported is None:
            return None
        items = {str(name): values.to_numpy(float) for name, values in book.reported.items()}
        filings = [values for name, values in items.items() if name.startswith("nonaccrual_")]
        if not filings:
            return None
        flows = reported_flows(items, book.periods[-1], book.periods_per_year)
        # A figure for several periods is not known until the last of them.
        is_filed = np.isfinite(filings).any(axis=0)
        filed = np.where(np.append(is_filed, False)[positions], positions, -1).max(axis=1)
        late = book.stocks[PAST_DUE_90] if book.merged() is not book else 0 * book.loans
        stocks, accruing, flows = (
            np.concatenate([values, np.full_like(values[:1], np.nan)])[positions]
            for values in (book.merged().stocks.to_numpy(float), late.to_numpy(float), flows)
        )
        return cls.from_arrays(stocks, accruing, flows, seen & (positions <= filed[:, None])[:, 1:])

    def likelihood(self, layout: Layout, prior: Array) -> Array:
        """In the form of ``balance_likelihood``, for a ``prior`` of (book, bucket, state)."""
        worst = layout.size - 1
        likelihood = np.zeros((len(prior), len(layout.states), layout.size + 1, layout.size + 1))

        def observe(flow: int, state: int, amount: Array) -> None:
            sources = (np.arange(layout.size) == worst) != (flow == _ADDED)
            opening, held = self.opening[:, flow] * sources, self.opening[:, flow, worst]
            error = RELATIVE_ERROR * amount + LEAST_ERROR * held
            # A flow seen in part of the window only may differ from the whole window's.
            error += ERROR_OF_ACCRUING * self.accruing[:, flow]
            error += (1 - self.coverage[:, flow]) * (amount + 0.02 * held) / 2
            surprise = amount - np.vecdot(opening, prior[..., state])
            terms = ratio(np.column_stack([opening, surprise]), (error * (held > 0))[:, None])
            likelihood[:, state] += terms[:, :, None] * terms[:, None, :]

        added, cured, repaid, charged_off = self.amount.T
        observe(_ADDED, worst, added + LATE_TURNOVER * self.accruing[:, _ADDED])
        if REPAID in layout.exits:
            observe(_REPAID, len(layout.states) - 1, repaid)
            observe(_CURED, 0, cured)
        else:
            # In such a book a repayment looks like a cure.
            observe(_REPAID, 0, np.where(self.coverage[:, _CURED] > 0, cured + repaid, repaid))
        for bucket in range(1, layout.first_noncurrent):
            observe(_CURED, bucket, 0 * cured)
        if layout.has_charge_offs:
            observe(_CHARGED_OFF, layout.size, charged_off)
        return likelihood

    def moves(self, layout: Layout) -> frozenset[Move]:
        """The first book's rates that its flows give directly."""
        held, worst = self.opening[0, :, -1], layout.buckets[-1]
        told = (self.coverage[0] >= _ENOUGH) & (self.accruing[0] < (1 - _ENOUGH) * held)
        ends = {
            worst: told[_ADDED] or told[_CURED:].all(),
            layout.buckets[0]: told[_CURED] and (REPAID in layout.exits or told[_REPAID]),
            REPAID: told[_REPAID],
            CHARGED_OFF: told[_CHARGED_OFF],
        }
        return frozenset((worst, end) for end in layout.states if ends.get(end))
