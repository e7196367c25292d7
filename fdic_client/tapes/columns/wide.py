"""Tapes with a column for each period, headed like "2024-01", "DPD Jan 2024" or "status_3"."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from estimation.errors import InputError
from estimation.periods import is_period
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.columns.mapping import AMOUNTS, Columns
from fdic_client.tapes.values.dates import read_calendar
from fdic_client.tapes.values.vocabulary import words

_PIECE = re.compile(r"[^\W\d_]+|\d+")
_LONGEST_DATE = 6
_NUMBER = re.compile(r"\d{1,3}")
_BARE_STEMS = {"", "m", "t", "s", "p", "month", "mth", "period", "mob", "pay"}


def split_heading(heading: str) -> tuple[str, str] | None:
    """What a column holds, and its date or number; None if the heading has neither."""
    pieces = list(_PIECE.finditer(heading))
    for length in range(min(len(pieces), _LONGEST_DATE), 0, -1):
        for first, last in zip(pieces, pieces[length - 1 :], strict=False):
            date = heading[first.start() : last.end()].replace("_", "-")
            if is_period(date):
                return words(f"{heading[: first.start()]} {heading[last.end() :]}"), date
    numbers = [piece for piece in pieces if _NUMBER.fullmatch(piece[0])]
    if len(numbers) != 1:
        return None
    return words(f"{heading[: numbers[0].start()]} {heading[numbers[0].end() :]}"), numbers[0][0]


def names_statuses(stem: str) -> bool:
    """Whether what is left of a heading without its period is a word for a status, or nothing."""
    return stem in _BARE_STEMS or bool(headed_as("status", [stem]))


def period_columns(
    headings: Sequence[str], are_statuses: Callable[[list[str]], bool] = lambda names: False
) -> Columns:
    """The series of columns for each role, oldest first. Empty if there is none of statuses.

    A series under an unknown name counts if, by their values, its columns ``are_statuses``.
    """
    by_stem: dict[str, dict[str, str]] = defaultdict(dict)
    for heading in headings:
        if split := split_heading(heading):
            by_stem[split[0]][heading] = split[1]
    series = {stem: ordered for stem, dated in by_stem.items() if (ordered := _in_order(dated))}
    stems = list(series)
    roles = {role: headed_as(role, stems) for role in (*AMOUNTS, "exit")}
    statuses = headed_as("status", stems) or list(filter(names_statuses, stems))
    statuses = statuses or [stem for stem in stems if are_statuses(list(series[stem]))]
    if not statuses:
        return {}
    status = series[statuses[0]]
    columns = {"status": status}
    for role, candidates in roles.items():
        alike = [series[stem] for stem in candidates if len(series[stem]) == len(status)]
        columns[role] = alike[0] if alike and alike[0] != status else ()
    return columns


def _in_order(dated: dict[str, str]) -> tuple[str, ...]:
    """The headings by date; none if they are not a series, as "DPD 30" and "DPD 60" are not."""
    dates = list(dated.values())
    if len(dates) < 2:
        return ()
    try:
        calendar = read_calendar(dates, lambda _: "A heading")
    except InputError:
        # Kept as they stand, so that the refusal comes with the heading's name when it is read.
        return tuple(dated) if all(map(is_period, dates)) else ()
    if calendar.first_number is not None and len(calendar.periods) > 2 * len(dates):
        return ()
    return tuple(heading for _, heading in sorted(zip(calendar.ranks, dated, strict=True)))
