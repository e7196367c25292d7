"""Balances that no real book would show."""

from __future__ import annotations

from typing import TYPE_CHECKING

from estimation.doubts import Remarks
from estimation.errors import first_few

if TYPE_CHECKING:
    from estimation.portfolio import Portfolio

# A small bank's one bad loan can stand unchanged for a year or so.
_LONG_ENOUGH = 6


def check_balances(book: Portfolio, remarks: Remarks) -> None:
    for check in (_mostly_noncurrent, _ratios_among_amounts, _unchanging, _mostly_missing):
        check(book, remarks)


def _mostly_noncurrent(book: Portfolio, remarks: Remarks) -> None:
    """A closed book ends up in default, but it does not start there."""
    lowest = (book.stocks[list(book.noncurrent_states)].sum(axis=1) / book.loans).min()
    if lowest > 0.5:
        remarks.doubt(
            f"{_names(book.noncurrent_states, remarks)}, taken to be noncurrent, is never "
            f"under {lowest:.0%} of the book, so the states may be out of order, counted twice or "
            "in different units; confirm or correct them.",
            "states",
        )


def _ratios_among_amounts(book: Portfolio, remarks: Remarks) -> None:
    stocks = book.stocks.dropna()
    best, has_decimals = stocks.iloc[:, 0], (stocks % 1 != 0).mean() > 0.5
    is_tiny = (stocks.max() < 100) & (stocks.max() < 0.001 * best.median())
    odd = stocks.columns[has_decimals & is_tiny]
    if len(odd) and (best % 1 == 0).all():
        remarks.doubt(
            f"{_names(tuple(odd), remarks)} holds small fractions beside whole amounts in "
            f"{remarks.heading(book.states[0])}, as a ratio would, but is taken to be an amount; "
            "give every state in one unit, or confirm the states.",
            "states",
        )


def _unchanging(book: Portfolio, remarks: Remarks) -> None:
    stocks = book.stocks.dropna()
    is_fixed = stocks.nunique() == 1
    stuck = tuple(stocks.columns[is_fixed & stocks.any()])
    if len(stocks) >= (3 if is_fixed.all() else _LONG_ENOUGH) and stuck:
        remarks.doubt(
            f"{_names(stuck, remarks)} has the same balance in all {len(stocks)} "
            f"{book.period_name}s, so it may be a limit, a code or a copied figure; it is taken to "
            "be a state. Correct the figures, or confirm the states.",
            "states",
        )


def _mostly_missing(book: Portfolio, remarks: Remarks) -> None:
    is_missing = book.loans.isna()
    lost = int((is_missing | is_missing.shift(fill_value=False)).iloc[1:].sum())
    moves = len(is_missing) - 1
    if lost > max(moves / 2, 2):
        blanks = book.stocks.isna().sum()
        culprit = "every state" if blanks.nunique() == 1 else remarks.heading(blanks.idxmax())
        remarks.doubt(
            f"{lost:,} of the {moves:,} moves from one {book.period_name} to the next are left "
            f"out, because figures are missing for {culprit}, first in {is_missing.idxmax()}; "
            "fill them in, writing 0 where a state is empty, or check the dates."
        )


def _names(states: tuple[str, ...], remarks: Remarks) -> str:
    return first_few([remarks.heading(state) for state in states], 4, " with ")
