"""What one cell can mean as a period or a date, before its column settles any doubt."""

import calendar
import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

FIRST_YEAR, LAST_YEAR = 1800, 2200
Length = Literal["day", "month", "quarter", "year"]


class Spelling(NamedTuple):
    """A cell read as the day ``date``, or as the period that ends on it.

    ``month_first`` is the other reading of a date such as 01/04/2024. ``order`` is set where the
    cell proves its column's order (31/03/2024) or, as "dotted", suggests it.
    """

    length: Length
    date: dt.date
    month_first: dt.date | None = None
    order: Literal["day", "month", "dotted"] | None = None


# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "i": 1, "ii": 2, "iii": 3, "iv": 4}
_QUARTER_WORDS = {"q", "qtr", "quarter", "quartal", "t", "trim", "trimestre", "k", "kw", "kv"}
_FILLERS = {"st", "nd", "rd", "th", "er", "e", "o", "of", "de", "as", "at", "end", "ended"}
_HALF_WORDS = {"h", "hy", "half", "s", "sem", "semester", "semestre", "hj", "halbjahr"}
_FISCAL_YEAR = re.compile(
    r"(?<![\d/-])((?:19|20)?[0-9]{2}) ?[-/\N{EN DASH}] ?((?:19|20)?[0-9]{2})(?![\d/-])"
)
_YEAR_WORDS = {"fy", "cy", "y", "ye", "year"}
_FOOTNOTE_MARK = re.compile(r"(\s*([*†‡¹²³]+|[(\[][a-z]{1,11}\.?[)\]]|(?<=\d) ?[pr]))+$")
_CLOCK = re.compile(r"(?<=\d)[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_EXCEL_SERIALS = range(21_916, 73_051)  # 1960 to 2099; below, 20241 is the first quarter of 2024


def read_spelling(value: object) -> Spelling | None:
    """The cell's meaning, or None if it is no period or date."""
    try:
        spelling = _read(value)
    except (ValueError, OverflowError):
        return None
    return spelling if spelling and FIRST_YEAR <= spelling.date.year <= LAST_YEAR else None


def fiscal_year(value: object) -> Spelling | None:
    """A cell such as "2017-18" or "FY17/18", as the year in which it ends."""
    text = _with_closing_year(value.strip().lower()) if isinstance(value, str) else None
    spelling = read_spelling(text) if text else None
    return spelling if spelling and spelling.length == "year" else None


def are_fiscal(values: Iterable[object]) -> bool:
    """Whether every cell is a fiscal year. Alone, "2011-12" is a month."""
    return all(map(fiscal_year, values))


def _with_closing_year(text: str) -> str | None:
    """The text with a span of two years running replaced by the second, if it has such a span."""
    span = _FISCAL_YEAR.search(text)
    if span is None or (len(span[1]) == 2 and "fy" not in text):
        return None
    closing = _year(span[1]) + 1
    is_span = str(closing).endswith(span[2])
    return f"{text[: span.start()]} {closing} {text[span.end() :]}".strip() if is_span else None


def _read(value: object) -> Spelling | None:
    if isinstance(value, str):
        return _read_text(value) if len(value) <= 60 else None
    if not pd.api.types.is_scalar(value) or pd.isna(value):
        return None
    if isinstance(value, pd.Period):
        lengths: dict[str, Length] = {"M": "month", "Q": "quarter", "2": "quarter", "Y": "year"}
        last = value.asfreq("D", "end")
        return Spelling(
            lengths.get(value.freqstr[0], "day"), dt.date(last.year, last.month, last.day)
        )
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, dt.date):
        return Spelling("day", dt.date(value.year, value.month, value.day))
    if isinstance(value, Real) and float(value).is_integer():
        return _read_digits(str(int(float(value))))
    return None


