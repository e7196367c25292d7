"""Which column holds a loan's state: a status must change within loans."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from estimation import vocabulary
from estimation.doubts import Doubt
from estimation.limits import MAX_STATES
from estimation.periods import quoted
from fdic_client.tables.numbers import read_number
from fdic_client.tapes.columns.cells import each, has_fractions, mostly
from fdic_client.tapes.columns.headings import headed_as, names_arrears, names_grades
from fdic_client.tapes.evidence import Ageing, Histories
from fdic_client.tapes.values.units import count_in
from fdic_client.tapes.values.vocabulary import band_named, is_blank, is_state, words

_SETTING = "column:status"
_ADVICE = "if not, choose the column (--column status=NAME)."
_FEWEST_PAIRS = 4


@dataclass(frozen=True)
class Choice:
    """A role's columns, with what the analyst should know about the choice."""

    names: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    notes: tuple[str, ...] = ()


def headed_statuses(sample: pd.DataFrame) -> list[str]:
    """The columns that are headed as a status and could be one, likeliest first."""
    named = headed_as("status", list(sample.columns))
    named = [name for name in named if not _is_total(sample[name], named)]
    return [name for name in named if _is_telling(sample[name])] or named


def worded_statuses(sample: pd.DataFrame) -> list[str]:
    """The columns, whatever their headings, whose values are names of arrears."""
    return [
        name
        for name in sample
        if is_worded(sample[name]) and any(map(band_named, sample[name].unique()[:MAX_STATES]))
    ]


def is_worded(cells: pd.Series) -> bool:
    """Whether most values are states, grades or exits that the vocabulary knows."""
    return mostly(
        cells, lambda text: not read_number(text) and (is_state(text) or vocabulary.is_grade(text))
    )


def choose_status(sample: pd.DataFrame, histories: Histories) -> Choice:
    """Of the sample's columns, the one whose heading, values and changes best fit a status."""
    named = headed_statuses(sample)
    likely = list(dict.fromkeys([*named, *worded_statuses(sample)]))
    if not histories.goes_on.any() or list(sample) == likely[:1]:
        return Choice(tuple(likely[:1]))
    others = [name for name in sample if name not in likely]
    known = [*likely, *(name for name in others if is_worded(sample[name]))]
    changing = [name for name in known if _changes(histories, name)]
    moving = [name for name in changing if names_arrears(name) or _moves(histories, name)]
    if moving:
        return _among(moving, likely, histories)
    counting = [name for name in others if _counts_arrears(histories, name)]
    if changing and not counting:
        return Choice((changing[0],))
    if any(map(names_arrears, likely[:1])) or (histories.gaps == 0).mean() > 0.2:
        others = []
    found = counting or [name for name in others if _is_sticky(histories, name)]
    if not found:
        return Choice(tuple(likely[:1]))
    why = "rises with the calendar" if counting else "changes now and then"
    text = (
        f"Column {quoted(found[0])} is not headed as a status, but was taken for it because it "
        f"{why} within loans; {_ADVICE}"
    )
    return Choice((found[0],), (Doubt(text, _SETTING),))


def _among(moving: list[str], likely: list[str], histories: Histories) -> Choice:
    """The first that moves. One that moves otherwise is a doubt, but for grades beside arrears."""
    chosen, rows = moving[0], histories.rows
    rivals = [name for name in moving[1:] if not _restates(rows[chosen], rows[name])]

    def is_graded(name: str) -> bool:
        return names_grades(name) or not (names_arrears(name) or worded_statuses(rows[[name]]))

    alike = [name for name in rivals if is_graded(chosen) or not is_graded(name)]
    fixed = [name for name in likely[:1] if name != chosen and names_arrears(name)]
    if alike or fixed:
        other = f"{quoted(alike[0])} changes within loans too, and differently" if alike else ""
        other = other or f"{quoted(fixed[0])} never changes within a loan"
        text = f"Column {quoted(chosen)} was taken for the status, and {other}; {_ADVICE}"
        return Choice((chosen,), (Doubt(text, _SETTING),))
    notes = (
        f"Column {quoted(name)} has moves of its own, which are not counted." for name in rivals
    )
    return Choice((chosen,), notes=tuple(notes)[:1])


