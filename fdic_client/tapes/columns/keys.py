"""Which columns name the loan and the period: those that let a loan be followed through time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from fdic_client.tables.numbers import read_number
from fdic_client.tapes.columns.cells import MOST, amounts, calendar_of, mostly
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.columns.mapping import NAME_DATE
from fdic_client.tapes.columns.statuses import is_worded
from fdic_client.tapes.evidence import Histories
from fdic_client.tapes.values.dates import is_date, is_numbered, joining_mark

Names = tuple[str, ...]

_MOST_RIVALS = 8
_NEARLY_ALL = 0.95


@dataclass(frozen=True)
class _Fit:
    """How well a loan column and a date tell rows apart, and let loans be followed.

    ``steps`` counts the rows that have the same loan's next period, and ``regular`` is their share
    of those that could. ``distinct`` is the share of rows with a loan and a date of their own.
    """

    steps: int = 0
    regular: float = 0.0
    distinct: float = 0.0
    recurs: bool = False
    once_a_period: bool = False

    @property
    def is_panel(self) -> bool:
        return self.regular >= MOST and self.once_a_period

    @property
    def is_history(self) -> bool:
        """Whether loans have several dates, at whatever pace."""
        return self.recurs and self.distinct >= MOST


def headed_date(sample: pd.DataFrame) -> Names:
    """The likeliest date, going by headings and by the form of the values."""
    named = headed_as("date", [name for name in sample if name != NAME_DATE])
    dated = [name for name in named if mostly(sample[name], is_date)]
    numbered = [name for name in named if mostly(sample[name], is_numbered)]
    # "Month" from 1 to 12 beside "Year" is no series of periods.
    if numbered and any(re.fullmatch(r"year|yr", name, re.IGNORECASE) for name in dated[:1]):
        return (dated[0], numbered[0]) if sample[numbered[0]].str.len().max() <= 2 else (dated[0],)
    unnamed = (
        name for name in sample if name == NAME_DATE or mostly(sample[name], _is_written_date)
    )
    # A column headed as the date is the date, however garbled: the refusal then names its cell.
    found = dated or numbered or list(unnamed) or named
    return tuple(found[:1])


def headed_loan(sample: pd.DataFrame, free: Sequence[str], date: Names, is_wide: bool) -> Names:
    """The likeliest column among those that, with the date, tell most rows apart."""
    named = headed_as("loan", list(free))

    def distinct(name: str) -> float:
        return 1 - (sample.duplicated([name, *date]) | (sample[name] == "")).mean()

    if not (date or is_wide) or (is_wide and not named):
        return tuple(named[:1])
    if named:
        best = max(map(distinct, named))
        good = [name for name in named if distinct(name) >= MOST * best]
    else:
        good = [name for name in free if distinct(name) > MOST and _could_be_key(sample[name])]
    # A row number tells every row apart, but never follows a loan from period to period.
    recurring = [name for name in good if not is_wide and sample[name].duplicated().any()]
    return tuple((recurring or good)[:1])


def best_keys(
    sample: pd.DataFrame, loan: Names, date: Names, loans: Sequence[str], dates: Sequence[str]
) -> tuple[Names, Names]:
    """This loan and date, unless loans are followed better by some of these other columns."""
    own = _fit(sample, loan, date)
    headed = list(dict.fromkeys([*loan, *headed_as("loan", list(loans))]))[:_MOST_RIVALS]
    if own.regular >= 0.5 and own.distinct >= MOST:
        # A borrower may have several loans.
        keyed = {name: _fit(sample, (name,), date) for name in headed if (name,) != loan}
        finer = (name for name, fit in keyed.items() if fit.is_panel and fit.steps > own.steps)
        return (next(finer, loan[0]),), date
    spare = [] if own.is_history and headed_as("loan", list(loan)) else loans
    others = [name for name in spare if name not in headed and _could_be_key(sample[name])]
    recurring = [name for name in (*headed, *others) if sample[name].duplicated().any()]
    # A key that never recurs is a row's number, or else the file has one row for each loan.
    if (
        headed
        and not {*headed} & {*recurring}
        and (len(date) != 1 or sample[date[0]].nunique() < 2)
    ):
        return loan, date
    rivals = _rival_dates(sample, date, dates, is_fixed=not own.recurs)
    pairs = [
        ((name,), rival)
        for name in recurring[:_MOST_RIVALS]
        for rival in rivals
        if name not in rival
    ]
    fits = {pair: _fit(sample, *pair) for pair in pairs}
    most = max((fit.steps for fit in fits.values() if fit.is_panel), default=0)
    panels = (pair for pair, fit in fits.items() if fit.is_panel and fit.steps >= MOST * most)
    dated = (
        (name, rival)
        for (name, rival), fit in fits.items()
        if fit.is_history and name[0] in headed and mostly(sample[rival[0]], is_date)
    )
    return next(chain(panels, () if own.is_history else dated), (loan, date))


def _rival_dates(
    sample: pd.DataFrame, date: Names, names: Sequence[str], is_fixed: bool
) -> list[Names]:
    ranked = list(dict.fromkeys([*date[:1], *headed_as("date", list(names)), *names]))
    ranked = [name for name in ranked if sample[name].nunique() > 1 or (name,) == date]
    rivals: list[Names] = [(name,) for name in ranked if mostly(sample[name], is_date)]
    numbered = [name for name in ranked if mostly(sample[name], _is_small)]
    if len(date) == 1 and sample[date[0]].str.fullmatch(r"\d{4}").any():
        rivals += [(date[0], name) for name in numbered]
    # Beside dates that vary, a number that counts a loan's rows would fit whatever they were.
    is_undated = is_fixed and len(rivals) <= len(date)
    rivals += [(name,) for name in numbered if is_undated or (name,) == date]
    return rivals[:_MOST_RIVALS]


def _could_be_key(cells: pd.Series) -> bool:
    return not (_is_amount(cells) or mostly(cells, _is_written_date) or is_worded(cells))


def _is_written_date(text: str) -> bool:
    return is_date(text) and not read_number(text)


def histories_in(sample: pd.DataFrame, loan: Names, date: Names, balance: Names) -> Histories:
    """The sample's dated rows as histories. There are none without a loan and a date."""
    found = calendar_of(_dates(sample, date)) if loan and date else None
    if found is None:
        return Histories.none(sample)
    rows, calendar = sample[found[0]], found[1]
    balances = amounts(rows[balance[0]]) if balance else None
    return Histories(rows, rows[loan[0]], calendar.months, calendar.ranks, balances)


