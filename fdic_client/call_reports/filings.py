"""One bank's reports as a source gives them, with what must be said of any book made from them."""

from dataclasses import dataclass, replace

import pandas as pd

from estimation.doubts import Doubt
from estimation.portfolio import Note, Portfolio
from fdic_client.call_reports.books import bank_book
from fdic_client.call_reports.names import ordinary_capitals


@dataclass(frozen=True, eq=False)
class Filings:
    """``table`` is a standard table of one bank. ``mergers`` lists its purchases, if known."""

    table: pd.DataFrame
    source: str
    simulated: bool = False
    notes: tuple[Note, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    mergers: pd.DataFrame | None = None

    def book(self, category: str = "total") -> Portfolio:
        """One loan type's cleaned history."""
        book = bank_book(
            self.table,
            int(self.table["CERT"].iloc[0]),
            category,
            source=self.source,
            simulated=self.simulated,
            mergers=self.mergers,
        )
        return replace(
            book,
            name=ordinary_capitals(book.name),
            notes=(*self.notes, *book.notes),
            doubts=(*self.doubts, *book.doubts),
        )
