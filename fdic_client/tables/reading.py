"""From a file of any supported kind to its tables."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from estimation.errors import InputError
from fdic_client.limits import MAX_CELLS, MAX_TABLE_BYTES, require_size
from fdic_client.tables.archives import table_file
from fdic_client.tables.grid import HEAD_ROWS, Keep, find_header, tabulate
from fdic_client.tables.numbers import Mark
from fdic_client.tables.parquet import parquet_columns, parquet_table
from fdic_client.tables.records import json_columns, json_table
from fdic_client.tables.sheets import sheet_rows, visible_sheets
from fdic_client.tables.sources import (
    Source,
    file_kind,
    held,
    once_per_file,
    source_name,
    source_size,
)
from fdic_client.tables.table import RawTable, unique_names
from fdic_client.tables.text import sniff, text_rows

_USUAL_DECIMAL: dict[str, Mark] = {",": ".", ";": ","}


def sheet_names(source: Source) -> list[str]:
    """A workbook's visible sheets; none for any other kind of file."""
    return visible_sheets(source) if file_kind(source) == "sheet" else []


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    keep: Keep | None = None,
    max_cells: int = MAX_CELLS,
) -> RawTable:
    """The file's table: on ``sheet``, or the first that has one. ``keep`` picks columns by name."""
    return next(read_tables(source, sheet=sheet, keep=keep, max_cells=max_cells))


def read_tables(
    source: Source,
    *,
    sheet: str | None = None,
    keep: Keep | None = None,
    max_cells: int = MAX_CELLS,
) -> Iterator[RawTable]:
    """The table on each sheet that has one. There is at least one, or a refusal."""
    source = table_file(held(source))
    kind, name = file_kind(source), source_name(source)
    require_size(source_size(source), MAX_TABLE_BYTES, name)
    if kind == "parquet":
        yield parquet_table(source, keep, max_cells)
    elif kind == "json":
        yield json_table(source, keep, max_cells)
    elif kind == "text":
        yield _text_table(source, keep, max_cells)
    else:
        yield from _sheet_tables(source, sheet, keep, max_cells)


def peek_columns(source: Source, sheet: str | None = None) -> tuple[str, ...]:
    """The headings, without reading more of the file than it takes."""
    return _headings(source) if sheet is None else _read_headings(source, sheet)


def _read_headings(source: Source, sheet: str | None = None) -> tuple[str, ...]:
    source = table_file(source)
    kind = file_kind(source)
    if kind == "sheet":
        require_size(source_size(source), MAX_TABLE_BYTES, source_name(source))
        return next(_sheet_tables(source, sheet, None, MAX_CELLS, 4 * HEAD_ROWS)).columns
    if kind == "parquet":
        return parquet_columns(source)
    if kind == "json":
        return json_columns(source)
    head = list(islice(text_rows(source, sniff(source)), HEAD_ROWS))
    headings = find_header(head, source_name(source)).headings
    return tuple(unique_names(headings, range(len(headings))))


_headings = once_per_file(_read_headings)


def _text_table(source: Source, keep: Keep | None, max_cells: int) -> RawTable:
    dialect = sniff(source)
    rows = text_rows(source, dialect)
    # Editors and clipboards trim the tabs at the end of a line.
    ragged = dialect.delimiter == "\t"
    table = tabulate(rows, source_name(source), keep=keep, max_cells=max_cells, ragged=ragged)
    return replace(table, usual_decimal=_USUAL_DECIMAL.get(dialect.delimiter))


def _sheet_tables(
    source: Source,
    sheet: str | None,
    keep: Keep | None,
    max_cells: int,
    most_rows: int | None = None,
) -> Iterator[RawTable]:
    name, sheets = source_name(source), visible_sheets(source)
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{name} has no sheet '{sheet[:40]}'; choose from: {', '.join(sheets)}.")
    refusals, found = [], False
    for title in sheets if sheet is None else [sheet]:
        rows = sheet_rows(source, title, max_cells, most_rows)
        try:
            table = tabulate(rows, name, keep=keep, max_cells=max_cells, ragged=True)
        except InputError as refusal:
            refusals.append((len(rows), refusal))
        else:
            found = True
            yield replace(table, sheet=title if len(sheets) > 1 else None)
    if not found:
        raise max(refusals, key=lambda pair: pair[0])[1]
