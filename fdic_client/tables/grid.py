"""Finding the table among a file's rows: below any title, above any footnotes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.periods import is_period, quoted
from fdic_client.limits import MAX_COLUMNS, require_cells
from fdic_client.tables.numbers import is_missing, read_number
from fdic_client.tables.table import RawTable, as_text, column_letters, unique_names

Row = Sequence[object]
Keep = Callable[[str], bool]

HEAD_ROWS = 120
_MOST_FOOTNOTES = 60
_NOTE_MARK = re.compile(r"[#*†‡¹²³]|\(?\d\) ")
_NOTE_WORD = re.compile(
    r"(sources?|notes?|quellen?|fuentes?|fonte|bron|printed|generated)\b.{0,12}:", re.IGNORECASE
)


@dataclass(frozen=True)
class Header:
    """The row of headings, counted from 0, and the text above it."""

    place: int
    headings: list[str]
    title: str


def find_header(head: Sequence[Row], name: str) -> Header:
    """The row that heads the first run of figures."""
    if max(map(len, head), default=0) > MAX_COLUMNS:
        raise InputError(
            f"{name} has more than the limit of {MAX_COLUMNS:,} columns; keep those needed."
        )
    rows = {place: [as_text(cell) for cell in row] for place, row in enumerate(head)}
    _join_years_to_quarters(rows)
    filled = {place: sum(map(bool, row)) for place, row in rows.items() if any(row)}
    widths = Counter(count for place, count in filled.items() if _has_figure(rows[place]))
    usual = max(widths, key=lambda count: count * widths[count], default=max([0, *filled.values()]))
    wide = [
        place
        for place, count in filled.items()
        if count >= max(2, 0.6 * usual) and not _is_comment(rows[place], count, usual)
    ]
    if not wide:
        raise InputError(
            f"{name} holds no table; it needs a row of headings and rows of figures, in at least "
            "two columns."
        )
    place = _best_header(wide, rows, filled)
    if place is None:
        raise InputError(
            f"Row {wide[0] + 1} of {name} holds figures, but no row of headings stands above it; "
            "add one that names each column."
        )
    above = (" ".join(filter(None, rows[earlier])) for earlier in filled if earlier < place)
    title = "\n".join(line for line in above if not line.lower().startswith("sep="))
    return Header(place, _with_upper_headings(rows, place), title)


def tabulate(
    rows: Iterable[Row], name: str, *, keep: Keep | None, max_cells: int, ragged: bool
) -> RawTable:
    """The table in these rows. Unless ``ragged``, a row with too few cells is refused."""
    rows = iter(rows)
    head = list(islice(rows, HEAD_ROWS))
    header = find_header(head, name)
    width = max(len(header.headings), 1)
    named = max(place for place, heading in enumerate(header.headings) if heading) + 1
    names = unique_names(header.headings, range(width))
    columns = [place for place in range(width) if keep is None or keep(names[place])]
    body = _Body(name, head[header.place], named, ragged)
    for place, row in enumerate(chain(head[header.place + 1 :], rows), header.place + 1):
        body.add(place, row, columns)
        require_cells(place * max(len(columns), 4), max_cells, name)
    if not body.rows:
        raise InputError(f"{name} has headings but no rows of figures below them; add the rows.")
    cells = pd.DataFrame(body.rows, columns=[names[place] for place in columns], dtype=object)
    used = [p for p in columns if header.headings[p] or any(map(as_text, cells[names[p]]))]
    return RawTable(
        name,
        cells[[names[place] for place in used]],
        np.array(body.places),
        tuple(used),
        header.place,
        title=header.title,
        footnotes=tuple(text for _, text in body.pending),
        skipped=tuple(body.skipped),
    )


class _Body:
    """The rows under a header. Lines of text wait until it is known whether figures follow."""

    def __init__(self, name: str, header: Row, named: int, ragged: bool) -> None:
        self.name, self.header, self.named, self.ragged = name, list(header), named, ragged
        self.rows: list[list[object]] = []
        self.places: list[int] = []
        self.pending: list[tuple[int, str]] = []
        self.skipped: list[tuple[int, str]] = []

    def add(self, place: int, row: Row, columns: list[int]) -> None:
        if not self._is_plainly_data(row):
            texts = [text for text in map(as_text, row) if text]
            if not texts or all(re.fullmatch(r"[-=_:+ ]{3,}", text) for text in texts):
                return
            if self._is_text(row, texts) and len(self.pending) < _MOST_FOOTNOTES:
                self.pending.append((place, " ".join(texts)))
                return
        if list(row) == self.header:
            return
        self.skipped += self.pending
        self.pending.clear()
        if len(row) != len(self.header):
            self._require_fit(place, row)
            row = [*row, *[""] * (len(self.header) - len(row))]
        self.rows.append([row[column] for column in columns])
        self.places.append(place)

    def _is_plainly_data(self, row: Row) -> bool:
        if len(row) != len(self.header):
            return False
        last = row[self.named - 1]
        return isinstance(last, float) or (
            isinstance(last, str) and last[-1:].isdigit() and last[0].isdigit()
        )

    def _is_text(self, row: Row, texts: list[str]) -> bool:
        if len(texts) == 1:
            return not is_period(texts[0])
        figures = sum(map(_is_figure, texts))
        if _NOTE_WORD.match(texts[0]) and figures < max(2, self.named - 1):
            return True
        if _NOTE_MARK.match(texts[0]) and (len(texts) < self.named or not figures):
            return True
        if not self.rows and not figures and _is_units(list(map(as_text, row))):
            return True
        is_prose = len(texts[0].split()) > 3 and not is_period(texts[0])
        if is_prose and not any(map(read_number, texts)):
            return True
        if len(row) != len(self.header):
            return figures <= is_prose
        return len(texts) <= self.named / 2 and not figures

    def _require_fit(self, place: int, row: Row) -> None:
        beyond = [i for i in range(len(self.header), len(row)) if as_text(row[i])]
        if beyond:
            raise InputError(
                f"Cell {column_letters(beyond[0])}{place + 1} of {self.name} holds "
                f"{quoted(row[beyond[0]])} but has no heading; if numbers contain the delimiter, "
                "as 1,234 does, put them in quotes or save the file as xlsx."
            )
        if len(row) < self.named and not self.ragged:
            raise InputError(
                f"Row {place + 1} of {self.name} has {len(row)} cells under {self.named} headings, "
                "so its figures could be in the wrong columns; complete the row, leaving an "
                "empty cell for anything missing."
            )


def _best_header(wide: list[int], rows: dict[int, list[str]], filled: dict[int, int]) -> int | None:
    """Of the wide rows before the figures begin, the fullest; of equals, the last."""
    candidates: list[int] = []
    for place in wide:
        row = rows[place]
        if _heads_periods(row) and not _is_row_of_amounts(place, wide, rows):
            return place
        if _is_data(row):
            if candidates:
                break
            is_title = _is_key_and_value(place, wide, rows)
            if _has_dated_heading(place, wide, rows, is_title):
                return place
            if not is_title:
                break
        else:
            candidates.append(place)
    else:
        # No row has figures, as in a tape of letter grades: the headings come first.
        return max(candidates, key=lambda place: (filled[place], -place), default=None)
    candidates = [place for place in candidates if not _is_units(rows[place])] or candidates
    if candidates and _are_captions(rows[candidates[-1]], candidates, rows):
        candidates.pop()
    return max(candidates, key=lambda place: (filled[place], place), default=None)


def _is_figure(text: str) -> bool:
    return not is_missing(text) and (read_number(text) is not None or is_period(text))


def _has_figure(row: list[str]) -> bool:
    return any(map(_is_figure, row))


def _is_data(row: list[str]) -> bool:
    texts = [text for text in row if text]
    if texts[0].endswith(":"):
        return False
    # Rating grades head their columns as 1, 2, 3 and so on, and buckets as 0, 30, 60.
    numbers = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 4]
    steps = set(np.diff(numbers).tolist())
    is_scale = len(numbers) > 1 and steps in ({1}, {-1}, {30}) and min(numbers) in (0, 1, 30)
    figures = sum(map(_is_figure, texts))
    is_scale = is_scale or texts[0].lower() in ("period", "date", "quarter", "month", "year")
    if is_scale and figures == len(numbers) and not _is_figure(texts[0]):
        return False
    return figures > 0


def _heads_periods(row: list[str]) -> bool:
    figures = [text for text in row if _is_figure(text)]
    is_labelled = not _is_figure(row[0])
    return is_labelled and len(figures) >= 2 and sum(map(is_period, figures)) > 0.7 * len(figures)


def _is_row_of_amounts(place: int, wide: list[int], rows: dict[int, list[str]]) -> bool:
    """Whether what look like periods across are a row of data under headings of its own."""
    earlier = [other for other in wide if other < place]
    return bool(earlier) and sum(map(bool, rows[earlier[-1]])) >= sum(map(bool, rows[place]))


def _is_key_and_value(place: int, wide: list[int], rows: dict[int, list[str]]) -> bool:
    """Whether a row with a figure is part of a title, since headings still follow."""
    later = [rows[other] for other in wide if other > place][:5]
    return any(not _is_data(row) or _heads_periods(row) for row in later[:-1]) and (
        sum(map(_is_figure, rows[place])) == 1
    )


def _has_dated_heading(
    place: int, wide: list[int], rows: dict[int, list[str]], may_be_title: bool
) -> bool:
    """Whether a row of words and one date is headings: no row below has its figures as it does."""

    def figure_places(row: list[str]) -> list[int]:
        return [column for column, text in enumerate(row) if _is_figure(text)]

    row, dated = rows[place], figure_places(rows[place])
    if len(dated) != 1 or not is_period(row[dated[0]]) or sum(not is_missing(t) for t in row) < 3:
        return False
    below = [figure_places(rows[other]) for other in wide if other > place]
    return bool(below) and dated not in below and not (may_be_title and any(below))


def _is_comment(row: list[str], count: int, usual: int) -> bool:
    return row[0].startswith("#") and count < usual


def _is_units(row: list[str]) -> bool:
    texts = [text for text in row[1:] if text]
    return len(texts) > 1 and len(set(texts)) <= len(texts) / 2


def _are_captions(row: list[str], candidates: list[int], rows: dict[int, list[str]]) -> bool:
    """Whether the row above already names the columns, as codes with captions under them do."""
    return len(candidates) > 1 and all(rows[candidates[-2]]) and not all(row)


def _with_upper_headings(rows: dict[int, list[str]], place: int) -> list[str]:
    """A heading merged over two rows is stored in the upper one."""
    above = rows.get(place - 1, [])
    if sum(map(bool, above)) < 2 or len(above) != len(rows[place]):
        return rows[place]
    return [heading or upper for heading, upper in zip(rows[place], above, strict=True)]


def _join_years_to_quarters(rows: dict[int, list[str]]) -> None:
    """Make one header of a row of years, perhaps merged, above a row of Q1 to Q4."""
    for place in list(rows)[1:20]:
        row, above = rows[place], rows[place - 1]
        quarters = [i for i, text in enumerate(row) if re.fullmatch("[QqTt][1-4]", text)]
        if len(quarters) < 2 or len(above) <= quarters[0] or not is_period(above[quarters[0]]):
            continue
        year = ""
        for index in quarters:
            year = (above[index] if index < len(above) else "") or year
            row[index] = f"{year} {row[index]}"
        rows[place - 1] = []
        return
