"""A loan book through time: clean stocks and flows, with notes on what was repaired."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.checks import checked
from estimation.doubts import Doubt, Note, Remarks
from estimation.errors import InputError
from estimation.limits import MAX_PERIODS, MAX_STATES, require_within
from estimation.periods import period_like, period_name, periods_per_year, positions
from estimation.plain_layout import BUFFERS, FLOWS, SERIES_LABELS, CellName, checked_table
from estimation.reported import REPORTED
from estimation.states import (
    CALL_REPORT_STATES,
    MERGED_STATES,
    NONCURRENT,
    state_label,
)
from estimation.vocabulary import first_noncurrent

RATES = ("past_due_rate", "noncurrent_rate", "charge_off_rate")


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Balances by state at each period's end, and the flows within each period.

    Every series shares the index of ``stocks``: consecutive periods, with NaN where a figure is
    missing. States run from best to worst. ``left_out`` holds the periods whose arrival is no
    real transition, such as a merger quarter. ``suggested_start`` is where comparable data begin.
    ``reported`` holds gross flows and the other items of ``estimation.reported``, and ``doubts``
    what was assumed in reading the book and could not be confirmed.
    """

    stocks: pd.DataFrame
    charge_offs: pd.Series | None = None
    repaid: pd.Series | None = None
    recoveries: pd.Series | None = None
    allowance: pd.Series | None = None
    tier1_capital: pd.Series | None = None
    left_out: frozenset[pd.Period] = frozenset()
    notes: tuple[Note, ...] = ()
    name: str = "Loan book"
    source: str = "Own data"
    unit: str = "units"
    category: str = "total"
    simulated: bool = False
    suggested_start: pd.Period | None = None
    first_noncurrent: str | None = None
    reported: pd.DataFrame | None = None
    doubts: tuple[Doubt, ...] = ()

    def __post_init__(self) -> None:
        require_within(len(self.states), MAX_STATES, "states", least=2)
        require_within(len(self.periods), MAX_PERIODS, "periods")
        if (np.diff(positions(self.periods)) != 1).any():
            raise InputError("A book's periods must be consecutive, oldest first.")
        if any(not series.index.equals(self.periods) for series in self.series.values()):
            raise InputError("A book's flows and balances must cover the same periods.")
        if self.first_noncurrent not in (None, *self.states[1:]):
            raise InputError(f"'{self.first_noncurrent}' is not one of the book's arrears states.")

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        where: CellName | None = None,
        settled: Collection[str] = (),
        period_length: str | None = None,
        remarks: Remarks | None = None,
        **details: Any,
    ) -> Portfolio:
        """A book from the plain layout: ``period``, a column per state, and optional flows.

        Rows may come in any order, and a period with no row is missing. The book is checked, and
        carries ``doubts`` about what could not be confirmed; ``settled`` lists the ``setting`` of
        each that you vouch for, which takes the frame as it stands. ``period_length`` is for
        numbered periods. ``details`` are the book's other fields, such as ``name``, ``unit`` and
        ``left_out``; ``where`` names cells in a refusal, and ``remarks`` are a reader's so far.
        """
        remarks = remarks or Remarks()
        remarks.notes += details.pop("notes", ())
        remarks.doubts += details.pop("doubts", ())
        table = checked_table(frame, where, remarks, period_length)
        series = {name: table.pop(name) for name in SERIES_LABELS if name in table}
        _drop_total(table, remarks)
        _note_gaps(table, series, remarks)
        book = cls(table, **series_fields(series), **details)
        return checked(book, remarks, {*settled, *(["jumps"] if "left_out" in details else [])})

    def to_frame(self) -> pd.DataFrame:
        """The plain layout."""
        return self.stocks.assign(**self.series).rename_axis("period").reset_index()

    def labelled(self) -> pd.DataFrame:
        """Balances, flows and buffers by period, under a supervisor's words for them."""
        series = {SERIES_LABELS[name]: values for name, values in self.series.items()}
        return self.stocks.rename(columns=state_label).assign(**series)

    @property
    def series(self) -> dict[str, pd.Series]:
        """The flows, buffers and other reported items that this book has."""
        named = {name: getattr(self, name) for name in (*FLOWS, *BUFFERS)}
        named |= {} if self.reported is None else dict(self.reported.items())
        return {name: series for name, series in named.items() if series is not None}

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(self.stocks.columns)

    @property
    def periods(self) -> pd.PeriodIndex:
        return self.stocks.index

    @property
    def periods_per_year(self) -> int:
        return periods_per_year(self.periods)

    @property
    def period_name(self) -> str:
        return period_name(self.periods)

    @property
    def window(self) -> str:
        return f"{self.periods[0]} to {self.periods[-1]}"

    @property
    def is_call_report(self) -> bool:
        return self.states in (CALL_REPORT_STATES, MERGED_STATES)

    @property
    def noncurrent_states(self) -> tuple[str, ...]:
        first = self.first_noncurrent or first_noncurrent(self.states) or self.states[-1]
        return self.states[self.states.index(first) :]

    @property
    def past_due_states(self) -> tuple[str, ...]:
        """The states between the best one and the noncurrent ones; there may be none."""
        return self.states[1 : -len(self.noncurrent_states)]

    @cached_property
    def loans(self) -> pd.Series:
        """Total balance; missing where any state's is."""
        return pd.Series(self.stocks.to_numpy().sum(axis=1), self.periods)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """For each period, whether the balances' move into it is a real, observed transition.

        Flows are not considered: a model that needs one checks that it is present.
        """
        observed = self.loans.to_numpy() > 0
        follows_observed = np.concatenate([[False], observed[:-1]])
        is_left_out = np.isin(self.periods.asi8, [period.ordinal for period in self.left_out])
        return observed & follows_observed & ~is_left_out

    @cached_property
    def rates(self) -> pd.DataFrame:
        """Past-due and noncurrent shares of loans, and charge-offs over opening loans."""
        stocks, loans = self.stocks.to_numpy(float), self.loans.to_numpy(float)
        loans = np.where(loans > 0, loans, np.nan)

        def share(states: tuple[str, ...]) -> NDArray[np.float64]:
            held = stocks[:, [self.states.index(state) for state in states]]
            return np.where(np.isnan(held).all(axis=1), np.nan, np.nansum(held, axis=1)) / loans

        lost = np.nan if self.charge_offs is None else self.charge_offs.to_numpy(float)
        lost = np.where(self.usable, lost / np.roll(loans, 1), np.nan)
        columns = share(self.past_due_states), share(self.noncurrent_states), lost
        return pd.DataFrame(np.column_stack(columns), self.periods, list(RATES))

    def between(self, start: object = None, end: object = None) -> Portfolio:
        """The periods from ``start`` to ``end``, both included. None leaves that end open."""
        first = self.periods[0] if start is None else period_like(self.periods, start, "start")
        last = self.periods[-1] if end is None else period_like(self.periods, end, "end")
        if start is not None and end is not None and first > last:
            raise InputError(f"The window starts ({first}) after it ends ({last}); swap them.")
        keep = (self.periods >= first) & (self.periods <= last)
        if not keep.any():
            raise InputError(
                f"The window lies outside the data, which run from {self.window}; choose dates "
                "within them."
            )
        rows = slice(keep.argmax(), keep.argmax() + keep.sum())
        tables = {name: getattr(self, name) for name in ("stocks", "reported", *FLOWS, *BUFFERS)}
        left_out = frozenset(period for period in self.left_out if first < period <= last)
        return replace(
            self,
            left_out=left_out,
            doubts=tuple(doubt for doubt in self.doubts if left_out or doubt.setting != "jumps"),
            notes=_notes_between(self.notes, first, last),
            **{name: table.iloc[rows] for name, table in tables.items() if table is not None},
        )

    def merged(self) -> Portfolio:
        """Call-report data with 90+ and nonaccrual added into noncurrent; others as they are."""
        return self._merged if self.states == CALL_REPORT_STATES else self

    @cached_property
    def _merged(self) -> Portfolio:
        current, past_due, late, nonaccrual = self.stocks.to_numpy(float).T
        merged = np.column_stack([current, past_due, late + nonaccrual])
        stocks = pd.DataFrame(merged, self.periods, [*self.states[:2], NONCURRENT])
        return replace(self, stocks=stocks, first_noncurrent=None)


