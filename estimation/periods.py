"""Months, quarters, half-years and years, however they are written."""

import datetime as dt
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from estimation.errors import AmbiguityError, InputError
from estimation.period_spellings import Spelling, are_fiscal, fiscal_year, read_spelling

# Names the cell at a position in a column, as the subject of a sentence: "Cell A7 of book.csv".
Where = Callable[[int], str]

QUARTERS_A_YEAR = 4
FREQUENCIES = {12: "M", 4: "Q", 1: "Y"}
# pandas has no half-year. Two quarters of a year that ends in September span the right six months,
# and print as the calendar quarter that closes them: January to June 2024 is 2024Q2.
HALF_YEARLY = "2Q-SEP"
_PER_YEAR = {"M": 12, "Q": 4, "2Q": 2, "Y": 1}
PERIODS_A_YEAR = {"month": 12, "quarter": 4, "half-year": 2, "year": 1}
_NAMES = {count: name for name, count in PERIODS_A_YEAR.items()}
_SPELLED_PER_YEAR = {"day": 12, **PERIODS_A_YEAR}


def periods_per_year(periods: pd.PeriodIndex | pd.Period) -> int:
    """12, 4, 2 or 1."""
    try:
        return _PER_YEAR[_unit(periods)]
    except KeyError:
        raise InputError("Periods must be months, quarters, half-years or years.") from None


def period_name(periods: pd.PeriodIndex | pd.Period) -> str:
    """The word for one period: month, quarter, half-year or year."""
    return _NAMES[periods_per_year(periods)]


def half_years(quarters: pd.PeriodIndex) -> pd.PeriodIndex:
    """The half-years that end with these quarters."""
    return pd.PeriodIndex.from_ordinals(quarters.asi8, freq=HALF_YEARLY, name=quarters.name)


def as_named(periods: pd.PeriodIndex) -> pd.PeriodIndex:
    """Half-years as the quarters that name them, and other periods as they are."""
    return periods.asfreq("Q", "end") if periods.freqstr == HALF_YEARLY else periods


def positions(periods: pd.PeriodIndex) -> np.ndarray:
    """Whole numbers that go up by one from each period to the next."""
    return periods.asi8 // periods.freq.n


def period_like(periods: pd.PeriodIndex, value: object, how: Literal["start", "end"]) -> pd.Period:
    """The period, in step with these, that holds the start or the end of any other."""
    if periods.freqstr != HALF_YEARLY:
        return parse_period(value).asfreq(periods.freq, how)
    quarter = parse_period(value).asfreq("Q", how).ordinal
    return pd.Period(ordinal=quarter + (quarter - periods[0].ordinal) % 2, freq=HALF_YEARLY)


def is_period(value: object) -> bool:
    """Whether a cell can be read as a period or a date."""
    return read_spelling(value) is not None


def parse_period(value: object) -> pd.Period:
    """One period, at the length that its spelling implies. A date gives its month."""
    if isinstance(value, pd.Period) and _unit(value) in _PER_YEAR:
        return value
    return _parsed_text(value) if isinstance(value, str) else _parsed(value)


def _parsed(value: object) -> pd.Period:
    spelling = read_spelling(value)
    if spelling is None:
        raise InputError(f"{quoted(value)} is not a period; write it like 2024Q1.")
    # Only a day can be read in two ways.
    is_day = spelling.length == "day"
    dates = _Column([value], lambda _: "The value").dates(None) if is_day else [spelling.date]
    return _periods(_months(dates), _SPELLED_PER_YEAR[spelling.length])[0]


# A link's dates are read again each time that a setting is checked.
_parsed_text = lru_cache(maxsize=256)(_parsed)


def parse_periods(
    values: Iterable[object],
    *,
    where: Where | None = None,
    day_first: bool | None = None,
    per_year: int | None = None,
) -> pd.PeriodIndex:
    """A column of periods, in its own order and with any repeats, all of one length.

    Dates and months are quarters if they lie whole quarters apart, and years if whole years;
    ``per_year`` (12, 4 or 1) says so outright. A date belongs to the period that contains it.
    """
    if per_year is None and _is_period_typed(values):
        return pd.PeriodIndex(values, name="period")
    column = _Column(values, where)
    months = _months(column.dates(day_first))
    return _periods(months, column.per_year(months, per_year))[column.codes]


def parse_dates(
    values: Iterable[object], *, where: Where | None = None, day_first: bool | None = None
) -> pd.DatetimeIndex:
    """A column of dates, in its own order. A month, quarter or year gives its last day."""
    column = _Column(values, where)
    days = np.array(column.dates(day_first), dtype="datetime64[D]")
    return pd.DatetimeIndex(days[column.codes], name="date")


