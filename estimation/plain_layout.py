"""Checks on the plain layout: a ``period`` column, a column per state, and optional flows."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from estimation.book_periods import read_periods
from estimation.doubts import Remarks
from estimation.errors import InputError
from estimation.limits import MAX_PERIODS, MAX_STATES, require_within
from estimation.periods import period_name, positions, quoted
from estimation.reported import REPORTED
from estimation.states import CALL_REPORT_STATES, MERGED_STATES

FLOWS = ("charge_offs", "repaid", "recoveries")
BUFFERS = ("allowance", "tier1_capital")
SERIES_LABELS = {
    "charge_offs": "Charge-offs",
    "repaid": "Repaid",
    "recoveries": "Recoveries",
    "allowance": "Allowance",
    "tier1_capital": "Tier 1 capital",
    **REPORTED,
}

# Names the cell in a row (counted from 0) and column, as the subject of a sentence.
CellName = Callable[[int, str], str]

# Rounding and late entries leave a balance this far below zero, as a share of the book.
_SLIGHTLY_NEGATIVE = 0.001


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


_RESERVED = {_key(name): name for name in ("period", *SERIES_LABELS)}
_RESERVED |= {_key(label): name for name, label in REPORTED.items()}


def checked_table(
    frame: pd.DataFrame,
    where: CellName | None = None,
    remarks: Remarks | None = None,
    period_length: str | None = None,
) -> pd.DataFrame:
    """The figures as floats on consecutive periods, oldest first, with NaN in any gap."""
    remarks = remarks or Remarks()
    where = where or (lambda row, column: f"Row {row + 1} of column '{column}'")
    table = _with_standard_names(frame)
    states = [name for name in table if name not in _RESERVED.values()]
    require_within(len(states), MAX_STATES, "states", least=2)
    require_within(len(table), MAX_PERIODS, "periods")
    periods = read_periods(
        table.pop("period"), remarks, where=lambda row: where(row, "period"), length=period_length
    )
    require_history(periods, where)
    figures = pd.DataFrame({name: _figures(table[name], where) for name in table}, index=periods)
    if (figures[states].to_numpy() < 0).any():
        figures[states] = _without_slight_negatives(figures[states], remarks)
    _require_balances(figures[states], where)
    for known in (CALL_REPORT_STATES, MERGED_STATES):
        names = {_key(state): state for state in known}
        if sorted(map(_key, states)) == sorted(names):
            figures = figures.rename(columns={state: names[_key(state)] for state in states})
            figures = figures[[*known, *(name for name in figures if name not in known)]]
    empty = [name for name in SERIES_LABELS if name in figures and figures[name].isna().all()]
    every_period = pd.period_range(periods.min(), periods.max(), name="period")
    return figures.drop(columns=empty).reindex(every_period)


def _with_standard_names(frame: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise InputError("A book is made from a pandas DataFrame; use read_portfolio for a file.")
    names = [_RESERVED.get(_key(str(name)), str(name).strip()) for name in frame.columns]
    if repeated := [name for name in names if names.count(name) > 1][:1]:
        raise InputError(f"Two columns are called {quoted(repeated[0])}; give each its own name.")
    table = frame.set_axis(names, axis="columns")
    if "period" in names:
        return table
    is_dated = isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex)
    if is_dated or _key(str(frame.index.name)) == "period":
        return table.rename_axis("period").reset_index()
    raise InputError(
        "The table has no 'period' column; add one that gives each row's month, quarter or year."
    )


def require_history(periods: pd.PeriodIndex, where: CellName) -> None:
    """Refuse periods that repeat, span too long or never follow one another."""
    word = period_name(periods)
    if periods.has_duplicates:
        row = int(np.argmax(periods.duplicated()))
        raise InputError(
            f"{where(row, 'period')} repeats the {word} {periods[row]}; a book has one set of "
            f"figures for each {word}, so remove the duplicate or add the two together."
        )
    steps = np.diff(np.sort(positions(periods)))
    require_within(int(steps.sum()) + 1, MAX_PERIODS, "periods from the first to the last")
    if len(steps) > 1 and steps.min() > 1:
        raise InputError(
            f"{where(1, 'period')} is not next to any other {word}, and nor is any other period; "
            "give consecutive months, quarters, half-years or years."
        )


def _figures(cells: pd.Series, where: CellName) -> np.ndarray:
    is_dated = cells.dtype.kind in "mMb" or isinstance(cells.dtype, pd.PeriodDtype)
    numbers = pd.to_numeric(cells.astype(str) if is_dated else cells, errors="coerce")
    values = numbers.to_numpy(dtype=float, na_value=np.nan)
    # Beyond this size, the squares that estimators take would overflow.
    unusable = ~(np.abs(values) < 1e100) & cells.notna().to_numpy()
    if unusable.any():
        row = int(np.argmax(unusable))
        raise InputError(
            f"{where(row, str(cells.name))} holds {quoted(cells.iloc[row])}, which is not a usable "
            "number; correct it, or leave it empty if the figure is missing."
        )
    return values


def _without_slight_negatives(stocks: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    slight = (stocks < 0) & stocks.ge(-_SLIGHTLY_NEGATIVE * stocks.sum(axis=1), axis=0)
    for state in stocks.columns[slight.any()]:
        text = f"{quoted(state)} is slightly below zero, and is taken to be zero."
        remarks.note(text, "impossible", slight[state].sort_index())
    return stocks.mask(slight, 0.0)


def _require_balances(stocks: pd.DataFrame, where: CellName) -> None:
    for state, balances in stocks.items():
        if balances.isna().all():
            raise InputError(f"The column {quoted(state)} has no figures; fill it in or remove it.")
        if (balances < 0).any():
            row = int(np.argmax(balances < 0))
            raise InputError(
                f"{where(row, state)} holds {quoted(balances.iloc[row])}, but a balance cannot be "
                f"negative; correct the figure for {stocks.index[row]}."
            )
    if not (stocks.sum(axis=1, skipna=False) > 0).any():
        raise InputError(
            "No period has a balance for every state and a total above zero; fill in the "
            "balances, writing 0 where a state is empty."
        )
