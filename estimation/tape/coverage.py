"""Firms' interest coverage as a book, after Jones (2005, section III.B)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import InputError
from estimation.limits import MAX_PERIODS, require_within
from estimation.portfolio import Note, Portfolio
from estimation.tape.counts import Anomaly, Weight, tabulate
from estimation.tape.matrix import count_matrix

BANDS = ("Cover above 1.5", "Cover 1 to 1.5", "Cover 0 to 1", "Cover below 0")
ABSORBING_BANDS = BANDS[-1:]
_BOTTOM = len(BANDS) - 1


@dataclass(frozen=True, eq=False)
class Coverage:
    """Interest expense by band as a book, and the moves of firms between bands.

    ``counts`` weighs each firm as one; ``amounts`` weighs it by its opening interest expense.
    """

    book: Portfolio
    counts: pd.DataFrame
    amounts: pd.DataFrame
    firms: int
    anomalies: tuple[Anomaly, ...]

    @property
    def plain_book(self) -> Portfolio:
        """The book for other pages, where its doubts have no control to settle them."""
        return replace(self.book, doubts=tuple(Doubt(doubt.text) for doubt in self.book.doubts))

    @property
    def shares(self) -> pd.DataFrame:
        return self.book.stocks.div(self.book.loans, axis=0)

    def moves(self, weight: Weight = "balance") -> pd.DataFrame:
        return self.amounts if weight == "balance" else self.counts

    def matrix(self, weight: Weight = "balance") -> pd.DataFrame:
        return count_matrix(self.moves(weight), ABSORBING_BANDS)


def interest_coverage(table: pd.DataFrame, **details: Any) -> Coverage:
    """Band each row of ``firm``, ``period``, ``ebitda`` and ``interest`` by EBITDA over interest.

    A band includes its lower end. A firm once below zero stays there, as in the paper. Rows that
    give no ratio are left out and counted. ``details`` go to the book.
    """
    blank = table[["ebitda", "interest"]].isna().any(axis=1)
    unlevered = ~blank & (table["interest"] <= 0)
    rows = table[~blank & ~unlevered]
    if rows.empty:
        raise InputError(
            "No firm has both an EBITDA and an interest expense above zero; check those columns."
        )
    cover = rows["ebitda"] / rows["interest"]
    rows = rows.assign(band=_BOTTOM - np.digitize(cover, [0.0, 1.0, 1.5]), cover=cover)
    rows = rows.sort_values(["firm", "period", "cover"])
    repeated = rows.duplicated(["firm", "period"])
    rows = rows[~repeated]
    fallen = (rows["band"] == _BOTTOM).groupby(rows["firm"]).cummax()
    held = int((fallen & (rows["band"] != _BOTTOM)).sum())
    first, last = rows["period"].min(), rows["period"].max()
    require_within((last - first).n + 1, MAX_PERIODS, "periods", least=2)
    periods = pd.period_range(first, last, name="period")
    rows = rows.assign(
        band=rows["band"].mask(fallen, _BOTTOM), at=periods.get_indexer(rows["period"])
    )
    before = rows.groupby("firm")[["at", "band", "interest"]].shift()
    gaps = rows["at"] - before["at"] - 1
    steps = before.assign(target=rows["band"], firms=1)[gaps == 0]
    anomalies = (
        Anomaly("blank", "Rows without EBITDA or interest", int(blank.sum()), "Left out."),
        Anomaly("no_interest", "Rows with no interest to cover", int(unlevered.sum()), "Left out."),
        Anomaly("duplicates", "Duplicate rows", int(repeated.sum()), "The lowest cover is kept."),
        Anomaly("missing_periods", "Missing periods", int(gaps.sum()), "No move is counted."),
        Anomaly("held", "Rows of firms that recovered from below 0", held, "Kept below 0."),
    )
    stocks = pd.DataFrame(
        tabulate(rows, "interest", at=len(periods), band=len(BANDS)), periods, list(BANDS)
    )
    notes = tuple(Note(found.kind, found.sentence) for found in anomalies if found.count)
    book = Portfolio(
        stocks.where(stocks.any(axis=1), axis=0),
        notes=notes,
        unit="interest expense",
        first_noncurrent=BANDS[2],
        **details,
    )
    counts, amounts = (
        pd.DataFrame(tabulate(steps, column, band=len(BANDS), target=len(BANDS)), BANDS, BANDS)
        for column in ("firms", "interest")
    )
    return Coverage(book, counts, amounts, rows["firm"].nunique(), anomalies)
