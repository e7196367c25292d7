"""A user's table, with each cell's place in the file so that a refusal can name it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from estimation.periods import is_period, parse_dates, parse_periods, quoted
from fdic_client.tables.numbers import (
    Clues,
    Mark,
    is_missing,
    parse_numbers,
    proven_mark,
    read_number,
)

_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 100


@dataclass(frozen=True, eq=False)
class RawTable:
    """Cells under a header, as the file has them. ``title`` and ``footnotes`` stood around them.

    ``row_places`` and ``column_places`` count from 0 in the file; ``turned`` means that a row of
    this table is a column of the file. ``decimal`` and ``day_first`` overrule the evidence.
    """

    name: str
    cells: pd.DataFrame
    row_places: NDArray[np.int64]
    column_places: tuple[int, ...]
    header_place: int | None = None
    sheet: str | None = None
    title: str = ""
    footnotes: tuple[str, ...] = ()
    skipped: tuple[tuple[int, str], ...] = ()
    turned: bool = False
    usual_decimal: Mark | None = None
    decimal: Mark | None = None
    day_first: bool | None = None

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.cells.columns)

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each of the first lines of text that stood among the figures."""
        return tuple(
            f"Row {place + 1}, {quoted(text)}, has no figures and was skipped."
            for place, text in self.skipped[:10]
        )

    def find(self, *names: str) -> str | None:
        """The column with the first of these names, whatever its case, spacing or punctuation."""
        known = {name_key(column): column for column in reversed(self.columns)}
        return next((known[key] for key in map(name_key, names) if key in known), None)

    def where(self, row: int | None, column: str) -> str:
        """A cell's name, as the subject of a sentence. With no row, the column's heading."""
        down = self.header_place if row is None else int(self.row_places[row])
        across = self.column_places[self.columns.index(column)]
        if self.header_place is None or down is None:
            place = "The heading" if row is None else f"Row {int(self.row_places[row]) + 1}"
            return f"{place} of column '{column}' in {self.name}"
        if self.turned:
            down, across = across, down
        sheet = f", sheet '{self.sheet}'," if self.sheet else ""
        return f"Cell {column_letters(across)}{down + 1} of {self.name}{sheet}"

    def numbers(self, column: str) -> pd.Series:
        """NaN where a figure is missing. A percent sign is dropped: see ``is_percent``."""
        return self.amounts([column])[column]

    def amounts(self, columns: Sequence[str]) -> pd.DataFrame:
        """Columns in one unit, read together: each is evidence of how the others are written."""
        rows = len(self)
        if not columns:
            return pd.DataFrame(index=self.cells.index)
        stacked = pd.concat([self.cells[column] for column in columns], ignore_index=True)
        numbers = parse_numbers(
            stacked,
            where=lambda position: self._labelled(position % rows, columns[position // rows]),
            decimal=self.decimal,
            clues=self.clues,
        )
        return pd.DataFrame(numbers.reshape(len(columns), rows).T, columns=list(columns))

    def is_percent(self, column: str) -> bool:
        return any("%" in cell for cell in self.cells[column] if isinstance(cell, str))

    def periods(self, column: str, per_year: int | None = None) -> pd.PeriodIndex:
        return parse_periods(
            self.cells[column],
            where=lambda row: self.where(row, column),
            day_first=self.day_first,
            per_year=per_year,
        )

    def dates(self, column: str) -> pd.DatetimeIndex:
        return parse_dates(
            self.cells[column], where=lambda row: self.where(row, column), day_first=self.day_first
        )

    def texts(self, column: str) -> pd.Series:
        """Trimmed text, empty where the cell is."""
        codes, distinct = pd.factorize(self.cells[column], use_na_sentinel=False)
        texts = np.array([as_text(cell) for cell in distinct], dtype=object)
        return pd.Series(texts[codes], name=column, dtype="str")

    def select(self, rows: ArrayLike) -> RawTable:
        """The rows where a mask is true."""
        mask = np.asarray(rows, dtype=bool)
        cells = self.cells[mask].reset_index(drop=True)
        return replace(self, cells=cells, row_places=self.row_places[mask])

    @property
    def has_periods_across(self) -> bool:
        return sum(map(is_period, self.columns)) >= max(2, len(self.columns) / 3)

    @property
    def stub_columns(self) -> tuple[str, ...]:
        """Where periods run across, the columns before the first of them."""
        first = next((i for i, name in enumerate(self.columns) if i and is_period(name)), 1)
        return self.columns[:first]

    @property
    def label_column(self) -> str:
        """The stub column whose words tell most rows apart."""
        return max(self.stub_columns, key=self._label_quality)

    def periods_down(self) -> RawTable:
        """This table, turned if its header holds the periods."""
        return self.turn() if self.has_periods_across else self

    def turn(self, labels: str | None = None) -> RawTable:
        """Rows as columns, named by the column ``labels``; the header becomes ``period``.

        The other columns before the first period are dropped, and so are remarks after it.
        """
        first = len(self.stub_columns)
        labels = labels or self.label_column
        kept = [name for name in self.columns[first:] if not self._is_remarks(name)]
        places = [int(place) for place in self.row_places]
        names = unique_names(["period", *self.texts(labels)], [0, *places], "Row")
        headings = np.array([[re.sub(r" \(\d+\)$", "", name) for name in kept]], dtype=object)
        body = np.concatenate([headings, self.cells[kept].to_numpy(dtype=object)]).T
        return replace(
            self,
            cells=pd.DataFrame(body, columns=names, dtype=object),
            row_places=np.array([self.column_places[self.columns.index(name)] for name in kept]),
            column_places=(self.header_place or 0, *places),
            header_place=None
            if self.header_place is None
            else self.column_places[self.columns.index(labels)],
            turned=not self.turned,
        )

    @cached_property
    def clues(self) -> Clues:
        """What the table as a whole says of its decimal mark."""
        sample = self.cells.iloc[:_SAMPLE_ROWS, :_SAMPLE_COLUMNS].to_numpy(dtype=object).T
        marked: list[str] = []
        for column in sample:
            cells = {cell for cell in column if isinstance(cell, str) and re.search("[.,]", cell)}
            # 03.2024 is a month, and no evidence of a decimal point.
            if not all(map(is_period, cells)):
                marked.extend(cells)
        return Clues(proven_mark(marked), self.usual_decimal)

    def _labelled(self, row: int, column: str) -> str:
        place = self.where(row, column)
        if self.header_place is None:
            return place
        return f"{place.removesuffix(',')} ({column[:40]})"

    def _is_remarks(self, column: str) -> bool:
        cells = (cell for cell in self.cells[column] if not is_missing(cell))
        return not is_period(column) and not any(map(read_number, cells))

    def _label_quality(self, column: str) -> tuple[int, int]:
        words = {text for text in self.texts(column) if re.search(r"[^\W\d]", text)}
        return len(words), sum(map(len, words))


def name_key(name: str) -> str:
    """A heading with no case, accents, spacing or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def as_text(cell: object) -> str:
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", cell).replace("\u200b", "").split())
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).removesuffix(" 00:00:00")


def column_letters(place: int) -> str:
    """A spreadsheet's name for the column at a place counted from 0."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(65 + place % 26)


def unique_names(headings: Sequence[str], places: Sequence[int], word: str = "Column") -> list[str]:
    """Headings made distinct: a repeat gains " (2)", and an empty one is named by its place."""
    seen: dict[str, int] = {}
    names = []
    for heading, place in zip(headings, places, strict=True):
        name = heading[:200] or f"{word} {column_letters(place) if word == 'Column' else place + 1}"
        while name in seen:
            seen[name] += 1
            name = f"{name} ({seen[name]})"
        seen[name] = 1
        names.append(name)
    return names


# Its former name.
Table = RawTable
