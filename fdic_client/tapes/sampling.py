"""Whole histories of some of a tape's loans. Its first rows may all be of one month."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fdic_client.tables.numbers import read_number
from fdic_client.tapes.columns.cells import amounts, mostly
from fdic_client.tapes.columns.headings import headed_as, names_arrears
from fdic_client.tapes.columns.mapping import NAME_DATE, TapeMapping
from fdic_client.tapes.files.parts import Part

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_MOST_CELLS = 600_000


def leaves_questions(sample: pd.DataFrame, guess: TapeMapping) -> bool:
    """Whether a column that has no role could be a better date or status, or an exit."""
    if guess.layout or guess.is_wide or not guess["loan"]:
        return False
    used = {NAME_DATE, *(name for role in guess.roles for name in guess[role])}
    spare = [name for name in sample if name not in used]
    has_coded_exit = bool(headed_as("exit", list(guess["exit"])))
    if guess.missing or guess.looks_back or guess.doubts or (guess["exit"] and not has_coded_exit):
        return True
    # A file for each month may have a date of each loan's own, and the month only in its name.
    if NAME_DATE in sample and not sample.duplicated(list(guess["loan"])).any():
        return sample[guess["date"][0]].nunique() > 1 or bool(spare)
    if has_coded_exit and names_arrears(guess["status"][0]):
        return any(map(names_arrears, spare))
    return any(headed_as("date", [name]) or not _is_measure(sample[name]) for name in spare)


def whole_histories(
    database: DuckDBPyConnection, parts: Sequence[Part], loan: str, folder: Path
) -> pd.DataFrame:
    """Every row of as many loans as make a sample, in the columns that all the parts have."""
    import duckdb

    headings = [name for name in parts[0].columns if all(name in part.columns for part in parts)]
    rows, room = (
        sum(part.length or len(part.sample) for part in parts),
        _MOST_CELLS // len(headings),
    )
    if rows <= room and not any(part.length for part in parts):
        return pd.concat([part.sample[headings] for part in parts], ignore_index=True)

    def select(part: Part, tidy: bool) -> str:
        cells = (f"coalesce(trim({part.column(name)}::VARCHAR), '')" for name in headings)
        drawn = f"hash({part.column(loan)}::VARCHAR) % {1 + rows // room} = 0"
        return f"SELECT {', '.join(cells)} FROM {part.scan(database, folder, tidy)} WHERE {drawn}"

    def fetch(tidy: bool) -> pd.DataFrame:
        query = " UNION ALL ".join(select(part, tidy) for part in parts)
        found = database.execute(f"{query} LIMIT {4 * room}").df()
        return found.set_axis(headings, axis=1).astype(object)

    with suppress(duckdb.InvalidInputException):
        return _filled(fetch(tidy=False), parts[0].sample, loan)
    return _filled(fetch(tidy=True), parts[0].sample, loan)


def _filled(found: pd.DataFrame, first: pd.DataFrame, loan: str) -> pd.DataFrame:
    """In a fixed order, whichever thread read which row; the first rows if none was drawn."""
    rows = found[(found[loan] != "") & (found[loan] != loan)]
    return (
        rows.sort_values([loan, *rows.columns.drop(loan)[:3]], ignore_index=True)
        if len(rows)
        else first
    )


def _is_measure(cells: pd.Series) -> bool:
    """A rate, a score or a term: a number of many values that is hardly ever zero."""
    return (
        mostly(cells, read_number)
        and cells.nunique() > 30
        and (abs(amounts(cells)) > 0).mean() > 0.9
    )