def _live(cells: pd.Series) -> pd.Series:
    return each(cells, lambda text: None if is_blank(text) else text.casefold())


def _changes(histories: Histories, name: str) -> bool:
    pairs = histories.pairs(_live(histories.rows[name]))
    return bool((pairs["before"] != pairs["after"]).any())


def _moves(histories: Histories, name: str) -> bool:
    """Whether it changes in other ways than from open to closed."""
    fates = histories.fates(_live(histories.rows[name]))
    return any(
        fate.entered
        and not vocabulary.exit_named(value)
        and (band_named(value) or vocabulary.is_grade(value) or not fate.is_one_way)
        for value, fate in fates.items()
    )


def _counts_arrears(histories: Histories, name: str) -> bool:
    """Whether a number is mostly zero and never outruns the calendar, or ages day for day."""
    cells = histories.rows[name]
    if not mostly(cells, lambda text: count_in(text) is not None) or has_fractions(cells):
        return False
    numbers = each(cells, count_in).astype(float)
    in_days, pairs = bool(numbers.max() >= 28), histories.pairs(numbers)
    ageing = Ageing.of(pairs, in_days)
    is_daily = in_days and (numbers % 30 > 0).any() and (numbers == 0).any()
    is_mostly_zero = (numbers == 0).sum() > numbers.count() / 2
    return ageing.aged > 0 and ageing.is_possible and bool(is_mostly_zero or is_daily)


def _is_sticky(histories: Histories, name: str) -> bool:
    """Whether a few labels mostly stay, and change for a fair share of the loans."""
    cells = histories.rows[name]
    if cells.nunique() > MAX_STATES or not mostly(cells, lambda text: not _is_figure(text)):
        return False
    changed = histories.pairs(_live(cells)).eval("before != after")
    return len(changed) >= _FEWEST_PAIRS and 0.01 < changed.mean() < 0.8


def _is_figure(text: str) -> bool:
    """A date, an amount, or a number too large for a grade."""
    is_grade = text.isdecimal() and len(text) < 3 and int(text) < MAX_STATES
    return not is_grade and bool(re.fullmatch(r"\W*\d[\d\W]*", text))


def _restates(one: pd.Series, other: pd.Series) -> bool:
    """Whether one column tells the other, as days tell their bucket. Exits are left aside."""
    both = pd.DataFrame({"one": _live(one), "other": _live(other)}).dropna().drop_duplicates()
    both = both[~both.map(lambda text: bool(vocabulary.exit_named(text))).any(axis=1)]
    return bool(both["one"].is_unique or both["other"].is_unique)


def _is_total(cells: pd.Series, named: Sequence[str]) -> bool:
    """Whether a column holds a rate or an amount in arrears, or is one of a column per band."""

    def names_band(heading: str) -> bool:
        return bool(re.search(r"\b(30|31|60|61|90|91|120|180)\b", words(heading)))

    name = str(cells.name)
    is_one_of_many = names_band(name) and sum(map(names_band, named)) > 1
    return is_one_of_many or (has_fractions(cells) and not names_grades(name))


def _is_telling(cells: pd.Series) -> bool:
    """Not empty, a yes-or-no flag, or the two letters of a borrower's home state."""
    heading = words(str(cells.name))
    is_place = "state" in heading.split() and mostly(cells, re.compile(r"[A-Z]{2}").fullmatch)
    is_flag = re.search(r"\b(flag|ind|indicator|is)\b", heading)
    return mostly(cells, bool) and not (is_place and not is_worded(cells)) and not is_flag
