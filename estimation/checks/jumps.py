"""Jumps in a book's size: a change of unit, a merger or a sale, which no model should learn."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from estimation.doubts import Remarks
from estimation.errors import first_few
from estimation.periods import QUARTERS_A_YEAR
from estimation.repairs import ABRUPT_FALL, MERGER_LOAN_GROWTH, abrupt_changes

if TYPE_CHECKING:
    from estimation.portfolio import Portfolio

# A jump is this many times the changes around it, whereas fast growth and run-off are steady.
_STANDS_OUT = 4


def leave_out_jumps(book: Portfolio, remarks: Remarks) -> Portfolio:
    """The book with each jump's period in ``left_out``."""
    jumps = _jumps(book)
    if jumps.empty:
        return book
    named = first_few([f"{_change(ratio)} at {period}" for period, ratio in jumps.items()], 4)
    is_unit = _is_change_of_unit(jumps)
    kinds = np.select([is_unit, jumps > 1], ["a change of unit", "a merger"], "a sale")
    causes = dict.fromkeys(kinds.tolist())
    finding = f"The book's size jumps ({named}), most likely by {' or '.join(causes)}"
    remarks.note(f"{finding}; the transition is left out.", "merger", pd.Series(True, jumps.index))
    remedy = "give every period in one unit, or " if is_unit.any() else ""
    remarks.doubt(
        f"{finding}, so nothing is learnt from such a move; {remedy}say whether the change is an "
        "ordinary one.",
        "jumps",
    )
    return replace(book, left_out=frozenset(jumps.index))


def _jumps(book: Portfolio) -> pd.Series:
    """Closing over opening loans, in each period that shows a jump."""
    loans, follows = book.loans, pd.Series(book.usable, book.periods)
    ratio = (loans / loans.shift())[follows]
    if ratio.between(1 + ABRUPT_FALL, 1 + MERGER_LOAN_GROWTH).all():
        return ratio.iloc[:0]
    unknown = loans * np.nan
    # Growth that marks a merger within a quarter is ordinary over a year.
    whole_lender = loans if book.periods_per_year >= QUARTERS_A_YEAR else unknown
    is_abrupt = abrupt_changes(whole_lender, unknown, loans, follows)["merger"]
    change = loans.diff().where(follows)
    exits = sum(flow.fillna(0) for flow in (book.charge_offs, book.repaid) if flow is not None)
    unexplained = change.where(change > 0, (change + exits).clip(upper=0)).abs()
    around = pd.concat([change.abs().shift(step) for step in (-2, -1, 1, 2)], axis=1)
    stands_out = (unexplained > _STANDS_OUT * around.median(axis=1)) & (around.count(axis=1) > 1)
    return ratio[(is_abrupt & stands_out)[follows] | _is_change_of_unit(ratio)]


def _is_change_of_unit(ratio: pd.Series) -> pd.Series:
    powers = np.log10(ratio).abs()
    return (powers > 2) & ((powers - 3 * (powers / 3).round()).abs() < 0.3)


def _change(ratio: float) -> str:
    if ratio >= 3 or ratio <= 0.1:
        factor = max(ratio, 1 / ratio)
        return f"{'up' if ratio > 1 else 'down'} {factor:,.{int(factor < 10)}f} times"
    return f"{'up' if ratio > 1 else 'down'} {abs(ratio - 1):.0%}"
