"""A bank: its loan types, with its allowance, capital and earnings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from estimation.bank.accounts import accounts_of, column
from estimation.bank.loan_types import NAMED_TYPES
from estimation.errors import EstimationError, InputError
from estimation.periods import parse_period
from estimation.portfolio import Portfolio
from estimation.states import MERGED_STATES

MILLIONS = {"$": 1e-6, "$ thousand": 1e-3, "$ million": 1.0, "$ billion": 1e3}
# A book in an unknown unit is taken to be this many $ million, so it mostly speaks for itself.
ASSUMED_MILLIONS = 1_000


@dataclass(frozen=True, eq=False)
class Bank:
    """One bank, or a state or the industry added up.

    ``book`` is all its loans, and gives its name, source, unit and doubts. ``accounts`` is the
    table that ``estimation.bank.accounts`` describes.
    """

    book: Portfolio
    accounts: pd.DataFrame

    @classmethod
    def of(cls, book: Portfolio, loan_types: Mapping[str, Portfolio] | None = None) -> Bank:
        """From a quarterly or monthly ``book`` of all loans, with its allowance, capital and
        income if it has them, and from its books by loan type if there are any."""
        if unknown := set(loan_types or ()) - set(NAMED_TYPES):
            raise InputError(f"'{min(unknown)}' is no loan type; use {', '.join(NAMED_TYPES)}.")
        return cls(book, accounts_of(book, loan_types))

    @property
    def cert(self) -> int | None:
        """Its FDIC certificate number, if it is one bank that has one."""
        return int(self.accounts["cert"].iloc[-1]) or None

    @property
    def quarters(self) -> pd.PeriodIndex:
        """Those for which it reports loans and their arrears."""
        loans, noncurrent = (self.accounts[column("total", i)] for i in ("loans", "noncurrent"))
        return pd.PeriodIndex(self.accounts["period"][(loans > 0) & noncurrent.notna()])

    @property
    def millions(self) -> float:
        """Its unit, in $ million."""
        latest = self.accounts[column("total", "loans")].loc[lambda loans: loans > 0].iloc[-1]
        return MILLIONS.get(self.book.unit, ASSUMED_MILLIONS / latest)

    @property
    def loan_types(self) -> dict[str, Portfolio]:
        """A book for each type whose arrears it reports. Their charge-offs are net."""
        accounts = self.accounts.set_index("period").asfreq("Q").rename_axis("period")
        books = {}
        for name in NAMED_TYPES:
            items = ("loans", "past_due", "noncurrent", "net_charge_offs")
            held = accounts.reindex(columns=[column(name, item) for item in items])
            loans, early, late, lost = (values for _, values in held.items())
            if (loans - early - late > 0).any():
                stocks = pd.concat([loans - early - late, early, late], axis=1, keys=MERGED_STATES)
                about = {
                    key: getattr(self.book, key) for key in ("name", "source", "unit", "simulated")
                }
                books[name] = Portfolio(stocks, lost.clip(lower=0), category=name, **about)
        return books

    def since(self, start: object) -> Bank:
        """With no accounts from before that quarter."""
        first = parse_period(start).asfreq("Q", "start")
        return replace(self, accounts=self.accounts[self.accounts["period"] >= first])

    def quarter(self, as_of: object = None) -> pd.Period:
        """The quarter asked for, or its last, or a refusal that says which it has."""
        quarters = self.quarters
        if quarters.empty:
            raise EstimationError(f"{self.book.name} reports no quarter with loans and arrears.")
        wanted = quarters[-1] if as_of is None else parse_period(as_of).asfreq("Q", "end")
        if wanted not in quarters:
            raise InputError(
                f"{self.book.name} has no report with loans and arrears for {wanted}; choose a "
                f"quarter from {quarters[0]} to {quarters[-1]}."
            )
        return wanted
