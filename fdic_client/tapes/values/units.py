"""Whether the numbers in a status column count days or months past due, or name grades."""

import re
from collections.abc import Callable

import pandas as pd

from estimation.doubts import Doubt
from estimation.periods import quoted
from fdic_client.tapes.columns.headings import names_arrears, names_grades, unit_named
from fdic_client.tapes.columns.mapping import Unit
from fdic_client.tapes.evidence import Ageing
from fdic_client.tapes.values.vocabulary import BUCKET_DAYS, band_named, is_state, words

_NUMBER = re.compile(r"[+-]?\d+([.,]\d{1,2}|\.0*|\.\d{4,})?|[1-9]\d{0,2}[,. ']\d{3}")
_EXPONENT = re.compile(r"-?\d(\.\d+)?[eE][+-]0\d")
_LAST_BAND = 3
_MANY_DAYS = 15
_READINGS = {"days": "days past due", "months": "months past due", "labels": "grades"}


def count_in(text: str) -> float | None:
    """A count of days or months, in which a mark before three digits can only be for thousands."""
    if _EXPONENT.fullmatch(text):
        return float(text)
    if not _NUMBER.fullmatch(text):
        return None
    return float(re.sub(r"[,. '](?=\d{3}$)(?!000)|[,' ](?=000$)", "", text).replace(",", "."))


def guess_unit(
    heading: str, frequency: pd.Series, pairs: Callable[[], pd.DataFrame]
) -> tuple[Unit, list[Doubt]]:
    """By the heading where it says, else by how the numbers move; with a doubt if that is unclear.

    ``frequency`` counts the rows of each label that is neither blank nor an exit. ``pairs`` gives
    loans' consecutive labels, and is called only if needed.
    """
    numbers = pd.Series([lateness(text) for text in frequency.index], frequency.index, dtype=float)
    counted = frequency[[count_in(text) is not None for text in frequency.index]].sum()
    worded = frequency[numbers.isna() & ~frequency.index.map(is_state).to_numpy(bool)].sum()
    if names_grades(heading) or not counted or (counted < worded and numbers.max() < _MANY_DAYS):
        return "labels", []
    named = unit_named(heading)
    if named == "months" or (named and not 0 < numbers.max() < _MANY_DAYS):
        return named, []
    moves = pairs()
    moves = moves.assign(
        **{end: moves[end].map(numbers).astype(float) for end in ("before", "after")}
    ).dropna()
    unit, why = _by_moves(heading, frequency.groupby(numbers).sum(), moves)
    text = (
        f"The numbers in column {quoted(heading)} were read as {_READINGS[unit]}, {why}; say "
        "which they are (--unit days, months or labels)."
    )
    return unit, [Doubt(text, "unit")] if why else []


def lateness(text: str) -> float | None:
    """The number in a label, with a word for "current" as zero."""
    number, band = count_in(text), band_named(text)
    return 0 if number is None and band and not band.first_day else number


def _by_moves(heading: str, rows: pd.Series, moves: pd.DataFrame) -> tuple[Unit, str]:
    """``rows`` counts each number. The reason is empty where there is no doubt."""
    is_arrears, top = names_arrears(heading), rows.index.max()
    small, large = rows.loc[1:_LAST_BAND].sum(), rows.loc[_MANY_DAYS:].sum()
    by_month = Ageing.of(moves, in_days=False)
    if unit_named(heading):
        if re.search(r"bucket|band|code|status", words(heading)) and small:
            return "months", ""
        is_aged = by_month.aged and by_month.is_possible
        return ("months", "since they rise by one a month") if is_aged else ("days", "")
    if rows.index.min() >= 1 and not (large and is_arrears):
        is_banded = not any(rows.index % BUCKET_DAYS)
        return "days" if is_banded else "labels", "since none is zero" if large else ""
    if small <= large and top >= BUCKET_DAYS:
        is_shown = is_arrears or Ageing.of(moves, True).aged or not any(rows.index % BUCKET_DAYS)
        return "days", "" if is_shown else "though they do not rise with the calendar"
    if not by_month.is_possible and top > _LAST_BAND:
        return "days" if is_arrears else "labels", "since they rise by more than one a month"
    if is_arrears or (top <= _LAST_BAND and by_month.is_possible and not moves["gap"].min() >= 12):
        return "months", ""
    # Months past due are mostly zero, and a loan far behind falls further; a grade tends to stay.
    deep = moves[(moves["before"] >= _LAST_BAND) & (moves["before"] < top)]
    ages = Ageing.of(deep, in_days=False).aged > (deep["before"] == deep["after"]).sum()
    is_mostly_zero = rows.loc[:0].sum() > rows.sum() / 2
    if ages and is_mostly_zero:
        return "months", ""
    if top <= _LAST_BAND or is_mostly_zero or (ages and rows.idxmax() <= 0):
        return "months", "though they could be grades"
    return "labels", "since few are zero and they do not rise with the calendar"
