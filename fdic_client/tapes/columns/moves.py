"""Rows that hold more than one period's status: a previous one, or a whole string of them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import InputError
from estimation.periods import quoted
from fdic_client.tables.numbers import read_number
from fdic_client.tapes.columns.cells import MOST, calendar_of, has_fractions, mostly
from fdic_client.tapes.columns.headings import (
    end_named,
    headed_as,
    names_arrears,
    names_grades,
    period_named,
)
from fdic_client.tapes.columns.layouts import METRO_2_FIELD, METRO_2_STATUSES
from fdic_client.tapes.columns.mapping import NAME_DATE, Direction, HistoryString, TapeMapping
from fdic_client.tapes.columns.statuses import is_worded
from fdic_client.tapes.evidence import Ageing, Histories
from fdic_client.tapes.values.dates import is_date, is_numbered
from fdic_client.tapes.values.units import count_in
from fdic_client.tapes.values.vocabulary import band_named, exit_named, is_blank, words

_STRING_HEADING = r"hist|pattern|profile|string|grid|verlauf|\bphp\b"
_NO_MOVE = r"\b(orig\w*|initial|first|max\w*|worst|ever|avg|average)\b"
_SEPARATORS = ",;|/> "
_SHORTEST, _LONGEST = 3, 2_400
_ENOUGH_STRINGS = 2_000
# A lead of this many points in ``_support`` is beyond chance.
_DECISIVE = 10


def status_pair(sample: pd.DataFrame, is_panel: bool) -> TapeMapping | None:
    """The columns of a status before and after. In a panel, only headings can tell."""
    ends = {name: end_named(name) for name in sample if not re.search(_NO_MOVE, words(name))}
    statuses = [
        name
        for name, (end, rest) in ends.items()
        if (headed_as("status", [rest]) or (end and not rest) or is_worded(sample[name]))
        and not has_fractions(sample[name])
        and not mostly(sample[name], is_date)
    ]
    pairs = [pair for pair in combinations(statuses[:20], 2) if _are_alike(*map(sample.get, pair))]
    pairs.sort(key=lambda pair: ends[pair[0]][1] != ends[pair[1]][1])
    for pair in pairs:
        for before, after in (pair, pair[::-1]):
            kinds = (ends[before][0], ends[after][0])
            if kinds.count("start") == 1 == (kinds[0] == "start") or kinds == ("", "next"):
                columns = {"previous": (before,), "status": (after,)}
                return TapeMapping(columns, dates_opening=kinds[1] == "next")
    if is_panel or not pairs:
        return None
    before, after = pairs[0]
    rows = sample[[before, after]].head(_ENOUGH_STRINGS).to_numpy().tolist()
    if _lead(rows) < 0:
        before, after = after, before
    text = (
        f"No loan has two rows, so each row was taken for a move from {quoted(before)} to "
        f"{quoted(after)}; if not, choose the columns (--column previous=NAME --column "
        "status=NAME)."
    )
    columns = {"previous": (before,), "status": (after,)}
    return TapeMapping(columns, doubts=(Doubt(text, "column:previous"),))


def follows_on(histories: Histories, before: str, after: str) -> bool:
    """Whether a row's previous status is, as a rule, the status on the loan's row before."""
    gaps = histories.gaps
    if not (gaps > 0).any():
        return True
    both = pd.DataFrame({"said": histories.rows[before].shift(-1), "was": histories.rows[after]})
    both = both[histories.goes_on][gaps == gaps[gaps > 0].min()]
    both = both[~both.map(is_blank).any(axis=1)]
    return both.empty or bool((both["said"] == both["was"]).mean() > MOST)


def refuse_totals_of_moves(sample: pd.DataFrame, mapping: TapeMapping) -> None:
    """A table of from, to and how many would otherwise count each kind of move once."""
    keys = [*mapping["previous"], *mapping["status"], *mapping["date"]]
    if headed_as("loan", list(mapping["loan"])) or sample.duplicated(keys).any():
        return
    for name in sample.columns.drop([*keys, NAME_DATE], errors="ignore"):
        if mostly(sample[name], read_number):
            raise InputError(
                f"Each move from {quoted(keys[0])} to {quoted(keys[1])} has one row and no loan, "
                f"so {quoted(name)} seems to hold totals; give a row for each loan, or name the "
                "loan's column (--column loan=NAME)."
            )


def move_period(sample: pd.DataFrame, mapping: TapeMapping) -> TapeMapping:
    """The time that a row's move takes, where its dates show it; else a doubt."""
    dates = [name for name in sample if name != NAME_DATE and mostly(sample[name], is_date)]
    found = {name: calendar for name in dates if (calendar := calendar_of(sample[name]))}
    months = pd.DataFrame(
        {name: pd.Series(own.months, sample.index[dated]) for name, (dated, own) in found.items()}
    )
    for first, last in combinations(found, 2):
        apart = (months[last] - months[first]).value_counts(normalize=True)
        is_span = "start" in (end_named(first)[0], end_named(last)[0]) and len(apart) > 0
        if is_span and abs(apart.index[0]) in (1, 3, 6, 12) and apart.iloc[0] > MOST:
            columns = {**mapping.columns, "date": (last if apart.index[0] > 0 else first,)}
            return replace(mapping, columns=columns, per_year=12 // abs(int(apart.index[0])))
    for name in mapping["date"][:1]:
        own = [text for text in sample[name].unique() if is_date(text) or is_numbered(text)]
        if len(own) != 1 or re.fullmatch(r"\d{4}|.*[QH]\d.*", own[0]):
            return mapping
    status = mapping["status"][0]
    is_yearly = names_grades(status) or (
        is_worded(sample[status]) and not any(map(band_named, sample[status].unique()))
    )
    named = period_named(mapping["previous"][0])
    text = (
        f"The file does not show how long before {quoted(status)} its column "
        f"{quoted(mapping['previous'][0])} stands, so a {'year' if is_yearly else 'month'} was "
        "assumed; say which (--period)."
    )
    doubts = mapping.doubts if named else (*mapping.doubts, Doubt(text, "period"))
    return replace(mapping, per_year=named or (1 if is_yearly else 12), doubts=doubts)


def history_string(
    sample: pd.DataFrame, names: Sequence[str], direction: Direction | None
) -> TapeMapping | None:
    """The first of these columns that holds a string of statuses for each loan, and its form."""
    headed = [name for name in names if re.search(_STRING_HEADING, words(name))]
    for name in dict.fromkeys([*headed, *names]):
        rows = sample[sample[name] != ""].head(_ENOUGH_STRINGS)
        is_expected = name in headed or (direction is not None and len(names) == 1)
        if form := _form(rows[name].tolist(), is_expected):
            return _directed(rows, name, form, direction)
    return None


def are_statuses(columns: pd.DataFrame) -> bool:
    """Whether a series of columns holds known states, or numbers that age one way or the other."""
    if all(is_worded(columns[name]) for name in columns):
        return True
    rows = columns.head(_ENOUGH_STRINGS).to_numpy().tolist()
    is_long = columns.shape[1] >= _SHORTEST
    return is_long and _known(rows) > MOST and _plausibility(rows) > 1


def runs_backwards(rows: Sequence[Sequence[str]]) -> bool:
    """Whether loans' arrears make more sense with each row of statuses reversed."""
    return _lead(rows) < 0


def _form(cells: list[str], is_expected: bool) -> HistoryString | None:
    """The way of cutting the cells that gives the likeliest arrears, if any gives statuses."""
    longest = max(map(len, cells), default=0)
    is_clean = any(len(cell) > _SHORTEST and len(set(cell) - {*_SEPARATORS}) == 1 for cell in cells)
    if not (is_expected or is_clean) or not _SHORTEST <= longest <= _LONGEST:
        return None
    marks = [mark for mark in _SEPARATORS if sum(mark in cell for cell in cells) > len(cells) / 2]
    forms = [HistoryString(separator=mark) for mark in marks[:1]] or [
        HistoryString(width)
        for width in (1, 2, 3)
        if all(len(cell) % width == 0 for cell in cells) and longest >= 2 * width
    ]
    cuts = {form: [form.split(cell) for cell in cells] for form in forms}
    form = max(forms, key=lambda form: (_known(cuts[form]) > MOST, _plausibility(cuts[form])))
    if is_expected:
        return form if _known(cuts[form]) > 0.5 and not all(map(is_date, cells)) else None
    pieces = Counter(piece for row in cuts[form] for piece in row)
    stays = [one == other for row in cuts[form] for one, other in pairwise(row)]
    is_arrears = len(pieces) > 1 and _lateness(pieces.most_common(1)[0][0]) == 0
    return (
        form if is_arrears and _known(cuts[form]) > MOST and 2 * sum(stays) > len(stays) else None
    )


def _known(rows: Sequence[Sequence[str]]) -> float:
    """The share of pieces that are statuses, or blanks."""
    pieces = Counter(piece for row in rows for piece in row)
    known = (n for piece, n in pieces.items() if _lateness(piece) is not None or is_blank(piece))
    return sum(known) / pieces.total()


def _directed(
    sample: pd.DataFrame, name: str, form: HistoryString, direction: Direction | None
) -> TapeMapping:
    cells = sample[name].tolist()
    rows = [form.split(cell) for cell in cells]
    digits = {piece for row in rows for piece in row if piece.isdecimal()}
    # Some servicers write 3, 6 and 9 for 30, 60 and 90 days.
    codes = {digit: digit + "0" for digit in digits - {"0"}} if _is_in_tens(digits) else {}
    is_metro_2 = words(name) == METRO_2_FIELD
    codes = METRO_2_STATUSES if is_metro_2 else codes
    lead = -_DECISIVE * is_metro_2 + _lead(
        [[codes.get(piece, piece) for piece in row] for row in rows]
    )
    # The end that agrees with the loan's status today is the newest.
    today = [other for other in sample.columns.drop(name) if names_arrears(other)]
    for status in today[:1]:
        for row, latest in zip(rows, sample[status], strict=True):
            first, last, now = (bool(_lateness(piece)) for piece in (row[0], row[-1], latest))
            lead += 2 * ((last == now) - (first == now))
    newest_first = direction == "newest-first" if direction else lead < 0
    doubts = []
    if abs(lead) < _DECISIVE:
        text = (
            f"Column {quoted(name)} was read as a status for each month with the "
            f"{'newest' if newest_first else 'oldest'} first, which its arrears do not prove; say "
            "which way it runs (--history oldest-first or newest-first)."
        )
        doubts.append(Doubt(text, "history"))
    lengths = {len(cell) for cell in cells}
    if len(lengths) > 1 and all(
        cell.isdecimal() and cell == (cell.lstrip("0") or "0") for cell in cells
    ):
        text = (
            f"Column {quoted(name)} seems to have lost its leading zeros, as in "
            f"{quoted(min(cells, key=len))}, so months of being current are missing; save it as "
            "text."
        )
        doubts.append(Doubt(text))
    is_days = _is_in_tens(digits) or any(int(digit) >= 30 and form.width != 2 for digit in digits)
    return TapeMapping(
        {"status": (name,)},
        unit="days" if is_days else "months" if digits else "auto",
        per_year=12,
        status_codes=codes,
        history=replace(form, newest_first=newest_first),
        doubts=tuple(doubts),
    )


def _is_in_tens(digits: set[str]) -> bool:
    return {"3", "6"} <= digits <= {"0", "3", "6", "9"}


def _lateness(piece: str) -> float | None:
    """Days or months as written; an exit is infinite, since nothing follows it."""
    if (number := count_in(piece)) is not None:
        return number
    if exit_named(piece):
        return float("inf")
    band = band_named(piece)
    return band.first_day if band else None


def _numbers(rows: Sequence[Sequence[str]]) -> pd.DataFrame:
    read = cache(_lateness)
    pairs = [pair for row in rows for pair in pairwise(map(read, row))]
    return pd.DataFrame(pairs, columns=["before", "after"], dtype=float).dropna().assign(gap=1)


def _support(pairs: pd.DataFrame) -> int:
    """Points for arrears that age with the calendar, less more for what cannot happen."""
    live = pairs[pairs[["before", "after"]].max(axis=1) < float("inf")]
    ageing = Ageing.of(live, in_days=bool(live["after"].max() >= 30 or live["before"].max() >= 30))
    revived = ((pairs["before"] == float("inf")) & (pairs["after"] < float("inf"))).sum()
    return ageing.aged - 2 * (ageing.jumped + int(revived))


def _lead(rows: Sequence[Sequence[str]]) -> int:
    """How much better the statuses read forwards than backwards."""
    pairs = _numbers(rows)
    return _support(pairs) - _support(pairs.rename(columns={"before": "after", "after": "before"}))


def _plausibility(rows: Sequence[Sequence[str]]) -> int:
    """Cut in the wrong places, arrears leap whichever way they are read."""
    pairs = _numbers(rows)
    backwards = pairs.rename(columns={"before": "after", "after": "before"})
    return max(_support(pairs), _support(backwards))


def _are_alike(one: pd.Series, other: pd.Series) -> bool:
    """Whether two columns are on one scale: both days, both small counts, or the same labels."""
    values = [
        {text.casefold() for text in cells.unique() if not is_blank(text)} for cells in (one, other)
    ]
    counts = [[n for n in map(count_in, texts) if n is not None] for texts in values]
    if all(len(numbers) > len(texts) / 2 for numbers, texts in zip(counts, values, strict=True)):
        return (max(counts[0]) >= 28) == (max(counts[1]) >= 28) or 0 in map(max, counts)
    is_both_worded = is_worded(one) and is_worded(other)
    return is_both_worded or len(values[0] & values[1]) >= min(map(len, values)) / 2 > 0
