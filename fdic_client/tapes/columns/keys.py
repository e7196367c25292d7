"""Which columns name the loan and the period: those that let a loan be followed through time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fdic_client.tables.numbers import read_number
from fdic_client.tapes.columns.cells import MOST, amounts, calendar_of, mostly
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.columns.mapping import NAME_DATE
from fdic_client.tapes.evidence import Histories
from fdic_client.tapes.values.dates import is_date, is_numbered, joining_mark

Names = tuple[str, ...]

_MOST_RIVALS = 8


@dataclass(frozen=True)
class _Fit:
    """How many rows have the same loan's next period, and what share of those that could.

    ``distinct`` is the share of rows that repeat no loan and period.
    """

    steps: int = 0
    regular: float = 0.0
    distinct: float = 0.0

    @property
    def is_good(self) -> bool:
        return self.regular >= MOST and self.distinct >= MOST


def headed_date(sample: pd.DataFrame) -> Names:
    """The likeliest date, going by headings and by the form of the values."""
    named = headed_as("date", [name for name in sample if name != NAME_DATE])
    dated = [name for name in named if mostly(sample[name], is_date)]
    numbered = [name for name in named if mostly(sample[name], is_numbered)]
    # "Month" from 1 to 12 beside "Year" is no series of periods.
    if numbered and any(re.fullmatch(r"year|yr", name, re.IGNORECASE) for name in dated[:1]):
        return (dated[0], numbered[0]) if sample[numbered[0]].str.len().max() <= 2 else (dated[0],)
    unnamed = (
        name
        for name in sample
        if name == NAME_DATE
        or mostly(sample[name], lambda text: is_date(text) and not read_number(text))
    )
    # A column headed as the date is the date, however garbled: the refusal then names its cell.
    found = dated or numbered or list(unnamed) or named
    return tuple(found[:1])


def headed_loan(sample: pd.DataFrame, free: Sequence[str], date: Names, is_wide: bool) -> Names:
    """The likeliest column among those that, with the date, tell most rows apart."""
    named = headed_as("loan", list(free))

    def distinct(name: str) -> float:
        return 1 - sample.duplicated([name, *date]).mean()

    if not (date or is_wide) or (is_wide and not named):
        return tuple(named[:1])
    if named:
        best = max(map(distinct, named))
        good = [name for name in named if distinct(name) >= MOST * best]
    else:
        good = [name for name in free if distinct(name) > MOST and not _is_amount(sample[name])]
    # A row number tells every row apart, but never follows a loan from period to period.
    recurring = [name for name in good if not is_wide and sample[name].duplicated().any()]
    return tuple((recurring or good)[:1])


def better_loan(sample: pd.DataFrame, loan: Names, date: Names, free: Sequence[str]) -> Names:
    """Another column headed as a key, if it follows more loans: a borrower may have several."""
    rivals = [name for name in headed_as("loan", list(free)) if (name,) != loan][:_MOST_RIVALS]
    if not (rivals and loan and date):
        return loan
    own = _fit(sample, loan, date)
    fits = {(name,): _fit(sample, (name,), date) for name in rivals}
    better = (
        name
        for name, fit in fits.items()
        if fit.is_good and fit.steps > own.steps and fit.distinct >= own.distinct
    )
    return next(better, loan)


def better_date(sample: pd.DataFrame, loan: Names, date: Names, free: Sequence[str]) -> Names:
    """Another date, if loans follow one another through its periods and not through this one's."""
    if not loan or not sample.duplicated(list(loan)).any():
        return date
    own = _fit(sample, loan, date)
    if own.regular >= 0.5 and own.distinct >= MOST:
        return date
    is_fixed = not date or sample.groupby(loan[0])[date[0]].nunique().max() == 1
    ranked = list(dict.fromkeys([*headed_as("date", list(free)), *free]))
    rivals: list[Names] = [(name,) for name in ranked if mostly(sample[name], is_date)]
    numbered = [name for name in ranked if mostly(sample[name], _is_small)]
    if len(date) == 1 and sample[date[0]].str.fullmatch(r"\d{4}").any():
        rivals += [(date[0], name) for name in numbered]
    # Beside real dates, a number that counts a loan's rows would fit whatever they were.
    rivals += [(name,) for name in numbered if is_fixed]
    return next((rival for rival in rivals if _fit(sample, loan, rival).is_good), date)


def histories_in(sample: pd.DataFrame, loan: Names, date: Names, balance: Names) -> Histories:
    """The sample's dated rows as histories. There are none without a loan and a date."""
    found = calendar_of(_dates(sample, date)) if loan and date else None
    if found is None:
        return Histories.none(sample)
    rows, calendar = sample[found[0]], found[1]
    balances = amounts(rows[balance[0]]) if balance else None
    return Histories(rows, rows[loan[0]], calendar.months, calendar.ranks, balances)


def _fit(sample: pd.DataFrame, loan: Names, date: Names) -> _Fit:
    found = calendar_of(_dates(sample, date)) if date else None
    if found is None:
        return _Fit()
    loans, names = pd.factorize(sample.loc[found[0], loan[0]])
    places = np.unique(loans * (len(found[1].periods) + 1) + found[1].positions)
    steps = int((np.diff(places) == 1).sum())
    return _Fit(
        steps, steps / max(len(places) - len(names), len(places) / 3), len(places) / len(loans)
    )


def _dates(sample: pd.DataFrame, date: Names) -> pd.Series:
    if len(date) == 1:
        return sample[date[0]]
    return sample[date[0]] + joining_mark(sample[date[1]]) + sample[date[1]]


def _is_small(text: str) -> bool:
    return is_numbered(text) or re.fullmatch(r"[QH]\d", text) is not None


def _is_amount(cells: pd.Series) -> bool:
    return bool(cells.str.fullmatch(r"-?[\d.,]*[.,]\d+").any())
