"""Many banks' recent accounts as arrays, with every loan in exactly one loan type."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.bank.accounts import column
from estimation.bank.loan_types import CONSUMER_TYPES, LOAN_TYPES, NAMED_TYPES
from estimation.flow.arrays import ratio
from estimation.periods import QUARTERS_A_YEAR
from estimation.reported import per_period
from estimation.result import Array

# Six years of a bank's reports; older ones carry little weight.
QUARTERS_USED = 24

# A quarter's flow beyond these shares of the loans is a sale, a restatement or a slip of units.
_FLOW_LIMITS = (-0.02, 0.25)
_FARM = list(LOAN_TYPES).index("agricultural")
_IS_RESIDENTIAL = np.array(list(LOAN_TYPES)) == "residential"
_IS_CONSUMER = np.isin(list(LOAN_TYPES), CONSUMER_TYPES)


@dataclass(frozen=True)
class RecentAccounts:
    """The banks that reported for ``period``, with nothing from after it.

    ``latest`` is their row of the accounts. ``loans`` is (bank, quarter, loan type), oldest
    quarter first, and NaN where a bank did not report.
    """

    period: pd.Period
    latest: pd.DataFrame
    loans: Array
    _rows: pd.DataFrame
    _places: tuple[NDArray[np.intp], NDArray[np.intp]]

    @classmethod
    def of(cls, accounts: pd.DataFrame, period: pd.Period) -> RecentAccounts:
        age = period.ordinal - accounts["period"].array.asi8
        latest = accounts[age == 0].set_index("cert")
        bank = latest.index.get_indexer(accounts["cert"])
        kept = (age >= 0) & (age < QUARTERS_USED) & (bank >= 0)
        places = bank[kept], QUARTERS_USED - 1 - age[kept]
        bare = cls(period, latest, np.empty(0), accounts[kept], places)
        return cls(period, latest, bare._divided_loans(), bare._rows, places)

    def history(self, name: str) -> Array:
        """A column of the accounts, as (bank, quarter)."""
        values = np.full((len(self.latest), QUARTERS_USED), np.nan)
        if name in self._rows:
            values[self._places] = self._rows[name].to_numpy(float)
        return values

    def today(self, name: str) -> Array:
        """A column of the accounts in the last quarter."""
        if name not in self.latest:
            return np.full(len(self.latest), np.nan)
        return self.latest[name].to_numpy(float)

    def reported(self, item: str) -> Array:
        """An item by loan type, like ``loans``. It is NaN unless the bank gave it, or it is all
        that remains of the total."""
        given = self._placed(item)
        lacking = np.isnan(given) & (self.loans > 0)
        is_alone = lacking & (lacking.sum(axis=-1, keepdims=True) == 1)
        return np.where(is_alone, self._remainder(item, given), given)

    def allotted(self, item: str, usual: Array) -> Array:
        """An item by loan type, where the types that lack it share what remains of the total, in
        proportion to their loans times their ``usual`` rates."""
        given = self._placed(item)
        weights = np.where(np.isnan(given), self.loans * usual, 0)
        shares = ratio(weights, weights.sum(axis=-1, keepdims=True))
        allotted = np.where(np.isnan(given), shares * self._remainder(item, given), given)
        least, most = _FLOW_LIMITS if item == "net_charge_offs" else (0, 1)
        return allotted.clip(least * self.loans, most * self.loans)

    def guaranteed(self, state: str, arrears: Array) -> tuple[Array, Array]:
        """Of ``arrears`` by loan type: rebooked GNMA loans, which are residential, and the other
        guaranteed parts, which are shared among all but consumer loans."""
        rebooked = np.nan_to_num(self.history(f"gnma_{state}"))[..., None]
        whole = np.nan_to_num(self.history(f"guaranteed_{state}"))[..., None]
        gnma = np.minimum(rebooked * _IS_RESIDENTIAL, arrears)
        rest = (arrears - gnma) * ~_IS_CONSUMER
        share = ratio(whole - gnma.sum(-1, keepdims=True), rest.sum(-1, keepdims=True))
        return gnma, rest * share.clip(0, 1)

    @property
    def follows(self) -> NDArray[np.bool_]:
        """(bank, quarter): whether the move from the quarter before is a real transition."""
        known = np.isfinite(self.history(column("total", "noncurrent")))
        # A new bank often files a report or two before its first loan.
        known &= self.history(column("total", "loans")) > 0
        follows = known & (self.history("is_jump") == 0)
        follows[:, 1:] &= known[:, :-1]
        follows[:, 0] = False
        return follows

    def growth(self, quarters: int) -> Array:
        """(bank, quarter): the logarithm of the growth of all loans in those last quarters. It is
        NaN for a move that is no real transition."""
        growth = np.diff(np.log(self.loans.sum(axis=-1)), axis=1, prepend=np.nan)
        return np.where(self.follows, growth, np.nan)[:, -quarters:]

    @property
    def additions(self) -> Array:
        """(bank, quarter): additions to nonaccrual, with a half-year's shared between its two."""
        added = per_period(self.history("nonaccrual_additions"), self.period, QUARTERS_A_YEAR)
        return np.where(added <= _FLOW_LIMITS[1] * self.loans.sum(axis=-1), added, np.nan)

    def misfiled(self, item: str) -> Array:
        """(bank, quarter): arrears filed under other loans that must be on farm loans.

        Small banks file the two as one line, and some leave the note on its farm part at zero. That
        shows where other loans have more arrears than loans; the two then share those by size.
        """
        return self._misfiled(item, self._by_type(item))

    def _misfiled(self, item: str, given: Array) -> Array:
        rest, farm = self._remainder(item, given)[..., 0], self.loans[..., _FARM]
        room = np.where(np.isnan(given), self.loans, 0).sum(axis=-1)
        is_misfiled = (rest > room) & np.isfinite(given[..., _FARM])
        return np.where(is_misfiled, rest * ratio(farm, farm + room), 0)

    def _placed(self, item: str) -> Array:
        given = self._by_type(item)
        if item != "net_charge_offs":
            given[..., _FARM] += self._misfiled(item, given)
        return given

    def _by_type(self, item: str) -> Array:
        values = np.full((len(self.latest), QUARTERS_USED, len(LOAN_TYPES)), np.nan)
        for place, name in enumerate(NAMED_TYPES):
            values[..., place] = self.history(column(name, item))
        return values

    def _remainder(self, item: str, given: Array) -> Array:
        rest = self.history(column("total", item)) - np.nansum(given, axis=-1)
        return (rest if item == "net_charge_offs" else rest.clip(min=0))[..., None]

    def _divided_loans(self) -> Array:
        total, named = self.history(column("total", "loans")), self._by_type("loans")
        has_mix = np.isfinite(named).any(axis=-1)
        loans = np.nan_to_num(named)
        # Loan types are gross of unearned income, so they can add up to a little over the total.
        loans *= np.minimum(ratio(total, loans.sum(axis=-1), 1.0), 1)[..., None]
        rest = total - loans.sum(axis=-1)
        rest[rest < 1e-9 * total] = 0
        loans[..., -2], loans[..., -1] = rest * has_mix, rest * ~has_mix
        return np.where((total > 0)[..., None], loans, np.nan)
