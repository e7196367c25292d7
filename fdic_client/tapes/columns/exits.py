"""Which columns say that a loan has left: by their headings, or by what the loan does next."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation import vocabulary
from estimation.doubts import Doubt
from estimation.periods import quoted
from estimation.states import OTHER_EXIT, REPAID
from fdic_client.tables.numbers import is_missing, read_number
from fdic_client.tapes.columns.cells import amounts, calendar_of, each, mostly, passing
from fdic_client.tapes.columns.headings import headed_as, names_arrears
from fdic_client.tapes.columns.statuses import Choice
from fdic_client.tapes.evidence import Histories
from fdic_client.tapes.values.dates import is_date
from fdic_client.tapes.values.vocabulary import (
    band_named,
    exit_named,
    is_blank,
    is_set,
    is_state,
    is_still_open,
    words,
)

_SETTING = "column:exit"
_MOST_LABELS = 12
_LARGEST_CODE = 99
_NO_EVENT = r"\b(penalty|ever|next|fees?|rate|ratio|prob\w*|score|price|proceeds|costs?|type)\b"


@dataclass(frozen=True)
class _Departures:
    """Of the loans that a column marks, ``left`` by no other column, how many bear that out.

    ``proven``: their rows stop, or their balance or arrears vanish. ``went_on``: they owe or move
    as before. ``from_start``: they are marked on every row.
    """

    marked: int
    left: int
    proven: int
    went_on: int
    from_start: int

    @property
    def is_consistent(self) -> bool:
        return self.left > 0 and max(self.went_on, self.from_start / 2) <= 0.2 * self.left


def choose_exits(
    sample: pd.DataFrame, histories: Histories, status: Sequence[str], balance: Sequence[str]
) -> Choice:
    """A column of exit codes, and any flag, amount, date or second status that adds to it."""
    chosen = headed_as("exit", list(sample.columns))[:1]
    chosen = [name for name in chosen if not holds_dates(sample[name])]
    if not (status and histories.goes_on.any()):
        likely = (name for name in sample if _is_flag(sample[name]) or _is_status(sample[name]))
        return Choice(tuple(chosen or likely))
    if list(sample) == chosen:
        return Choice(tuple(chosen))
    rows, doubts = histories.rows, []
    labels = rows[status[0]].unique()
    ended = {*filter(exit_named, labels), *vocabulary.default_grades(labels)}
    gone = passing(rows[status[0]], ended.__contains__)
    for name in chosen:
        gone = gone | ~passing(rows[name], is_still_open)
    # Columns that name their exit come first, and leave nothing to guess from those that agree.
    named = [name for name in sample.columns.drop(chosen) if _is_named(rows[name])]
    others = [name for name in sample.columns.drop([*chosen, *named]) if not names_arrears(name)]
    for name in (*named, *others):
        marks, is_named = _marks(histories, name), name in named
        if not (is_named or marks.any()):
            continue
        found = _departures(histories, marks, histories.since(gone), status[0])
        is_vague = marks & passing(rows[status[0]], _is_vague)
        if is_named and is_vague.any() and not found.left:
            chosen.append(name)
        elif not (found.left or (is_named and not found.marked and not chosen)):
            continue
        elif is_named and _is_usable(rows[name], found, bool(balance)):
            chosen.append(name)
            gone = gone | marks
        elif found.is_consistent and (found.proven >= found.left / 2 or _is_headed(name)):
            chosen.append(name)
            gone = gone | marks
            doubts.append(_taken(name, rows[name][marks]))
        elif is_named or (found.is_consistent and found.proven > 1):
            doubts.append(_unused(name))
    unused = [name for name in named if _ends_after_last_row(histories, name, gone)]
    return Choice(tuple(chosen), tuple(dict.fromkeys([*doubts, *map(_unused, unused)])))


def exit_amounts(
    sample: pd.DataFrame, histories: Histories, exits: Sequence[str]
) -> dict[str, bool]:
    """The exit columns that hold amounts, and whether any loan goes on owing after one."""
    found = {}
    for name in exits:
        if _holds_amounts(sample[name]):
            marks = _marks(histories, name)
            owing = histories.since(marks) & (histories.balances > 0) & histories.goes_on
            found[name] = bool(owing.any()) or not marks.any() or _is_repayment(name)
    return found


def holds_dates(cells: pd.Series) -> bool:
    """Whether an exit column gives the day of leaving. An amount such as 2019 is no year."""
    is_headed = bool(re.search(r"\b(date|dt|month|fecha|data)\b|datum", words(str(cells.name))))
    return mostly(cells, lambda text: is_date(text) and (is_headed or not read_number(text)))


def _holds_amounts(cells: pd.Series) -> bool:
    if holds_dates(cells) or not mostly(cells, read_number):
        return False
    sizes, heading = np.nan_to_num(abs(amounts(cells))), words(str(cells.name))
    if re.search(r"\b(amount|amt|principal|balance|upb)\b(?! (code|cd))", heading):
        return not headed_as("exit", [str(cells.name)])
    is_coded = bool(headed_as("exit", [str(cells.name)]))
    is_large = sizes.max() > (1 if exit_named(heading) else _LARGEST_CODE)
    return not is_coded and bool(is_large or (sizes % 1 > 0).any())


def _is_repayment(name: str) -> bool:
    return exit_named(name) == REPAID


def _is_vague(label: str) -> bool:
    return exit_named(label) == OTHER_EXIT


def _is_headed(name: str) -> bool:
    return bool(headed_as("status", [name]) or headed_as("exit", [name]))


def _is_named(cells: pd.Series) -> bool:
    """Whether the heading or some value names an exit."""
    name = str(cells.name)
    if exit_named(name) or re.search(r"\bdefault(ed)?\b", words(name)):
        is_figure = _is_flag(cells) or holds_dates(cells) or _holds_amounts(cells)
        return is_figure and not re.search(_NO_EVENT, words(name)) and _is_sparse(cells)
    labels = cells.unique()
    return len(labels) <= _MOST_LABELS and any(map(_is_exit_word, labels))


def _is_exit_word(label: str) -> bool:
    return bool(exit_named(label)) and not (
        vocabulary.is_code(label) or vocabulary.is_unrated(label)
    )


def _is_sparse(cells: pd.Series) -> bool:
    """What is paid in every period is no exit, whatever its heading."""
    return not _is_repayment(str(cells.name)) or passing(cells, is_still_open).mean() >= 0.5


def _is_flag(cells: pd.Series) -> bool:
    name = str(cells.name)
    is_headed = exit_named(name) or "default" in name.lower()
    if not is_headed or re.search(rf"{_NO_EVENT}|\b(amount|amt|date)\b", words(name)):
        return False
    return all(is_set(text) or is_still_open(text) for text in cells.unique())


def _is_status(cells: pd.Series) -> bool:
    is_headed = re.search(r"status|state", str(cells.name), re.IGNORECASE)
    is_known = mostly(cells, lambda text: is_state(text) or is_still_open(text))
    return bool(is_headed) and is_known and not mostly(cells, read_number)


def _is_usable(cells: pd.Series, found: _Departures, has_balance: bool) -> bool:
    """A loan may be in default for a time, and an outcome on every row dates nothing."""
    if "default" in str(cells.name).lower() and not exit_named(str(cells.name)):
        return found.is_consistent and found.proven >= found.left / 2
    return found.from_start <= found.left / 2 or (has_balance and _holds_amounts(cells))


def _marks(histories: Histories, name: str) -> np.ndarray:
    """The rows on which a column could be saying that the loan has left."""
    cells = histories.rows[name]
    if holds_dates(cells):
        return _months_in(cells) <= histories.months
    if mostly(cells, read_number) and (cells.nunique() > _MOST_LABELS or _holds_amounts(cells)):
        return abs(amounts(cells)) > 0
    if not 0 < cells.nunique() <= _MOST_LABELS:
        return np.zeros(len(cells), dtype=bool)
    usual = cells[histories.is_first].mode()[0]
    fates = histories.fates(each(cells, lambda text: "" if is_still_open(text) else text))
    # A countdown, such as the remaining term, never returns to a value either.
    is_steady = 2 * sum(fate.stayed for fate in fates.values()) >= sum(
        fate.left for fate in fates.values()
    )

    def is_exit(label: str) -> bool:
        is_band = band_named(label) and not label.isdecimal()
        if is_still_open(label) or is_band or _is_exit_word(label):
            return _is_exit_word(label)
        is_grade = vocabulary.is_grade(label) and not vocabulary.is_default(label)
        is_event = is_blank(usual) or (is_still_open(usual) and is_set(label))
        return is_event or (
            is_steady and label != usual and not is_grade and fates[label].is_one_way
        )

    return passing(cells, is_exit)


def _months_in(cells: pd.Series) -> np.ndarray:
    months = np.full(len(cells), np.inf)
    if found := calendar_of(cells.where(passing(cells, is_date), "")):
        months[found[0]] = found[1].months
    return months


def _departures(
    histories: Histories, marks: np.ndarray, gone: np.ndarray, status: str
) -> _Departures:
    since, balances = histories.since(marks), histories.balances
    first = marks & (histories.is_first | ~np.roll(since, 1))
    left = first & ~gone & ~(np.roll(gone, -1) & histories.goes_on)
    states = histories.rows[status]
    is_behind = ~passing(states, lambda text: is_still_open(text) or is_missing(text))
    moves = (states != states.shift()).to_numpy() & is_behind
    lives = since & ~first & ((balances > 0) | (np.isnan(balances) & moves))
    went_on = np.isin(histories.loans, histories.loans[lives])
    was_owing = ~histories.is_first & (np.roll(balances, 1) > 0)
    is_reset = ~histories.is_first & np.roll(is_behind, 1) & ~is_behind & ~(balances > 0)
    is_proven = histories.ends_early | (was_owing & (balances == 0)) | is_reset
    facts = (is_proven, went_on, histories.is_first & histories.goes_on)
    return _Departures(int(first.sum()), int(left.sum()), *(int((left & f).sum()) for f in facts))


def _ends_after_last_row(histories: Histories, name: str, gone: np.ndarray) -> bool:
    """Whether a column dates exits that no row reaches, so that the loans only vanish."""
    cells = histories.rows[name]
    if not holds_dates(cells):
        return False
    months = _months_in(cells)
    is_later = (months > histories.months) & (months <= histories.months.max())
    return bool((is_later & histories.ends_early & ~histories.since(gone)).any())


def _taken(name: str, marked: pd.Series) -> Doubt:
    text = (
        f"Column {quoted(name)} was taken to say that a loan has left, because loans stop moving "
        f"once it holds a value such as {quoted(marked.iloc[0])}; if not, choose the exit's "
        "column or none (--column exit=NAME)."
    )
    return Doubt(text, _SETTING)


def _unused(name: str) -> Doubt:
    text = (
        f"Column {quoted(name)} looks like an exit, but not every loan that it marks could be "
        "counted as leaving; fill it only on a row for the period in which the loan leaves, and "
        "choose it (--column exit=NAME)."
    )
    return Doubt(text, _SETTING)