def _read_text(cell: str) -> Spelling | None:
    text = _FOOTNOTE_MARK.sub("", cell.strip().lower())
    text = unicodedata.normalize("NFKD", text)
    text = _CLOCK.sub("", "".join(c for c in text if not unicodedata.combining(c)).strip())
    if not re.fullmatch(r"[0-9]{4}[-/](0[1-9]|1[0-2])", text):
        text = _with_closing_year(text) or text
    if whole := re.fullmatch(r"'?([0-9]{4,8})(\.0)?", text):
        return _read_digits(whole[1])
    # A number format applied to a whole sheet shows 20240331 as 20,240,331.
    if re.fullmatch(r"(19|20)([,. '])[0-9]{3}\2[0-9]{3}", text):
        return _read_digits(re.sub(r"\D", "", text))
    if re.search(r"[%$€£+<>=(]|^-|\d,\d{1,3}(\D|$)|^\d{4}\.\d$", text):
        return None
    tokens = [token for token in re.findall(r"[0-9]+|[^\W\d_]+", text) if token not in _FILLERS]
    digits = [token for token in tokens if token.isdigit()]
    words = [token for token in tokens if not token.isdigit()]
    if not digits or len(digits) > 3:
        return None
    if not words or set(words) <= {"年", "月", "日"}:
        return _read_numeric(digits, text)
    if len(words) == 1 and words[0] in _YEAR_WORDS and len(digits) == 1:
        return _period("year", _year(digits[0]), 12)
    if words == ["m"] and len(digits) == 2 and len(digits[0]) == 4:
        return _period("month", int(digits[0]), int(digits[1]))
    if len(words) == 1 and (month := _month_named(words[0])):
        return _read_named_month(month, digits, starts_with_name=tokens[0] == words[0])
    return _read_quarter([token for token in tokens if token not in _YEAR_WORDS])


def _read_digits(digits: str) -> Spelling | None:
    year = int(digits[:4])
    match len(digits):
        case 4:
            return _period("year", year, 12)
        case 5 if int(digits) in _EXCEL_SERIALS:
            return Spelling("day", _EXCEL_EPOCH + dt.timedelta(int(digits)))
        case 5 if year >= 1950:
            return _period("quarter", year, 3 * int(digits[4]))
        case 6:
            return _period("month", year, int(digits[4:]))
        case 8:
            return Spelling("day", dt.date(year, int(digits[4:6]), int(digits[6:])))
    return None


def _read_numeric(digits: list[str], text: str) -> Spelling | None:
    if len(digits) == 2:
        year, month = sorted(digits, key=len, reverse=True)
        is_month = len(year) == 4 and len(month) <= 2
        return _period("month", int(year), int(month)) if is_month else None
    if len(digits) != 3 or len(digits[1]) > 2:
        return None
    if len(digits[0]) == 4 and len(digits[2]) <= 2:
        return Spelling("day", dt.date(*map(int, digits)))
    if len(digits[0]) > 2:
        return None
    first, second, full_year = int(digits[0]), int(digits[1]), _year(digits[2])
    if first > 12:
        return Spelling("day", dt.date(full_year, second, first), order="day")
    if second > 12:
        return Spelling("day", dt.date(full_year, first, second), order="month")
    readings = dt.date(full_year, second, first), dt.date(full_year, first, second)
    return Spelling("day", *readings, order="dotted" if "." in text else None)


def _read_named_month(month: int, digits: list[str], starts_with_name: bool) -> Spelling | None:
    if len(digits) == 1:
        # "Mar-24" is a month, but "24-Mar" is how a spreadsheet shows a day with no year.
        has_year = starts_with_name or len(digits[0]) == 4
        return _period("month", _year(digits[0]), month) if has_year else None
    if len(digits) != 2:
        return None
    day, year = reversed(digits) if len(digits[0]) == 4 else digits
    return Spelling("day", dt.date(_year(year), month, int(day)))


def _read_quarter(tokens: list[str]) -> Spelling | None:
    """A quarter, or the one that closes a half-year."""
    is_half = not _HALF_WORDS.isdisjoint(tokens)
    words = _HALF_WORDS if is_half else _QUARTER_WORDS
    parts = [str(_ORDINALS.get(token, token)) for token in tokens if token not in words]
    is_marked = len(parts) < len(tokens) or any(token in _ORDINALS for token in tokens)
    if not is_marked or len(parts) != 2 or not all(part.isdigit() for part in parts):
        return None
    quarter, year = sorted(parts, key=len)
    last_month = (6 if is_half else 3) * int(quarter)
    return _period("quarter", _year(year), last_month) if len(quarter) < len(year) else None


def _month_named(word: str) -> int | None:
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _year(digits: str) -> int:
    """Two digits mean 1950 to 2049."""
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 50 else 1900)


def _period(length: Length, year: int, last_month: int) -> Spelling:
    return Spelling(length, dt.date(year, last_month, calendar.monthrange(year, last_month)[1]))
