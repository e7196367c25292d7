"""Any arrangement of a table, brought to one: a row for each period, a column for each figure."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from estimation.book_periods import period_numbers, read_periods
from estimation.doubts import Remarks
from estimation.errors import AmbiguityError, InputError
from estimation.limits import MAX_PERIODS, require_within
from estimation.periods import is_period, quoted
from estimation.states import plain_words
from fdic_client.categories import CATEGORIES, category_label
from fdic_client.own_files.headings import COUNT, RATE, is_other_quantity, rank, says
from fdic_client.own_files.mapping import ColumnMapping
from fdic_client.own_files.order import grade_order
from fdic_client.tables import RawTable
from fdic_client.tables.numbers import is_missing, read_number
from fdic_client.tables.table import as_text, name_key, unique_names

PERIOD = "period"
MAX_FIGURES = 200

_PERIOD_WORDS = re.compile(
    r"\b(period\w*|dates?|quarters?|qtr|months?|years?|as of|as at|time|repdte|datum|stichtag"
    r"|quartal|monat|jahr|fecha|trimestre|mois|mes|annee|ano|anno|data|fy)\b"
)
_YEARS = ("year", "yr", "jahr", "annee", "ano", "anno", "jaar", "rok")
_QUARTERS = ("quarter", "qtr", "q", "quartal", "trimestre", "kwartaal")
_MONTHS = ("month", "monat", "mois", "mes", "mese", "maand")
_HALVES = ("half", "half year", "semester", "semestre", "halbjahr")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|avg|mean|median|change)\b.*")
_CERT = ("cert", "certificate", "fdic certificate", "bank id", "lender", "id")
_CATEGORY = ("category", "loan type", "portfolio", "segment", "product", "sector")
_STATE_NOUNS = "state|stage|grade|rating|bucket|status|class|classification|stufe|klasse|etapa"
_STATE_HEADING = re.compile(rf"(ifrs9|loan|risk|credit|delinquency)?({_STATE_NOUNS})")
_SHORTENED = re.compile(r"\W?[\d.,]+ ?(k|m|mn|bn)", re.IGNORECASE)
_SAMPLE = 400


@dataclass(frozen=True, eq=False)
class _Pivoted(RawTable):
    """A long table made wide. ``origins`` maps a row's place and a column to the cell's name."""

    origins: dict[tuple[int | None, str], str] = field(default_factory=dict)

    def where(self, row: int | None, column: str) -> str:
        place = None if row is None else int(self.row_places[row])
        return self.origins.get((place, column), f"The figure for '{column}' in {self.name}")


def guess_shape(table: RawTable, given: ColumnMapping) -> ColumnMapping:
    """The mapping with its layout, and the columns that the layout needs, filled in."""
    most = MAX_FIGURES + (MAX_PERIODS if table.has_periods_across else 1)
    require_within(len(table.columns), most, f"columns in {table.name}")
    _require_columns(table, given)
    period = given.period or _period_column(table)
    is_across = table.has_periods_across and not (period and _PERIOD_WORDS.search(period.lower()))
    if given.layout == "across" or (given.layout is None and is_across):
        return given.changed(
            layout="across", period=None, labels=given.labels or table.label_column
        )
    if period is None:
        return given.changed(layout=given.layout or "down")
    others = [column for column in table.columns if column != period]
    labels = given.labels or _state_column(table, others)
    if labels is None and given.layout != "long":
        return given.changed(layout="down", period=period)
    figures = [
        c for c in others if c != labels and is_numeric(table, c) and not is_other_quantity(c)
    ]
    amounts = [c for c in figures if not says(COUNT, c) and not says(RATE, c)] or figures
    repeats = _period_cells(table, period).duplicated().mean() > 0.4
    is_long = labels and repeats and len(amounts) == 1 and _are_states(table, labels, figures)
    if given.layout == "long" or (given.layout is None and is_long):
        chosen = given.amounts or next(iter(amounts), None)
        return given.changed(layout="long", period=period, labels=labels, amounts=chosen)
    return given.changed(layout="down", period=period)


def books_in(table: RawTable, mapping: ColumnMapping) -> dict[str, list[str]]:
    """The columns that tell several books in one table apart, with their values."""
    if mapping.layout == "across":
        columns = list(table.stub_columns)
        key = table.cells[[mapping.labels or table.label_column]]
    elif mapping.period:
        columns = list(table.columns)
        key = _period_cells(table, mapping.period).to_frame(mapping.period)
        if mapping.layout == "long" and mapping.labels:
            key[mapping.labels] = table.cells[mapping.labels]
    else:
        return {}
    repeats = key.duplicated().sum()
    found = {}
    for column in [column for column in columns if column not in key] if repeats else []:
        if (
            mapping.layout != "across"
            and is_numeric(table, column)
            and column != table.find(*_CERT)
        ):
            continue
        values = _filled_down(table.texts(column))
        if key.assign(**{column: values}).duplicated().sum() < repeats and values.nunique() > 1:
            found[column] = [value for value in values.unique() if value]
    return found


def choose_book(
    table: RawTable, mapping: ColumnMapping, category: str, cert: int | None
) -> RawTable:
    """The rows of the one book that was asked for."""
    wanted = [(column, [value]) for column, value in mapping.only]
    if cert is not None:
        wanted.append((table.find(*_CERT) or "cert", [str(cert)]))
    column = table.find(*_CATEGORY)
    is_open = column is not None and column not in dict(mapping.only)
    has_total = is_open and "total" in map(name_key, table.texts(str(column)).unique())
    is_asked = category != "total" and loan_type_column(table)
    if is_asked or (has_total and column in books_in(table, mapping)):
        wanted.append((str(column), [category, category_label(category)]))
    for column, names in wanted:
        if column not in table.columns:
            raise InputError(
                f"{table.name} has no '{column}' column to find {quoted(names[0])} in; leave that "
                "choice out to read the file as one book."
            )
        values = _filled_down(table.texts(column))
        found = values.map(name_key).isin([name_key(name) for name in names])
        if not found.any():
            raise InputError(
                f"{table.name} has no rows for {quoted(names[0])} in its column {quoted(column)}; "
                f"choose from: {_some(list(values.unique()))}."
            )
        table = table.select(found)
    for column, values_found in books_in(table, mapping).items():
        figures = [c for c in table.columns if c != mapping.period and is_numeric(table, c)]
        if mapping.layout == "down" and len(figures) == 1:
            raise AmbiguityError(
                f"{table.where(None, column)} heads {quoted(column)} ({_some(values_found)}), "
                "which could be states or separate books; if they are states, head it 'state'.",
                "layout",
            )
        raise AmbiguityError(
            f"{table.name} holds several books, told apart by its column {quoted(column)} "
            f"({_some(values_found)}); keep only the rows of one.",
            "only",
        )
    return table


def arrange(table: RawTable, mapping: ColumnMapping) -> RawTable:
    """The table with its periods down a column called ``period``."""
    if mapping.layout == "across":
        require_within(len(table), MAX_FIGURES, f"rows under the periods of {table.name}")
        table = table.turn(mapping.labels)
    elif mapping.period is None:
        raise InputError(
            f"{table.name} has no column or row of periods; add a column headed 'period' with "
            "entries like 2024Q1, 2024-03 or 2024-03-31."
        )
    else:
        table = _with_period(table, mapping.period, fill_down=mapping.layout == "long")
    if mapping.layout == "long":
        table = _pivot(table, mapping)
    is_summary = [bool(_SUMMARY.fullmatch(plain_words(text))) for text in table.texts(PERIOD)]
    table = table.select(~np.array(is_summary))
    require_within(len(table), MAX_PERIODS, f"periods in {table.name}")
    require_within(len(table.columns) - 1, MAX_FIGURES, f"columns of figures in {table.name}")
    return table


def periods_of(table: RawTable, mapping: ColumnMapping, remarks: Remarks) -> pd.PeriodIndex:
    """The period of each row of an arranged table."""
    return read_periods(
        table.cells[PERIOD].rename(mapping.period),
        remarks,
        where=lambda row: table.where(row, PERIOD),
        day_first=table.day_first,
        length=mapping.period_length,
    )


def is_numeric(table: RawTable, column: str) -> bool:
    """Whether a column is meant to hold figures. A typo in it does not make it text."""
    cells = [cell for cell in table.cells[column].iloc[:_SAMPLE].tolist() if not is_missing(cell)]
    figures = sum(bool(read_number(cell) or _SHORTENED.fullmatch(str(cell))) for cell in cells)
    return figures >= 0.3 * len(cells)


def require_column(table: RawTable, column: str) -> None:
    if column not in table.columns:
        raise InputError(
            f"{table.name} has no column {quoted(column)}; choose from: {_some(table.columns)}."
        )


def loan_type_column(table: RawTable) -> str | None:
    """The column by which a loan type picks rows. Without one, it only says what the book is."""
    column = table.find(*_CATEGORY)
    values = {name_key(text) for text in table.texts(column).unique() if text} if column else set()
    known = {name_key(name) for key in CATEGORIES for name in (key, category_label(key))}
    return column if len(values) > 1 or values & known - {"total"} else None


def _require_columns(table: RawTable, mapping: ColumnMapping) -> None:
    for column in filter(None, (mapping.period, mapping.labels, mapping.amounts)):
        require_column(table, column)


def _period_column(table: RawTable) -> str | None:
    def score(column: str) -> float:
        cells = table.cells[column].iloc[:_SAMPLE]
        texts = [text for text in map(as_text, cells) if text]
        share = sum(map(is_period, texts)) / max(len(texts), 1)
        is_named = bool(_PERIOD_WORDS.search(plain_words(column)))
        # Balances can look like years or Excel dates; a heading or first place must vouch for them.
        is_bare = all(text.isdigit() and len(text) < 8 for text in texts)
        if share < 0.5 or (is_bare and not is_named and column != table.columns[0]):
            is_counted = column == table.columns[0] and period_numbers(texts) is not None
            return 0.1 * ((is_named or is_counted) and not rank(column))
        return 1 + is_named + len(set(texts)) / len(cells)

    if (named := table.find(PERIOD)) and (score(named) >= 1 or not table.has_periods_across):
        return named
    if _year_and_part(table):
        return table.find(*_YEARS)
    scores = {column: score(column) for column in table.columns[:MAX_FIGURES]}
    best = max(scores, key=scores.__getitem__, default=None)
    least = 1 if table.has_periods_across else 0.1
    return best if best and scores[best] >= least else None


def _year_and_part(table: RawTable) -> str | None:
    """The column of bare quarters or months that goes with a column of years."""
    part = table.find(*_QUARTERS, *_MONTHS, *_HALVES)
    return part if part and table.find(*_YEARS) and not is_period(table.cells[part][0]) else None


def _period_cells(table: RawTable, column: str) -> pd.Series:
    part = _year_and_part(table)
    if not part or column != table.find(*_YEARS):
        return table.cells[column]
    letter = "Q" if table.find(*_QUARTERS) else "M" if table.find(*_MONTHS) else "H"
    parts = table.texts(part).map(lambda text: letter + text if text.isdigit() else text)
    return _filled_down(table.texts(column)) + " " + parts


def _with_period(table: RawTable, column: str, fill_down: bool) -> RawTable:
    cells = table.cells.assign(**{column: _period_cells(table, column)})
    if fill_down:
        cells[column] = cells[column].mask(table.texts(column) == "").ffill()
    names = [PERIOD if n == column else f"{n} (2)" if n == PERIOD else n for n in table.columns]
    return replace(table, cells=cells.set_axis(names, axis="columns"))


def _state_column(table: RawTable, columns: list[str]) -> str | None:
    """The column whose values read most like the names of states."""
    named = next((column for column in columns if _STATE_HEADING.fullmatch(name_key(column))), None)
    scores = {}
    for column in columns[:MAX_FIGURES]:
        values = set(table.texts(column).iloc[:_SAMPLE]) - {""}
        if len(values) > 1 and (column == named or not is_numeric(table, column)):
            scores[column] = (sum(map(bool, map(rank, values))) / len(values), column == named)
    return max(scores, key=scores.__getitem__, default=None)


def _are_states(table: RawTable, labels: str, figures: list[str]) -> bool:
    """Whether a column's values are states, rather than the names of banks or pools."""
    values = sorted(set(table.texts(labels).iloc[:_SAMPLE]) - {""})
    if _STATE_HEADING.fullmatch(name_key(labels)) or grade_order(values):
        return True
    return sum(map(bool, map(rank, values))) >= 2 and not any(map(rank, figures))


