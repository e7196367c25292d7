"""A book's column of periods, which may also hold half-years, fiscal years or bare numbers."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation.doubts import Remarks
from estimation.errors import InputError
from estimation.limits import MAX_PERIODS, require_within
from estimation.period_spellings import FIRST_YEAR, LAST_YEAR, are_fiscal, read_spelling
from estimation.periods import (
    HALF_YEARLY,
    PERIODS_A_YEAR,
    Where,
    half_years,
    parse_dates,
    parse_periods,
    quoted,
)
from estimation.states import plain_words

# Before any macro data, so that a numbered period is never matched with a real economy.
_NOMINAL_YEAR = 1900
_NUMBERED = re.compile(r"([^\W\d_]*)[ _]?(\d{1,4})(\.0)?")
_LENGTHS = {
    "month": r"m|mob|months?|monat|mois|mes",
    "quarter": r"q|qtr|quarters?|quartal|trimestre",
    "half-year": r"h|half|semest(er|re)|halbjahr",
    "year": r"y|yr|years?|jahr|annee|anno|ano",
}


def period_numbers(cells: Sequence[object]) -> np.ndarray | None:
    """The numbers of periods that are only counted, as 0, 1, 2 or "Month 1", "Month 2"."""
    found = [match for cell in cells if (match := _NUMBERED.fullmatch(str(cell).strip()))]
    if len(found) < max(2, len(cells)) or len({match[1].lower() for match in found}) > 1:
        return None
    numbers = np.array([int(match[2]) for match in found])
    if numbers.min() >= FIRST_YEAR or read_spelling(found[0][0]) or not np.ptp(numbers):
        return None
    # Balances are whole numbers too, but they do not go up one at a time.
    return numbers if np.median(np.diff(np.unique(numbers))) == 1 else None


def read_periods(
    cells: pd.Series,
    remarks: Remarks,
    *,
    where: Where,
    day_first: bool | None = None,
    length: str | None = None,
) -> pd.PeriodIndex:
    """Each row's period. ``length`` says how long numbered periods are."""
    if str(cells.dtype) == f"period[{HALF_YEARLY}]" and cells.notna().all():
        return pd.PeriodIndex(cells, name="period")
    if (numbers := period_numbers(cells.tolist())) is not None:
        return _nominal(cells, numbers, length, remarks)
    periods = parse_periods(cells, where=where, day_first=day_first)
    first = cells.iloc[0]
    spelling = read_spelling(first)
    is_day = spelling is not None and spelling.length == "day"
    begins = is_day and (parse_dates(cells, where=where, day_first=day_first).day == 1).all()
    step = np.gcd.reduce(periods.asi8 - periods.asi8[0]) if periods.freqstr[0] == "Q" else 1
    if step == 2:
        periods = half_years(periods + int(begins))
        remarks.note(
            "The figures are half a year apart. Each half-year is named by its last quarter, and "
            "flows are taken to cover all six months."
        )
    elif step == 4:
        periods = periods.asfreq("Y")
        remarks.note("The figures are a year apart, so flows are taken to cover the whole year.")
    if begins:
        shown = quoted(str(first).removesuffix(" 00:00:00"))
        remarks.note(f"{shown} is read as {periods[0]}, the period that it begins.", "check")
    elif "fy" in plain_words(str(first)).split() or (len(cells) > 1 and are_fiscal(cells)):
        remarks.note(f"{quoted(first)} is fiscal, and is shown as the calendar's {periods[0]}.")
    return periods


def _nominal(
    cells: pd.Series, numbers: np.ndarray, given: str | None, remarks: Remarks
) -> pd.PeriodIndex:
    words = plain_words(f"{cells.name} {cells.iloc[0]}")
    named = [name for name, signs in _LENGTHS.items() if re.search(rf"\b({signs})\b", words)]
    length = given or next(iter(named), "quarter")
    if length not in PERIODS_A_YEAR:
        raise InputError(f"A period's length is one of {', '.join(PERIODS_A_YEAR)}.")
    per_year = PERIODS_A_YEAR[length]
    most = min(MAX_PERIODS, per_year * (LAST_YEAR - _NOMINAL_YEAR - 50))
    require_within(int(np.ptp(numbers)) + 1, most, f"numbered {length}s")
    steps = numbers - numbers.min()
    if length == "half-year":
        periods = half_years(pd.PeriodIndex(pd.Period(f"{_NOMINAL_YEAR}Q2") + 2 * steps))
    else:
        periods = pd.PeriodIndex(pd.Period(str(_NOMINAL_YEAR), length[0].upper()) + steps)
    span = f"{quoted(cells.iloc[numbers.argmin()])} to {quoted(cells.iloc[numbers.argmax()])}"
    remarks.note(
        f"The periods are numbered {span}. They are shown as {periods.min()} to {periods.max()}, "
        "which are no real dates."
    )
    if not (given or named):
        remarks.doubt(
            f"The periods are only numbered, {span}, and are taken to be quarters, on which every "
            "yearly figure depends; give their dates, or say how long they are.",
            "period_length",
        )
    return periods.rename("period")
