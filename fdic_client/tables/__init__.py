"""The one reader of users' tables: any encoding, delimiter or spreadsheet, never a silent guess."""

from fdic_client.tables.numbers import parse_numbers
from fdic_client.tables.reading import (
    peek_columns,
    read_table,
    read_tables,
    sheet_names,
)
from fdic_client.tables.sources import DataFile, Source, check_archive, file_kind, held, source_name
from fdic_client.tables.table import RawTable, Table

__all__ = [
    "DataFile",
    "RawTable",
    "Source",
    "Table",
    "check_archive",
    "file_kind",
    "held",
    "parse_numbers",
    "peek_columns",
    "read_table",
    "read_tables",
    "sheet_names",
    "source_name",
]
