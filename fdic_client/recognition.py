"""What a file holds. Each format knows its own signs; this is the one place that asks them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal

import pandas as pd

from estimation.errors import RollwatchError
from estimation.portfolio import Portfolio
from fdic_client.call_reports.exports import export_fields
from fdic_client.call_reports.fields import field_name
from fdic_client.call_reports.workbook import is_workbook
from fdic_client.categories import categories_among
from fdic_client.limits import MAX_BOOK_BYTES, require_size
from fdic_client.system.failures import is_failure_list, read_failures
from fdic_client.system.ffiec import is_ffiec
from fdic_client.tables import DataFile, Source, file_kind, held, peek_columns, read_table
from fdic_client.tables.archives import TABLE_SUFFIXES, TEXT_SUFFIXES, table_file
from fdic_client.tables.glance import words_at_top
from fdic_client.tables.sources import ARCHIVES
from fdic_client.tables.table import name_key

Publisher = Literal["workbook", "call_reports", "ffiec"]
# A file's name, size and time of change.
Mark = tuple[str, int, int]
Stamp = tuple[Mark, ...]

# In a data folder, files under other names are not looked into.
SUFFIXES = (*TABLE_SUFFIXES, ".zip", ".gz", ".xml")
TAPE_SUFFIXES = (*TEXT_SUFFIXES, ".parquet", ".xlsx", ".xls", ".zip", ".gz", ".xml")

# The longest history with the most states fits in this many, even with a row for each figure.
_MOST_CELLS = 250_000
# A book's headings are among this many first words.
_HEADINGS = 40
# Macro files are small, and looking inside a large workbook is slow.
_LARGEST_MACRO_TEXT, _LARGEST_MACRO_WORKBOOK = 5_000_000, 200_000
_FIRST_SHEETS = 3


@dataclass(frozen=True, eq=False)
class MacroFile:
    kind: Literal["history", "fred", "scenario"]
    table: pd.DataFrame


class Contents:
    """A file or folder that the user named. It is opened once, and each answer is kept.

    One that is no publisher's is taken to be the user's own, whose reader names any fault in it.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.path = None if isinstance(source, DataFile) else Path(source)
        self.is_folder = self.path is not None and self.path.is_dir()

    @cached_property
    def file(self) -> Source:
        """What to hand to a reader."""
        return self.source if self.is_folder else held(self.source)

    @cached_property
    def form(self) -> str:
        return "folder" if self.is_folder else file_kind(self.file)

    @cached_property
    def publisher(self) -> Publisher | None:
        """Whose layout it has; none for a user's own."""
        if self.form in ("folder", "zip") and self.path and is_ffiec(self.path):
            return "ffiec"
        if self._is_workbook():
            return "workbook"
        return "call_reports" if self._is_export() else None

    @cached_property
    def fields(self) -> frozenset[str]:
        """The FDIC's field names, if it is an export."""
        return export_fields(self.file)

    def own_book(self, category: str = "total", cert: int | None = None) -> Portfolio:
        """A table of firms' interest cover, or else one of balances by state."""
        from fdic_client.own_files import read_own_file
        from fdic_client.tapes import firm_book

        firms = firm_book(self.file) if (category, cert) == ("total", None) else None
        return read_own_file(self.file, category, cert) if firms is None else firms

    def _is_workbook(self) -> bool:
        if self.form in ARCHIVES:
            with suppress(RollwatchError):
                return is_workbook(table_file(self.file))
        return self.form == "sheet" and is_workbook(self.file)

    def _is_export(self) -> bool:
        # No own table comes as a folder, so one is best refused as an export.
        return self.is_folder or bool(self.fields)


