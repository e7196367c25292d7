"""A loan tape reduced to counts: small, whatever the number of loans."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import InputError
from estimation.periods import period_name, periods_per_year
from estimation.result import Array
from estimation.states import CHARGED_OFF

Weight = Literal["count", "balance"]

UNKNOWN = -1


@dataclass(frozen=True)
class Anomaly:
    """One kind of irregularity: how often it occurs, and what was done about it."""

    kind: str
    label: str
    count: int
    treatment: str

    @property
    def sentence(self) -> str:
        return f"{self.label}: {self.count:,}. {self.treatment}"


@dataclass(frozen=True, eq=False, kw_only=True)
class TapeCounts:
    """Who stood where in each period, and who moved where. States and periods are positions.

    ``holdings`` has a row per ``period``, ``state`` (or ``UNKNOWN``) and ``new`` (first seen after
    the tape's first period): the ``loans``, how many of them are ``blank`` (have no balance), their
    ``balance`` and the sum of its ``squares``.

    ``moves`` has a row per ``period`` of arrival, ``interval`` since the loan's last known state,
    ``origin``, ``target`` and ``earlier`` state (a period before the origin, or ``UNKNOWN``): the
    ``loans``, their opening ``balance`` and ``squares``, what they have ``drawn`` since, and a
    column for each of ``PAYDOWNS``.

    A tape that only numbers its periods has a ``first_number``, and its ``periods`` are nominal.
    ``default_exit`` is set where loans are lost by a default, as rated ones are, not a charge-off.
    """

    live: tuple[str, ...]
    exits: tuple[str, ...]
    periods: pd.PeriodIndex
    holdings: pd.DataFrame
    moves: pd.DataFrame
    rows: int
    loans: int
    first_number: int | None = None
    anomalies: tuple[Anomaly, ...] = ()
    notes: tuple[str, ...] = ()
    name: str = "Loan tape"
    simulated: bool = False
    default_exit: str | None = None
    doubts: tuple[Doubt, ...] = ()

    @property
    def loss_exit(self) -> str:
        """The exit by which loans are lost. It need not be among the tape's own."""
        return self.default_exit or CHARGED_OFF

    @property
    def states(self) -> pd.Index:
        return pd.Index([*self.live, *self.exits])

    @property
    def times(self) -> pd.Index:
        """The periods as the tape gives them: dates or numbers."""
        if self.first_number is None:
            return self.periods
        return pd.RangeIndex(self.first_number, self.first_number + len(self.periods))

    @property
    def window(self) -> str:
        return f"{self.period_label(0)} to {self.period_label(-1)}"

    @property
    def source(self) -> str:
        return "Simulated loan tape" if self.simulated else "Loan tape"

    def period_label(self, position: int) -> str:
        numbered = "" if self.first_number is None else f"{self.period_name} "
        return f"{numbered}{self.times[position]}"

    @property
    def periods_per_year(self) -> int:
        return periods_per_year(self.periods)

    @property
    def period_name(self) -> str:
        return period_name(self.periods)

    @property
    def has_balances(self) -> bool:
        return bool(self.holdings["balance"].any())

    @property
    def steps(self) -> pd.DataFrame:
        """The moves between consecutive periods."""
        return self.moves[self.moves["interval"] == 1]

    def measure(self, weight: Weight) -> tuple[str, str]:
        """The columns that hold a weight's sums, and its sums of squares."""
        if weight == "count":
            return "loans", "loans"
        if not self.has_balances:
            raise InputError(
                "The tape has no balances to weight by; name its balance column, or weight by "
                "count."
            )
        return "balance", "squares"

    def counts(self, weight: Weight = "count") -> pd.DataFrame:
        """One-period moves, from-state by to-state, in loans or in opening balances."""
        return pd.DataFrame(self.by_period(weight).sum(axis=0), self.states, self.states)

    def by_period(self, weight: Weight = "count") -> Array:
        """One-period moves as (period of arrival, from, to), for every period but the first."""
        shape = {"period": len(self.periods), **self._square}
        return tabulate(self.steps, self.measure(weight)[0], **shape)[1:]

    def triples(self) -> Array:
        """Loans by their states in three consecutive periods."""
        rows = self.steps[self.steps["earlier"] != UNKNOWN]
        return tabulate(rows, "loans", earlier=len(self.states), **self._square)

    def stocks(self, column: str, only_new: bool = False) -> pd.DataFrame:
        """A column of ``holdings``, with periods down and live states across."""
        rows = self.holdings[self.holdings["state"] != UNKNOWN]
        rows = rows[rows["new"]] if only_new else rows
        values = tabulate(rows, column, period=len(self.periods), state=len(self.live))
        return pd.DataFrame(values, index=self.periods, columns=list(self.live))

    def ledger(self) -> pd.DataFrame:
        """Every counted move by period, in loans and opening balance, for tying out."""
        keys = ["period", "interval", "origin", "target"]
        sums = self.moves.groupby(keys, as_index=False)[["loans", "balance"]].sum()
        return pd.DataFrame(
            {
                "from_period": self.times[sums["period"] - sums["interval"]].astype(str),
                "to_period": self.times[sums["period"]].astype(str),
                "periods_apart": sums["interval"],
                "from_state": self.states[sums["origin"]],
                "to_state": self.states[sums["target"]],
                "loans": sums["loans"],
                "opening_balance": sums["balance"] if self.has_balances else np.nan,
            }
        )

    @property
    def _square(self) -> dict[str, int]:
        return {"origin": len(self.states), "target": len(self.states)}


def tabulate(rows: pd.DataFrame, column: str, **sizes: int) -> Array:
    """The sums of ``column`` in an array with one axis for each column of positions named."""
    sums = np.zeros(tuple(sizes.values()))
    positions = tuple(rows[axis].to_numpy(dtype=int) for axis in sizes)
    np.add.at(sums, positions, rows[column].to_numpy(dtype=float))
    return sums
