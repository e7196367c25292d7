"""Numbers as a supervisor reads them: no false precision, and missing never shown as zero."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

Format = Callable[[Any], str]
MISSING = "n/a"

_DOLLAR_UNITS = {"$": 1.0, "$ thousand": 1e3, "$ million": 1e6, "$ billion": 1e9}
_MAGNITUDES = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"), (1e3, " thousand"))


def percent(value: float) -> str:
    """A fraction, with more decimals the closer it is to 0% or 100%."""
    if pd.isna(value):
        return MISSING
    size = abs(100 * value)
    if size < 1e-8:
        return "0%"
    if size < 0.0005:
        return "<0.001%" if value > 0 else ">-0.001%"
    if abs(size - 100) < 1e-8:
        return f"{value:.0%}"
    if 99.995 <= 100 * value < 100:
        return ">99.99%"
    decimals = 3 if size < 0.1 else 2 if size < 10 or 99 < size < 100 else 1
    return f"{value:,.{decimals}%}"


def rate(value: float) -> str:
    """A share of one bank's loans or assets, to a hundredth of a point at most."""
    if pd.isna(value):
        return MISSING
    if 0 < value < 0.00005:
        return "<0.01%"
    return f"{value:.1%}" if abs(value) >= 0.00995 else f"{round(value, 4) + 0.0:.2%}"


def two_places(value: float) -> str:
    """A ratio as the UBPR prints it."""
    return MISSING if pd.isna(value) else f"{round(value, 4) + 0.0:.2%}"


def percentile(value: float) -> str:
    """Rounded down, so that only the highest of a group shows 100."""
    return MISSING if pd.isna(value) else str(math.floor(value))


def money(value: float) -> str:
    """An amount in a table whose heading gives the unit."""
    if pd.isna(value) or value == 0 or abs(value) >= 9.95:
        return count(value)
    return f"{value:.1f}" if abs(value) >= 0.05 else "<0.1"


def chance(value: float) -> str:
    if 0.005 <= value < 0.995 or pd.isna(value):
        return whole_percent(value)
    return "under 1%" if value < 0.5 else "over 99%"


def whole_percent(value: float) -> str:
    if pd.isna(value) or math.isinf(value):
        return number(value)
    return f"{value:,.0%}"


def points(value: float) -> str:
    """A difference between two fractions, in signed percentage points."""
    if pd.isna(value):
        return MISSING
    return f"{round(100 * value, 2) + 0.0:+.2f} pts"


def number(value: float) -> str:
    """Three significant figures, or the whole part where that is longer."""
    if pd.isna(value):
        return MISSING
    if math.isinf(value):
        return "unbounded"
    if value == 0 or abs(value) >= 100:
        return count(value)
    if abs(value) < 1e-4:
        return f"{value:.2e}"
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}"


def rounded(value: float) -> str:
    """An estimated amount, to three significant figures however large it is."""
    return number(float(f"{value:.3g}"))


def ratio(value: float) -> str:
    return MISSING if pd.isna(value) else f"{value:,.2f}"


def count(value: float) -> str:
    return MISSING if pd.isna(value) else f"{value + 0.0:,.0f}"


def p_value(value: float) -> str:
    if pd.isna(value):
        return MISSING
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def amount(value: float, unit: str) -> str:
    """An amount in a book's unit, in words: 13,477,526 in "$ million" is "$13.5 trillion"."""
    if pd.isna(value):
        return MISSING
    if unit not in _DOLLAR_UNITS:
        return f"{number(value)} {unit}"
    dollars = abs(value) * _DOLLAR_UNITS[unit]
    size, word = next((pair for pair in _MAGNITUDES if dollars >= pair[0]), (1.0, ""))
    return f"{'-' if value < 0 else ''}${number(dollars / size)}{word}"


def plain(value: object) -> str:
    """Any cell of a table that has no format of its own."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return MISSING
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if pd.api.types.is_integer(value):
        return f"{value:,}"
    return number(value) if isinstance(value, float) else str(value)


def span(low: float, high: float, show: Format = percent) -> str:
    return MISSING if pd.isna(low) or pd.isna(high) else f"{show(low)} to {show(high)}"


def counted(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def listed(words: Iterable[str]) -> str:
    """Words joined as in a sentence: a, b and c."""
    *others, last = list(words) or [""]
    return f"{', '.join(others)} and {last}" if others else last
