"""Flows that cannot be in the balances' unit, or within one period."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from estimation.doubts import Remarks
from estimation.periods import quoted
from estimation.repairs import repair_charge_offs

if TYPE_CHECKING:
    from estimation.portfolio import Portfolio

# A year's charge-offs, as a share of loans: card lenders reached about half of this in 2010.
_HEAVY_LOSSES = 0.25
# Credit lines turn over a few times a year.
_MOST_TURNOVER = 24


def check_flows(book: Portfolio, remarks: Remarks, may_rescale: bool) -> Portfolio:
    """The book with charge-offs in its balances' unit, and without impossible ones."""
    # The larger of the opening and the closing book. With no loans, nothing can be judged.
    size = pd.concat([book.loans, book.loans.shift()], axis=1).max(axis=1).where(lambda x: x > 0)
    turnover = 0 if book.repaid is None else _typical(book.repaid / size)
    if turnover * book.periods_per_year > _MOST_TURNOVER:
        remarks.doubt(
            f"Repayments in {remarks.heading('repaid')} are typically {turnover:,.0f} times the "
            "whole book, so their units seem to differ; they are used as they stand. Give them in "
            "the balances' unit, or leave them out.",
            "repaid",
        )
    if book.charge_offs is None:
        return book
    charge_offs = book.charge_offs
    if may_rescale and (scale := _scale(book, charge_offs, size, remarks)) != 1:
        charge_offs = charge_offs * scale
        book = replace(
            book, recoveries=None if book.recoveries is None else book.recoveries * scale
        )
    _doubt_running_total(book, charge_offs, remarks)
    implausible = repair_charge_offs(charge_offs, size)["implausible_flow"]
    text = "Charge-offs that are far below zero, or above the whole book, are treated as missing."
    remarks.note(text, "negative_flow", implausible)
    if implausible.sum() > charge_offs.count() / 4:
        remarks.doubt(
            f"{remarks.heading('charge_offs')} is above the whole book or far below zero in "
            f"{implausible.sum()} of {charge_offs.count()} {book.period_name}s, which are treated "
            "as missing; give each period's charge-offs as a positive amount in the balances' unit."
        )
    return replace(book, charge_offs=charge_offs.mask(implausible))


def _scale(book: Portfolio, charge_offs: pd.Series, size: pd.Series, remarks: Remarks) -> float:
    """What brings charge-offs to the balances' unit. Short of proof, it is 1, with a doubt."""
    name, year = remarks.heading("charge_offs"), book.periods_per_year
    share = _typical(charge_offs / size)
    late = book.stocks.iloc[:, 1:].sum(axis=1, skipna=False)
    # Loans are late before they are lost, and few are both within one quarter.
    of_late = _typical(charge_offs / late.where(late > 0)) * min(year / 4, 1)
    if share > 1 or (share * year > 1 and of_late > 10):
        scale = next((s for s in (1e-3, 1e-6, 1e-9) if share * year * s < _HEAVY_LOSSES), 1)
        remarks.doubt(
            f"Charge-offs in {name} are typically {share:,.0%} of the whole book in one "
            f"{book.period_name}, so their units differ; they were divided by "
            f"{1 / scale:,.0f}. Give them in the balances' unit, or say what to multiply them by.",
            "charge_off_scale",
        )
        return scale
    noncurrent = book.stocks[list(book.noncurrent_states)].sum(axis=1, skipna=False)
    lost = (charge_offs / noncurrent.where(noncurrent > 0)).dropna() * year
    is_heavy = share * year > _HEAVY_LOSSES and of_late > 2
    is_slight = len(lost) > 3 and (lost > 0).all() and lost.max() < 0.005
    if is_heavy or is_slight:
        remarks.doubt(
            f"Charge-offs in {name} are {'far above' if is_heavy else 'next to nothing beside'} "
            "the loans in arrears, so their units may differ; they are used as they stand. Give "
            "them in the balances' unit, or say what to multiply them by.",
            "charge_off_scale",
        )
    return 1


def _doubt_running_total(book: Portfolio, charge_offs: pd.Series, remarks: Remarks) -> None:
    """Real charge-offs rise and fall with the loans that they come from."""
    worst = book.stocks.iloc[:, -1]
    known = charge_offs.dropna()
    rate = (charge_offs / worst.shift().where(lambda x: x > 0)).dropna()
    if len(rate) > 4 and (known.diff().iloc[1:] > 0).all() and rate.iloc[-1] > 2 * rate.iloc[0]:
        remarks.doubt(
            f"{remarks.heading('charge_offs')} rises in every {book.period_name}, much faster "
            f"than {quoted(worst.name)}, as a running total would, but is taken to be each "
            f"{book.period_name}'s own; say which it is.",
            "flows",
        )


def _typical(shares: pd.Series) -> float:
    """The median of those above zero, or zero."""
    positive = shares[shares > 0]
    return float(positive.median()) if len(positive) > 1 else 0.0