def series_fields(series: Mapping[str, pd.Series]) -> dict[str, Any]:
    """Series under the plain layout's names, as the fields of a ``Portfolio``."""
    fields = {name: series[name] for name in (*FLOWS, *BUFFERS) if name in series}
    reported = {name: series[name] for name in REPORTED if name in series}
    return fields | {"reported": pd.DataFrame(reported) if reported else None}


def _drop_total(stocks: pd.DataFrame, remarks: Remarks) -> None:
    """Counted as a state, a total would halve every rate."""
    for name in [name for name in stocks if name.lower().startswith("total")]:
        others = stocks.drop(columns=name).sum(axis=1, skipna=False)
        gaps = (stocks[name] - others).abs() / others
        if len(stocks.columns) > 2 and gaps.max() < 0.005:
            del stocks[name]
            remarks.note(f"'{name}' is the sum of the other columns, so it is no state.")
            return


def _note_gaps(stocks: pd.DataFrame, series: dict[str, pd.Series], remarks: Remarks) -> None:
    gaps = stocks.isna().any(axis=1)
    found = {"Balances are missing, so moves into and out of these periods are left out.": gaps}
    for name in FLOWS:
        if name in series:
            absent = series[name].isna() & ~gaps
            words = "Repayments" if name == "repaid" else name.replace("_", "-").capitalize()
            found[f"{words} are missing, and are not taken to be zero."] = absent.iloc[1:]
    for text, periods in found.items():
        remarks.note(text, "missing", periods)


def _notes_between(notes: tuple[Note, ...], first: pd.Period, last: pd.Period) -> tuple[Note, ...]:
    kept = []
    for note in notes:
        inside = tuple(period for period in note.periods if first <= period <= last)
        if inside or not note.periods:
            kept.append(replace(note, periods=inside))
    return tuple(kept)