class Found(Contents):
    """A file in a data folder, which may hold anything.

    It is read only if its first words call for that, and is offered only as what it plainly is.
    Nothing is asked of it until a page needs the answer, and its content is not kept.
    """

    path: Path

    @cached_property
    def file(self) -> Source:
        return self.path

    @cached_property
    def fields(self) -> frozenset[str]:
        return frozenset(filter(None, map(field_name, self._words)))

    @cached_property
    def is_book(self) -> bool:
        """A plain table of balances counts even if faulty, so that opening it names the fault."""
        from fdic_client.macro.headings import known_variable
        from fdic_client.own_files.headings import rank

        headings = [] if self.is_folder else self._words[:_HEADINGS]
        has_period = "period" in map(str.lower, headings)
        amounts = [heading for heading in headings if "rate" not in heading.lower()]
        severities = {place.severity for place in map(rank, amounts) if place}
        names_states = 0 in severities and len(severities) > 1
        if not (names_states or (has_period and not any(map(known_variable, headings)))):
            return False
        is_plain = names_states and headings[0].lower() == "period" and rank(headings[1])
        if is_plain and self.form != "zip":
            return True
        with suppress(RollwatchError):
            # A tape has the same words as a book, and is refused here before much of it is read.
            require_size(self.path.stat().st_size, MAX_BOOK_BYTES, self.path.name)
            contents = Contents(self.path)
            read_table(contents.file, max_cells=_MOST_CELLS)
            contents.own_book()
            return True
        return False

    @cached_property
    def macro(self) -> MacroFile | None:
        """A history or a scenario, if a heading names a known series or is as FRED writes it."""
        is_text = self.path.suffix.lower() in TEXT_SUFFIXES
        largest = _LARGEST_MACRO_TEXT if is_text else _LARGEST_MACRO_WORKBOOK
        with suppress(RollwatchError, OSError):
            return _macro_file(self.path) if self.path.stat().st_size <= largest else None
        return None

    @cached_property
    def failures(self) -> pd.DataFrame | None:
        with suppress(RollwatchError, OSError):
            if any("cert" in word.lower() for word in self._words) and is_failure_list(self.path):
                return read_failures(self.path)
        return None

    @cached_property
    def tape_layout(self) -> object:
        """If it is plainly a tape, something that is equal for files that are parts of one."""
        from fdic_client.tapes import preview_tape
        from fdic_client.tapes.columns.guess import is_plainly_a_tape

        with suppress(RollwatchError, OSError):
            if not self.is_bulk_zip:
                preview = preview_tape(self.path, _FIRST_SHEETS)
                if is_plainly_a_tape(preview.sample, preview.guess):
                    return preview.guess.layout, preview.guess.columns
        return None

    @cached_property
    def is_bulk_zip(self) -> bool:
        return is_ffiec(self.path)

    @cached_property
    def _words(self) -> list[str]:
        return words_at_top(self.path)

    def _is_workbook(self) -> bool:
        return self.form == "sheet" and is_workbook(self.path)

    def _is_export(self) -> bool:
        # A list of the FDIC's field names is no export, though it has the same words.
        has_fields = bool(categories_among(self.fields))
        return has_fields and (self.form != "text" or bool(export_fields(self.path)))


def mark_of(path: Path) -> Mark:
    status = path.stat()
    return path.name, status.st_size, status.st_mtime_ns


@lru_cache(maxsize=4_096)
def found_at(path: Path, _stamp: Stamp) -> Found:
    """One object for each version of a file, so that no list of files looks into it again."""
    return Found(path)


def _macro_file(path: Path) -> MacroFile | None:
    from fdic_client.macro.headings import known_variable
    from fdic_client.macro.reading import SCENARIO_HEADINGS, read_macro, read_scenario

    columns = peek_columns(path)
    is_fred = columns[0] in ("observation_date", "DATE") and all(map(str.isupper, columns[1:]))
    if not (is_fred or any(map(known_variable, columns))):
        return None
    if set(map(name_key, SCENARIO_HEADINGS)) & set(map(name_key, columns)):
        with suppress(RollwatchError):
            return MacroFile("history", read_macro(path))
        return MacroFile("scenario", read_scenario(path))
    if re.search("scenario|adverse|baseline", path.stem, re.IGNORECASE):
        return MacroFile("scenario", read_scenario(path))
    return MacroFile("fred" if is_fred else "history", read_macro(path))
