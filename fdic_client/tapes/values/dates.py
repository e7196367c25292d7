"""From the distinct values of a tape's date column to its periods."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from estimation.limits import MAX_PERIODS, require_within
from estimation.periods import (
    FREQUENCIES,
    HALF_YEARLY,
    QUARTERS_A_YEAR,
    half_years,
    is_period,
    parse_dates,
    parse_periods,
    periods_per_year,
)

_MONTH_THEN_YEAR = re.compile(r"(0?[1-9]|1[0-2])((?:19|20)\d\d)(?:\.0)?")
_ENDS_WITH_YEAR = re.compile(r"([0-3]\d)([0-3]\d)((?:19|20)\d\d)")
_NUMBERED = re.compile(r"(?:(?:m|t|month|period)[ _]?)?(-?\d{1,3})(?:\.0)?", re.IGNORECASE)
_NOMINAL_START = "2000-01"


@dataclass(frozen=True)
class Calendar:
    """Every period of a tape, and for each date given its period's position and its own rank.

    Where the tape only numbers its periods, ``first_number`` is set and the dates are nominal.
    ``months`` counts each date in months, whatever the length of a period.
    """

    periods: pd.PeriodIndex
    positions: np.ndarray
    ranks: np.ndarray
    first_number: int | None = None
    months: np.ndarray = field(default_factory=lambda: np.array([], dtype=int))

    def at(self, places: np.ndarray) -> "Calendar":
        """The same calendar for a column whose cells are the dates at these places."""
        each = {name: getattr(self, name)[places] for name in ("positions", "ranks", "months")}
        return replace(self, **each)


def is_date(text: str) -> bool:
    return is_period(_separated(text)) or _MONTH_THEN_YEAR.fullmatch(text) is not None


def is_numbered(text: str) -> bool:
    return _NUMBERED.fullmatch(text) is not None


def joining_mark(within: pd.Series) -> str:
    """What stands between a year and this column's month or quarter, to make a date of the two."""
    if within.str.fullmatch(r"[QH]\d").any():
        return ""
    return "Q" if re.match(r"q|trim|kw|kv", str(within.name), re.IGNORECASE) else "-"


def read_calendar(
    texts: Sequence[str],
    where: Callable[[str], str],
    per_year: int | None = None,
    day_first: bool | None = None,
) -> Calendar:
    """Dates in any spelling, Fannie Mae's MMYYYY, or periods numbered 1, 2, 3."""
    numbered = [match for text in texts if (match := _NUMBERED.fullmatch(text))]
    if len(numbered) == len(texts):
        numbers = np.array([int(match[1]) for match in numbered])
        first, length = int(numbers.min()), 12 // (per_year or 12)
        frequency = HALF_YEARLY if per_year == 2 else FREQUENCIES[per_year or 12]
        periods = pd.period_range(_NOMINAL_START, periods=np.ptp(numbers) + 1, freq=frequency)
        places = numbers - first
        return Calendar(periods.rename("period"), places, places, first, numbers * length)
    spelled = _year_first(list(map(_separated, texts)))

    def cell(position: int) -> str:
        return where(texts[position])

    given = QUARTERS_A_YEAR if per_year == 2 else per_year
    own = parse_periods(spelled, where=cell, day_first=day_first, per_year=given)
    if periods_per_year(own) == QUARTERS_A_YEAR and per_year != QUARTERS_A_YEAR:
        is_alternate = own.nunique() > 1 and len(set(own.asi8 % 2)) == 1
        if is_alternate or per_year == 2:
            own = half_years(own if is_alternate else own + (own.quarter % 2).to_numpy())
    days = parse_dates(spelled, where=cell, day_first=day_first)
    ranks, months = days.factorize(sort=True)[0], np.asarray(12 * days.year + days.month)
    span = f"periods from {own.min()} to {own.max()}"
    require_within(int(np.ptp(own.asi8)) + 1, MAX_PERIODS, span)
    periods = pd.period_range(own.min(), own.max(), name="period")
    return Calendar(periods, periods.get_indexer(own), ranks, None, months)


def _separated(text: str) -> str:
    """Eight digits that end with the year, as in 05312024, with strokes between their parts."""
    match = _ENDS_WITH_YEAR.fullmatch(text)
    return "/".join(match.groups()) if match and not is_period(text) else text


def _year_first(texts: Sequence[str]) -> Sequence[str]:
    """MMYYYY respelled. Five digits that all start alike are a spreadsheet's day numbers."""
    matches = [_MONTH_THEN_YEAR.fullmatch(text) for text in texts]
    months = {match[1] for match in matches if match}
    is_serial = len(months) == 1 and len(min(months)) == 1
    if is_serial or any(is_period(t) and not m for t, m in zip(texts, matches, strict=True)):
        return texts
    return [
        f"{match[2]}-{match[1]:0>2}-01" if match else text
        for text, match in zip(texts, matches, strict=True)
    ]
