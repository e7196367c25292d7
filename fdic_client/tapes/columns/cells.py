"""What kind of values a column of the sample holds."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from estimation.errors import InputError
from fdic_client.tables.numbers import is_missing, read_number
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.values.dates import Calendar, is_date, is_numbered, read_calendar

MOST = 0.8
_ENOUGH_VALUES = 200
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?")


def mostly(cells: pd.Series, test: Callable[[str], object]) -> bool:
    """Whether most of a column's filled cells pass."""
    filled = _commonest(cells)
    return sum(count for text, count in filled if test(text)) > MOST * sum(n for _, n in filled)


def each(cells: pd.Series, read: Callable[[str], object]) -> pd.Series:
    """A reading of every cell, made once for each distinct value."""
    return pd.Series(list(map(cache(read), cells.tolist())), cells.index, dtype=object)


def passing(cells: pd.Series, test: Callable[[str], object]) -> np.ndarray:
    """Whether each cell passes."""
    return np.fromiter(map(bool, map(cache(test), cells.tolist())), dtype=bool)


def amounts(cells: pd.Series) -> np.ndarray:
    """The cells as numbers, good for their sign and rough size; NaN where there is none."""
    return np.fromiter(map(cache(_amount), cells.tolist()), dtype=float)


def has_fractions(cells: pd.Series) -> bool:
    """Whether most figures are like 0.62 or 5%, as rates and amounts are and counts are not."""
    figures = [(text, count) for text, count in _commonest(cells) if abs(_amount(text)) > 0]
    fractions = sum(count for text, count in figures if _amount(text) % 1 or "%" in text)
    return fractions > sum(count for _, count in figures) / 2


def _commonest(cells: pd.Series) -> list[tuple[str, int]]:
    counts = Counter(cells.tolist()).most_common(_ENOUGH_VALUES)
    return [(text, count) for text, count in counts if not is_missing(text)]


def _amount(text: str) -> float:
    if _PLAIN.fullmatch(text):
        return float(text)
    written = read_number(text)
    return next(iter(written.values.values())) if written else np.nan


def amount_column(sample: pd.DataFrame, role: str) -> tuple[str, ...]:
    """The likeliest column that is headed as this amount, and holds numbers or nothing."""
    named = headed_as(role, list(sample.columns))
    usable = (
        name
        for name in named
        if mostly(sample[name], read_number) or not mostly(sample[name], bool)
    )
    return tuple(usable)[:1]


def calendar_of(cells: pd.Series) -> tuple[np.ndarray, Calendar] | None:
    """Which cells are dates, and a calendar with a place for each of those; None if none can be.

    It serves as evidence only, so an ambiguous order of day and month is left to the count.
    """
    is_dated = passing(cells, lambda text: is_date(text) or is_numbered(text))
    places, texts = pd.factorize(cells[is_dated])
    for day_first in (None, True) if len(texts) else ():
        try:
            return is_dated, read_calendar(list(texts), str, None, day_first).at(places)
        except InputError:
            continue
    return None
