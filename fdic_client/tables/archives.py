"""The tables inside a zip or gzip archive, unpacked into memory within limits."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from estimation.errors import InputError, first_few
from fdic_client.limits import MAX_TABLE_BYTES, require_size
from fdic_client.tables.sources import (
    ARCHIVES,
    HeldFile,
    Source,
    check_archive,
    file_kind,
    is_hidden,
    once_per_file,
    open_source,
    source_name,
)

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".dat")
SHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *SHEET_SUFFIXES, ".json", ".jsonl", ".parquet", ".pq")
ARCHIVE_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)

_COMPANION = re.compile(r"(read.?me|licen[cs]e)\b|notes?\.txt$", re.IGNORECASE)


def is_table_name(name: str) -> bool:
    return name.lower().endswith(TABLE_SUFFIXES) and not (is_hidden(name) or _COMPANION.match(name))


def table_file(source: Source) -> Source:
    """The file itself or, from an archive, the one table that it holds."""
    return _only_table(source) if file_kind(source) in ARCHIVES else source


@once_per_file
def _only_table(source: Source) -> HeldFile:
    name = source_name(source)
    if file_kind(source) == "zip":
        tables = list(filter(is_table_name, map(_base_name, check_archive(source))))
        if not tables:
            raise InputError(
                f"{name} is a zip archive or document that holds no table; give the table as CSV, "
                "TSV, xlsx, xls, ods, Parquet or JSON."
            )
        if len(tables) > 1:
            raise InputError(
                f"{name} holds {len(tables):,} tables ({first_few(tables, 3)}); unpack it, and "
                "give the one to read."
            )
    inner = next(archived_tables(source))
    if file_kind(inner) in ARCHIVES:
        raise InputError(f"{name} holds an archive within an archive; unpack it first.")
    return inner


def archived_tables(source: Source) -> Iterator[HeldFile]:
    """A gzip's content, or those of a zip's members that are named as tables are, one at a time."""
    kind, name = file_kind(source), source_name(source)
    with _refusing_damage(name), open_source(source) as stream:
        if kind == "gzip":
            content = gzip.GzipFile(fileobj=stream).read(MAX_TABLE_BYTES + 1)
            require_size(len(content), MAX_TABLE_BYTES, f"Unpacked, the start of {name}")
            yield HeldFile(re.sub(r"(?i)\.gz$", "", name), content)
            return
        with zipfile.ZipFile(stream) as archive:
            for member in archive.infolist():
                if is_table_name(name := _base_name(member.filename)):
                    require_size(member.file_size, MAX_TABLE_BYTES, name)
                    yield HeldFile(name, archive.read(member))


def _base_name(member: str) -> str:
    return member.rpartition("/")[2]


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except ARCHIVE_DAMAGE:
        raise InputError(f"{name} is damaged or has a password; download it again.") from None
