"""Sources that hold one book each: the workbook, a user's own table, the paper's bank."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from estimation.portfolio import Portfolio
from fdic_client.call_reports.workbook import INDUSTRY, Workbook, read_workbook
from fdic_client.catalog.source import BookEntry, FoundBank, Source, require_whole
from fdic_client.tables import held
from fdic_client.tables.archives import table_file


class OneBookSource(Source):
    """A book that ``read`` gives by loan type, once each."""

    def __init__(
        self, entry: BookEntry, read: Callable[[str], Portfolio], path: Path | None = None
    ) -> None:
        self.id, self.path, self._entry = entry.id, path, entry
        self._read = lru_cache(maxsize=40)(read)

    def entry(self, part: str | None) -> BookEntry:
        require_whole(self.id, part)
        return self._entry

    def open(self, part: str | None, category: str) -> Portfolio:
        require_whole(self.id, part)
        return self._read(category)

    def search(self, text: str, state: str | None, limit: int) -> list[FoundBank]:
        entry = self._entry
        if entry.cert is None or state not in (None, entry.state) or not entry.answers_to(text):
            return []
        return [FoundBank(entry, entry.label, 0.0, is_open=False, quarters=0)]


class WorkbookSource(OneBookSource):
    """The Quarterly Banking Profile workbook, read on first use."""

    def __init__(self, book: str, path: Path, name: str) -> None:
        entry = BookEntry(book, INDUSTRY, detail=f"Quarterly Banking Profile · {name}")
        super().__init__(entry, lambda category: self.workbook().book(category), path)
        self._file = path
        self._workbook: Workbook | None = None
        self._reading = threading.Lock()

    def workbook(self) -> Workbook:
        with self._reading:
            if self._workbook is None:
                self._workbook = read_workbook(table_file(held(self._file)))
            return self._workbook

    def entry(self, part: str | None) -> BookEntry:
        return replace(super().entry(part), categories=self.workbook().categories)
