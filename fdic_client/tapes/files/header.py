"""Where a tape's rows begin, what its columns are called, and the date in its name."""

import re
from collections.abc import Sequence

from estimation.errors import InputError
from estimation.periods import is_period
from fdic_client.tables.grid import find_header
from fdic_client.tables.table import as_text, unique_names
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.columns.layouts import field_name, is_headerless, is_origination_file
from fdic_client.tapes.columns.wide import split_heading
from fdic_client.tapes.values.dates import is_date

Row = Sequence[str]

_MOST_TITLE_ROWS = 10
_LONGEST_NAME = 200


def find_headings(head: Sequence[Row], name: str) -> tuple[int, list[str]]:
    """The number of rows above the first loan's, and a distinct name for each column."""
    for place, row in enumerate(head[:_MOST_TITLE_ROWS]):
        if is_origination_file(row):
            raise InputError(
                f"{name} is Freddie Mac's origination file, which has no monthly statuses; give "
                "its performance file, or the two zipped together."
            )
        if is_headerless(row):
            if place and len(head[place - 1]) == len(row) and all(head[place - 1][1:9]):
                break
            return place, [field_name(field + 1) for field in range(len(row))]
    header = find_header(head, name)
    place, headings = header.place, header.headings
    # In other tables a row such as "A1, 1, 0" heads grades or buckets. Here it is a loan's.
    if not _names_roles(headings) and not any(map(is_period, headings)):
        above = {at: list(map(as_text, row)) for at, row in enumerate(head[:place])}
        named = (at for at, row in above.items() if len(row) == len(headings) and all(row))
        place = next((at for at in named if _names_roles(above[at])), place)
        headings = above.get(place, headings)
    return place + 1, unique_names(headings, range(len(headings)))


def date_in(*names: str) -> str | None:
    """The first date in a sheet's name, a file's name or a title; failing one, as in "month 3"."""
    stems = [re.sub(r"(\.[A-Za-z]{2,7})+$", "", name[:_LONGEST_NAME]) for name in names]
    splits = [split for stem in stems if (split := split_heading(stem))]
    dates = [date for _, date in splits if is_date(date)]
    dates += [
        date for stem in stems for date in re.findall(r"(?<!\d)\d{6}(?!\d)", stem) if is_date(date)
    ]
    dates += [number for rest, number in splits if re.search(r"\b(m|month|period|t)$", rest)]
    return dates[0] if dates else None


def _names_roles(headings: list[str]) -> bool:
    return any(headed_as(role, headings) for role in ("loan", "date", "status"))
