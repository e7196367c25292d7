"""What loans' own histories show about a column: whether it changes, and which values are final."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

# Servicers correct mistakes, so a few loans may leave even a state that is final.
_STRAYS = 0.1


class Histories:
    """Rows in the order of their loan and date. ``months`` counts each row's date in months."""

    def __init__(
        self, rows: pd.DataFrame, loans: Any, months: Any, moments: Any, balances: Any = None
    ) -> None:
        keys = pd.factorize(np.asarray(loans))[0]
        order = np.lexsort((moments, months, keys))
        self.rows = rows.iloc[order].reset_index(drop=True)
        self.loans, self.months = keys[order], np.asarray(months)[order]
        self.balances = np.full(len(order), np.nan)
        if balances is not None:
            self.balances = np.asarray(balances, dtype=float)[order]
        self.goes_on = self.loans == np.append(self.loans[1:], -1)[: len(order)]
        self.is_first = ~np.roll(self.goes_on, 1)
        self.ends_early = ~self.goes_on & (self.months < self.months.max(initial=-(2**31)))

    @classmethod
    def none(cls, rows: pd.DataFrame) -> "Histories":
        """No histories, with the columns of these rows."""
        nothing = np.array([], dtype=int)
        return cls(rows.iloc[:0], nothing, nothing, nothing)

    def where(self, keep: pd.Series) -> "Histories":
        """The histories of some rows only."""
        at = np.flatnonzero(keep)
        return Histories(self.rows.iloc[at], self.loans[at], self.months[at], at, self.balances[at])

    @property
    def gaps(self) -> np.ndarray:
        """The months from each row to the same loan's next."""
        return (np.roll(self.months, -1) - self.months)[self.goes_on]

    def pairs(self, values: pd.Series) -> pd.DataFrame:
        """Each value ``before`` and ``after`` a ``gap`` of some months. Nulls are left out."""
        pairs = pd.DataFrame({"before": values, "after": values.shift(-1)})[self.goes_on]
        return pairs.assign(gap=self.gaps)[self.gaps > 0].dropna()

    def since(self, marks: np.ndarray) -> np.ndarray:
        """Whether each row, or an earlier one of its loan, is marked."""
        return pd.Series(marks).groupby(self.loans).cummax().to_numpy()

    def fates(self, values: pd.Series) -> dict[Any, "Fate"]:
        """What becomes of the loans that have each value. A null is no value, and no way out."""
        known = values.notna().to_numpy()
        after = values.groupby(self.loans).bfill().shift(-1).where(self.goes_on)
        before = values.groupby(self.loans).ffill().shift().where(~self.is_first)
        stays = (after == values).to_numpy()
        facts = {
            "rows": known,
            "entered": before.notna() & (before != values),
            "left": after.notna() & ~stays,
            "stayed": stays,
            "ended": self.ends_early,
            "owing": stays & (np.roll(self.balances, -1) > 0),
            "emptied": self.balances == 0,
        }
        sums = pd.DataFrame(facts)[known].groupby(values[known]).sum()
        return {value: Fate(**row) for value, row in sums.to_dict("index").items()}


@dataclass(frozen=True)
class Fate:
    """How often a value is seen, entered, left, kept, and a loan's last before the tape ends.

    ``owing`` counts the times it is kept with a balance, and ``emptied`` its rows with none left.
    """

    rows: int = 0
    entered: int = 0
    left: int = 0
    stayed: int = 0
    ended: int = 0
    owing: int = 0
    emptied: int = 0

    @property
    def is_one_way(self) -> bool:
        """Whether loans come to it, and as good as none goes back."""
        return self.entered > 0 and self.left <= _STRAYS * self.entered

    @property
    def is_final(self) -> bool:
        """Whether it behaves as an exit: loans that had the chance to leave it stay or are gone."""
        had_chance = self.stayed + self.ended + self.emptied > 0
        return self.is_one_way and had_chance and self.owing <= self.stayed / 2

    @property
    def is_plainly_final(self) -> bool:
        """Final on more evidence than one loan that lingered in a bad state."""
        return self.is_final and (self.ended + self.emptied > 0 or self.entered > 1)


@dataclass(frozen=True)
class Ageing:
    """How a number moves from one row of a loan to the next, beside how arrears must.

    Arrears rise no faster than the calendar. ``aged`` counts the rises of a loan already behind
    that keep pace with it, ``jumped`` those that outrun it, and ``rose`` all rises.
    """

    rose: int
    aged: int
    jumped: int

    @classmethod
    def of(cls, pairs: pd.DataFrame, in_days: bool) -> "Ageing":
        rise = pairs["after"].clip(lower=0) - pairs["before"].clip(lower=0)
        least, most = (28, 31) if in_days else (1, 1)
        # Days counted in whole instalments go from 0 to as much as 59.
        slack = np.where(pairs["before"] > 0, 3, 29) * in_days
        aged = (pairs["before"] > 0) & rise.between(least * pairs["gap"], most * pairs["gap"])
        jumped = rise > most * pairs["gap"] + slack
        return cls(int((rise > 0).sum()), int(aged.sum()), int(jumped.sum()))

    @property
    def is_possible(self) -> bool:
        return self.jumped <= _STRAYS * self.rose