def quoted(value: object) -> str:
    """A cell as a message shows it: in quotes, on one line and short."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = " ".join(str(value)[:200].split())
    return f"'{text}'" if len(text) <= 40 else f"'{text[:40]}...'"


class _Column:
    """The distinct cells of a column, each read once however long the column is."""

    def __init__(self, values: Iterable[object], where: Where | None) -> None:
        is_array = isinstance(values, pd.Series | pd.Index | np.ndarray)
        cells = pd.Series(values) if is_array else pd.Series(list(values), dtype=object)
        self.codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        self.values = list(distinct)
        read = fiscal_year if len(self.values) > 1 and are_fiscal(self.values) else read_spelling
        self.spellings = [read(value) for value in self.values]
        self._where = where or (lambda position: f"Row {position + 1} of the periods")

    def holds(self, index: int) -> str:
        position = int(np.argmax(self.codes == index))
        value = self.values[index]
        is_empty = pd.isna(value) is True or not str(value).strip()
        return f"{self._where(position)} {'is empty' if is_empty else f'holds {quoted(value)}'}"

    def understood(self) -> list[Spelling]:
        if None in self.spellings:
            raise InputError(
                f"{self.holds(self.spellings.index(None))}, where a period or date is needed; "
                "write it like 2024Q1, 2024-03 or 2024-03-31."
            )
        return [spelling for spelling in self.spellings if spelling]

    def dates(self, day_first: bool | None) -> list[dt.date]:
        """Each distinct cell's date, with day and month in the order that the column shows."""
        spellings = self.understood()
        orders = [spelling.order for spelling in spellings]
        if "day" in orders and "month" in orders:
            raise InputError(
                f"{self.holds(orders.index('month'))}, month first, but "
                f"{quoted(self.values[orders.index('day')])} has the day first; write every date "
                "the same way."
            )
        by_day = [spelling.date for spelling in spellings]
        by_month = [spelling.month_first or spelling.date for spelling in spellings]
        if "day" in orders or "month" in orders:
            day_first = "day" in orders
        if day_first is None and by_day != by_month:
            day_first = _likelier_order(by_day, by_month, "dotted" in orders)
            if day_first is None:
                index = next(i for i, day in enumerate(by_day) if day != by_month[i])
                raise AmbiguityError(
                    f"{self.holds(index)}, which is ambiguous: it could be {by_day[index]:%d %B} "
                    f"or {by_month[index]:%d %B}; write dates like 2024-03-31.",
                    "dates",
                )
        return by_day if day_first else by_month

    def per_year(self, months: np.ndarray, given: int | None) -> int:
        lengths = [spelling.length for spelling in self.understood()]
        if not lengths:
            return given or 4
        spelled = [_SPELLED_PER_YEAR[length] for length in lengths]
        usual = max(sorted(set(spelled)), key=spelled.count)
        for index, own in enumerate(spelled):
            is_quarter_end = lengths[index] == "day" and months[index] % 3 == 2
            if own != usual and not (usual == 4 and is_quarter_end):
                raise InputError(
                    f"{self.holds(index)}, a {lengths[index]}, among periods such as "
                    f"{quoted(self.values[spelled.index(usual)])}; keep periods of one length."
                )
        if usual < 12:
            return usual
        if given:
            return given
        if set(lengths) == {"month"} and set(months % 12) == {0, 1, 2, 3} and len(months) > 5:
            raise InputError(
                f"{self.holds(0)}, which is ambiguous: only 01 to 04 occur, so they could be "
                "months or quarters; write quarters like 2024Q1."
            )
        step = int(np.gcd.reduce(months - months[0]))
        if step == 0:
            return 4 if lengths[0] == "day" and months[0] % 3 == 2 else 12
        return 1 if step % 12 == 0 else 4 if step % 3 == 0 else 12


def _likelier_order(by_day: list[dt.date], by_month: list[dt.date], dotted: bool) -> bool | None:
    """Whether the day comes first: reports fall on one day of the month, in different months."""
    fits = [
        len({date.day for date in dates}) == 1 and len({date.month for date in dates}) > 1
        for dates in (by_day, by_month)
    ]
    if fits[0] != fits[1]:
        return fits[0]
    is_yearly = len({date.year for date in by_day}) == len(by_day) > 1
    if is_yearly and len({(date.month, date.day) for date in by_day}) == 1:
        return by_day[0].day < by_month[0].day
    return True if dotted else None


def _unit(periods: pd.PeriodIndex | pd.Period) -> str:
    return "2Q" if periods.freqstr == HALF_YEARLY else periods.freqstr[0]


def _is_period_typed(values: Iterable[object]) -> bool:
    kind = getattr(values, "dtype", None)
    return str(kind) in ("period[M]", "period[Q-DEC]", "period[Y-DEC]") and not (
        pd.isna(values).any()
    )


def _months(dates: list[dt.date]) -> np.ndarray:
    return np.array([12 * (date.year - 1970) + date.month - 1 for date in dates], dtype=np.int64)


def _periods(months: np.ndarray, per_year: int) -> pd.PeriodIndex:
    ordinals = months // (12 // per_year)
    return pd.PeriodIndex.from_ordinals(ordinals, freq=FREQUENCIES[per_year], name="period")