def _pivot(table: RawTable, mapping: ColumnMapping) -> RawTable:
    if (
        not mapping.labels
        or not mapping.amounts
        or mapping.period in (mapping.labels, mapping.amounts)
    ):
        raise InputError("Choose three different columns for the periods, states and figures.")
    labels = table.texts(mapping.labels)
    if labels.str.isdigit().all():
        labels = f"{mapping.labels} " + labels
    rows, periods = pd.factorize(table.cells[PERIOD], use_na_sentinel=False)
    columns, distinct = pd.factorize(labels.str.casefold())
    require_within(len(periods), MAX_PERIODS, f"periods in {table.name}")
    require_within(len(distinct), MAX_FIGURES, f"values in the column {quoted(mapping.labels)}")
    spelled = labels[~labels.str.casefold().duplicated()]
    names = unique_names([PERIOD, *spelled], range(len(distinct) + 1))
    cells = np.full((len(periods), len(names)), "", dtype=object)
    cells[:, 0] = list(periods)
    origins: dict[tuple[int | None, str], str] = {}
    amounts = table.cells[mapping.amounts].tolist()
    for position, (row, column) in enumerate(zip(rows, columns + 1, strict=True)):
        if (row, names[column]) in origins or not labels[position]:
            problem = f"repeats {quoted(names[column])}" if labels[position] else "names no state"
            raise InputError(
                f"{table.where(position, mapping.labels)} {problem} for {quoted(periods[row])}; "
                "give one row for each period and state."
            )
        cells[row, column] = amounts[position]
        origins[row, names[column]] = table.where(position, mapping.amounts)
        origins.setdefault((row, PERIOD), table.where(position, PERIOD))
        origins.setdefault((None, names[column]), table.where(position, mapping.labels))
    kept = {name: getattr(table, name) for name in table.__dataclass_fields__}
    kept |= {
        "cells": pd.DataFrame(cells, columns=names, dtype=object),
        "row_places": np.arange(len(periods)),
        "column_places": tuple(range(len(names))),
    }
    return _Pivoted(**kept, origins=origins)


def _filled_down(texts: pd.Series) -> pd.Series:
    """A merged cell holds its text in its first row only."""
    return texts.mask(texts == "").ffill().fillna("")


def _some(values: Sequence[str]) -> str:
    return ", ".join(value[:40] for value in values[:6]) + (" and others" if values[6:] else "")
