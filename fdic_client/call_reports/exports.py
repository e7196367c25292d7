"""Files in the API's field names: saved replies, and BankFind and SDI exports."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import InputError
from estimation.periods import is_period
from fdic_client.call_reports.fields import (
    AMOUNT_FIELDS,
    DATE_FIELDS,
    field_name,
    one_row_per_report,
    report_dates,
    standard_table,
)
from fdic_client.call_reports.saved_replies import SavedReplies
from fdic_client.tables import (
    DataFile,
    RawTable,
    Source,
    file_kind,
    held,
    peek_columns,
    read_tables,
)
from fdic_client.tables.archives import archived_tables, is_table_name
from fdic_client.tables.sources import is_hidden, source_name

# Every filer since 1984, with 60 fields.
_MAX_CELLS = 110_000_000


class Export(NamedTuple):
    """A standard table, and any doubt that it is all there."""

    table: pd.DataFrame
    doubts: tuple[Doubt, ...] = ()


def export_fields(source: Source) -> frozenset[str]:
    """The API fields in a file, a zip or a folder; none if it is not such an export."""
    found: set[str] = set()
    for part in _parts(source):
        try:
            found |= _fields_in(part)
        except InputError:
            if part is source:
                raise
    return frozenset(found)


def read_export(source: Source) -> pd.DataFrame:
    """The standard table. The files of a zip or folder are joined by bank and date."""
    return checked_export(source).table


def checked_export(source: Source) -> Export:
    """The same, with a doubt where the service's replies were not all saved."""
    tables, replies = [], SavedReplies()
    for part in _parts(source):
        if part is source or export_fields(part):
            part = held(part)
            found = list(_standard_tables(part))
            replies.add(part, sum(map(len, found)))
            tables += found
    if not tables:
        raise InputError(
            f"{source_name(source)} has no call reports under the FDIC's field names; export "
            "CERT, REPDTE, LNLSGR, P3LNLS, P9LNLS, NALNLS and DRLNLS."
        )
    # The copy gathers the columns into one block; pandas warns when it groups hundreds.
    table = tables[0] if len(tables) == 1 else one_row_per_report(pd.concat(tables).copy())
    return Export(table, replies.doubts)


def _parts(source: Source) -> Iterator[Source]:
    if not isinstance(source, DataFile) and Path(source).is_dir():
        for path in sorted(Path(source).iterdir()):
            if path.is_file() and is_table_name(path.name.removesuffix(".gz")):
                yield path
            elif path.is_file() and path.suffix.lower() == ".zip" and not is_hidden(path.name):
                yield from archived_tables(path)
    elif file_kind(source) == "zip":
        yield from archived_tables(source)
    else:
        yield source


def _fields_in(file: Source) -> frozenset[str]:
    headings = peek_columns(file)
    if _has_dates_across(headings):
        return _export_fields_among(_upright(next(read_tables(file))).columns)
    return _export_fields_among(headings)


def _export_fields_among(headings: Iterable[object]) -> frozenset[str]:
    """An own table may well have a 'Report date' or 'Total assets', so those prove nothing."""
    headings = list(headings)
    fields = frozenset(filter(None, map(field_name, headings)))
    amounts = len(fields & AMOUNT_FIELDS)
    is_dated_as_api = any(str(heading).strip().upper() == "REPDTE" for heading in headings)
    return fields if amounts >= 3 or (amounts and is_dated_as_api) else frozenset()


def _has_dates_across(headings: Iterable[str]) -> bool:
    return sum(map(is_period, headings)) >= 2


def _upright(table: RawTable) -> RawTable:
    """A report with a field in each row, turned so that the fields are its columns."""
    if not table.has_periods_across:
        return table

    def fields_named(column: str) -> int:
        return sum(field_name(text) is not None for text in table.texts(column))

    return table.turn(max(table.columns[:4], key=fields_named))


def _standard_tables(file: Source) -> Iterator[pd.DataFrame]:
    keep = None if _has_dates_across(peek_columns(file)) else _is_field
    for table in map(_upright, read_tables(file, keep=keep, max_cells=_MAX_CELLS)):
        if _export_fields_among(table.columns):
            yield standard_table(_typed(table))


def _is_field(heading: str) -> bool:
    return field_name(heading) is not None


def _typed(table: RawTable) -> pd.DataFrame:
    """Numbers and dates, read while each cell's place in the file is still known."""
    columns = {heading: table.cells[heading] for heading in filter(_is_field, table.columns)}
    fields = {heading: field_name(heading) for heading in columns}
    untyped = [name for name, cells in columns.items() if not pd.api.types.is_numeric_dtype(cells)]
    if amounts := [name for name in untyped if fields[name] in AMOUNT_FIELDS]:
        columns |= table.amounts(amounts).items()
    for name in untyped:
        if fields[name] == "CERT":
            columns[name] = table.numbers(name)
    date = next((name for field in DATE_FIELDS for name in fields if fields[name] == field), None)
    if date in untyped:
        columns[date] = pd.Series(report_dates(table.periods(date, per_year=4)))
    return pd.DataFrame(columns, copy=False)
