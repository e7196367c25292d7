"""The source of books that a recognised file makes."""

from functools import partial
from pathlib import Path
from typing import Literal

import pandas as pd

from estimation.errors import SourceError
from fdic_client.call_reports.exports import checked_export
from fdic_client.call_reports.fields import standard_table
from fdic_client.catalog.panels import PanelSource
from fdic_client.catalog.single import OneBookSource, WorkbookSource
from fdic_client.catalog.source import BookEntry, Source
from fdic_client.categories import API_FIELDS, categories_among
from fdic_client.reading import read_call_reports, read_portfolio
from fdic_client.recognition import Contents, Found
from fdic_client.system.ffiec import read_filers
from fdic_client.system.loading import load_ffiec

Kind = Literal["workbook", "call_reports", "ffiec", "book", "other"]


def recognise(
    source_id: str, path: Path, name: str, *, thoroughly: bool = False
) -> tuple[Kind, Source | None]:
    """A file's kind, and its books if it holds any. Unless ``thoroughly``, by its first words."""
    published = thoroughly and published_books(source_id, Contents(path), name)
    return published or books_found(source_id, Found(path), name)


def books_found(source_id: str, file: Found, name: str) -> tuple[Kind, Source | None]:
    """The kind of a file in the data folder, and its books if it holds any."""
    if published := published_books(source_id, file, name):
        return published
    if not file.is_book:
        return "other", None
    listed = BookEntry(source_id, Path(name.removesuffix(".gz")).stem, detail=name)
    return "book", OneBookSource(listed, partial(read_portfolio, file.path), file.path)


def published_books(source_id: str, file: Contents, name: str) -> tuple[Kind, Source] | None:
    """The same for a publisher's file on disk; none for any other."""
    path = file.path
    if path is None or file.publisher is None:
        return None
    if file.publisher == "workbook":
        return "workbook", WorkbookSource(source_id, path, name)
    if file.publisher == "ffiec":
        return "ffiec", _ffiec_source(source_id, path, name)
    if not (categories := categories_among(file.fields)):
        return None
    listed = BookEntry(source_id, f"Banks in {name}", categories, detail="FDIC export")
    return "call_reports", PanelSource(listed, name, partial(checked_export, path), path)


def _ffiec_source(source_id: str, path: Path, name: str) -> PanelSource:
    def reports() -> pd.DataFrame:
        try:
            return load_ffiec(path).table()
        except SourceError:
            # The store only saves reading the zips again.
            return read_call_reports(path)

    def filers() -> pd.DataFrame:
        return standard_table(read_filers(path))

    listed = BookEntry(source_id, "Banks in the FFIEC's files", tuple(API_FIELDS), detail=name)
    return PanelSource(listed, "FFIEC call reports", reports, path, filers)