def _fit(sample: pd.DataFrame, loan: Names, date: Names) -> _Fit:
    found = calendar_of(_dates(sample, date)) if loan and date else None
    if found is None:
        return _Fit()
    cells, calendar = sample[loan[0]].to_numpy()[found[0]], found[1]
    is_named = cells != ""
    loans, names = pd.factorize(cells[is_named])
    places = np.unique(loans * (len(calendar.periods) + 1) + calendar.positions[is_named])
    moments = len(np.unique(loans * len(cells) + calendar.ranks[is_named]))
    steps = int((np.diff(places) == 1).sum())
    could = max(len(places) - len(names), len(places) / 3, 1)
    is_once = len(places) >= _NEARLY_ALL * len(cells)
    return _Fit(steps, steps / could, moments / len(cells), moments > len(names), is_once)


def _dates(sample: pd.DataFrame, date: Names) -> pd.Series:
    if len(date) == 1:
        return sample[date[0]]
    return sample[date[0]] + joining_mark(sample[date[1]]) + sample[date[1]]


def _is_small(text: str) -> bool:
    return is_numbered(text) or re.fullmatch(r"[QH]\d", text) is not None


def _is_amount(cells: pd.Series) -> bool:
    return bool(cells.str.fullmatch(r"-?[\d.,]*[.,]\d+").any())
