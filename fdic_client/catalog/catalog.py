"""One picker over the data folder, the FDIC's service, uploads and the examples."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from estimation.errors import InputError, RollwatchError, SourceError
from estimation.portfolio import Portfolio
from fdic_client import settings
from fdic_client.call_reports.groups import ALL_BANKS, GROUPS, asset_band, require_state
from fdic_client.catalog.built_in import SIMULATED_INDUSTRY, pinnacle_source, simulated_source
from fdic_client.catalog.files import DataFolder
from fdic_client.catalog.panels import PanelSource
from fdic_client.catalog.recognition import Kind
from fdic_client.catalog.search import best_entries, look_in
from fdic_client.catalog.service import ServiceSource
from fdic_client.catalog.single import WorkbookSource
from fdic_client.catalog.source import BookEntry, Source, split_id, unknown_book
from fdic_client.catalog.uploads import UploadSources

# The newest Quarterly Banking Profile in the folder, whatever its file is called.
INDUSTRY_WORKBOOK = "qbp"
PEER_GROUPS = ("industry", "state", "size")
# A file with fewer banks than this cannot stand for the industry.
FEWEST_PEERS = 30
_PATIENCE_SECONDS = 0.5


class Catalog:
    """Keep one for a whole server: it is safe across threads, and notices changed files."""

    def __init__(self, data_folder: Path | None = None) -> None:
        self._folder = DataFolder(None if data_folder is None else Path(data_folder).resolve())
        self._service, self._uploads = ServiceSource(), UploadSources()
        self._simulated, self._pinnacle = simulated_source(), pinnacle_source()
        self._unreadable: dict[Source, str] = {}

    @property
    def default_book(self) -> str:
        """The real industry series if there is one; failing that, the best that there is."""
        if self._newest_workbook():
            return INDUSTRY_WORKBOOK
        if self._service_answers():
            return f"{self._service.id}:{ALL_BANKS.key}"
        for source in self._folder_sources("call_reports", "ffiec", "book"):
            with suppress(RollwatchError):
                if source.featured():
                    source.open(None, source.entry(None).categories[0])
                    return source.id
        return SIMULATED_INDUSTRY

    @property
    def notices(self) -> tuple[str, ...]:
        """What the analyst should know about missing sources, a sentence each."""
        root, files = self._folder.root, self._folder.everything()
        notices = [*(file.notice for file in files), *self._unreadable_files().values()]
        if root and not root.is_dir():
            notices.append("The data folder does not exist; check --data or ROLLWATCH_DATA.")
        if not settings.offline():
            notices.append(self._service.trouble)
        return tuple(filter(None, notices))

    def featured(self) -> list[BookEntry]:
        """The books to list before any search. Uploads are never listed."""
        newest = self._newest_workbook()
        entries = [self.entry(INDUSTRY_WORKBOOK)] if newest else []
        files = self._folder_sources("workbook", "call_reports", "ffiec", "book")
        for source in (self._service, *files, self._simulated, self._pinnacle):
            if source is not newest:
                entries += source.featured()
        return entries

    def search(self, text: str, state: str | None = None, limit: int = 20) -> list[BookEntry]:
        """Banks by name, former name or certificate, closed ones too; and totals by their names.

        The text may be a state's name or code, or end in one. Simulated banks are searched only
        when no real one matches.
        """
        state = require_state(state) if state else None
        found = []
        for source in self._searchable():
            try:
                found += look_in(source, text, state, limit)
            except RollwatchError as error:
                self._unreadable[source] = str(error)
        return best_entries(found or look_in(self._simulated, text, state, limit))[:limit]

    def entry(self, book: str) -> BookEntry:
        source, part = self._resolve(book)
        return replace(source.entry(part), id=book)

    def open(self, book: str, category: str = "total") -> Portfolio:
        """A book's whole history. It is shared between callers: treat it as read-only."""
        source, part = self._resolve(book)
        return source.open(part, category)

    def reports(self, book: str) -> pd.DataFrame | None:
        """The standard table behind a book, with every field that its source has. It is read-only.

        A bank has its own rows, a group in a file its members', and a group from the FDIC's service
        its sums under certificate 0. The workbook and a user's own table have none.
        """
        source, part = self._resolve(book)
        return source.reports(part)

    def peers(self, book: str, category: str, group: str) -> Portfolio:
        """The total over the industry, or over the banks of a book's state or asset band."""
        source, part = self._resolve(book)
        key = _peer_key(source, part, group)
        refusal = None
        for candidate, candidate_part in self._peer_sources(source, key):
            try:
                return candidate.open(candidate_part, category)
            except RollwatchError as error:
                refusal = refusal or error
        if refusal is not None and not (settings.offline() and isinstance(refusal, SourceError)):
            raise refusal
        raise SourceError(
            f"No source here has totals for '{GROUPS[key].label}' to serve as peers; add a file "
            "of many banks to the data folder, or choose no peers."
        )

    def files(self) -> dict[Kind, list[Path]]:
        """The folder's files by kind. Those that hold no book are 'other'."""
        return self._folder.by_kind()

    def panels(self) -> list[BookEntry]:
        """The files of call reports, largest first, and then the simulated system."""
        sources = (*self._folder_sources("call_reports", "ffiec"), self._simulated)
        return [source.listed for source in sources if isinstance(source, PanelSource)]

    def panel(self, book: str) -> pd.DataFrame:
        """The standard table of the file that holds a book. Treat it as read-only."""
        return self._resolve(book)[0].table()

    def path_of(self, book: str) -> Path | None:
        """The file or folder that holds a book, if one does."""
        return self._resolve(book)[0].path

    def bank_id(self, book: str, cert: int) -> str:
        """The id of a bank in the same source as ``book``."""
        return f"{UploadSources.source_id(book) or split_id(book)[0]}:{int(cert)}"

    def _resolve(self, book: str) -> tuple[Source, str | None]:
        if upload := UploadSources.source_id(book):
            return self._uploads.find(upload), book.removeprefix(upload).removeprefix(":") or None
        name, part = split_id(book)
        for source in (self._service, self._simulated, self._pinnacle):
            if name == source.id:
                return source, part
        if name == INDUSTRY_WORKBOOK and (workbook := self._newest_workbook()):
            return workbook, part
        file = self._folder.find(name)
        if file and file.problem:
            raise InputError(file.problem)
        if file is None or file.source is None:
            raise unknown_book(book)
        return file.source, part

    def _service_answers(self) -> bool:
        """While a slow service is awaited, the examples are built in case they are needed."""
        stand_by = threading.Timer(_PATIENCE_SECONDS, self._simulated.open, (None, "total"))
        stand_by.start()
        try:
            return self._service.is_available()
        finally:
            stand_by.cancel()

    def _folder_sources(self, *kinds: Kind) -> list[Source]:
        """By kind, in the order given; within a kind, the largest file first."""
        files = [file for file in self._folder.everything() if file.kind in kinds]
        files.sort(key=lambda file: (kinds.index(file.kind), -file.size * (file.kind != "book")))
        return [
            file.source for file in files if file.source and file.source not in self._unreadable
        ]

    def _unreadable_files(self) -> dict[Source, str]:
        current = {file.source for file in self._folder.everything()}
        self._unreadable = {s: why for s, why in list(self._unreadable.items()) if s in current}
        return self._unreadable

    def _newest_workbook(self) -> Source | None:
        dated = {}
        for source in self._folder_sources("workbook"):
            try:
                if isinstance(source, WorkbookSource):
                    dated[source] = source.workbook().last_quarter
            except RollwatchError as error:
                self._unreadable[source] = str(error)
        return max(dated, key=dated.__getitem__, default=None)

    def _searchable(self) -> list[Source]:
        files = self._folder_sources("call_reports", "ffiec")
        return [self._service, *files, self._pinnacle]

    def _peer_sources(self, own: Source, key: str) -> Iterator[tuple[Source, str | None]]:
        """Simulated banks have simulated peers, and real banks never do."""
        if own.simulated:
            yield own, key
            return
        if key == ALL_BANKS.key and (workbook := self._newest_workbook()):
            yield workbook, None
        files = self._folder_sources("call_reports", "ffiec")
        for source in dict.fromkeys([own, self._service, *files]):
            if source is self._service or (
                isinstance(source, PanelSource) and source.bank_count >= FEWEST_PEERS
            ):
                yield source, key


def _peer_key(source: Source, part: str | None, group: str) -> str:
    if group not in PEER_GROUPS:
        raise InputError(f"'{group[:40]}' is no peer group; choose from: {', '.join(PEER_GROUPS)}.")
    if group == "industry":
        return ALL_BANKS.key
    entry, bank = source.entry(part), source.bank(part)
    band = asset_band(bank.assets) if bank else None
    key = entry.state if group == "state" else band and band.key
    if key is None or key not in GROUPS:
        lacking = "home state" if group == "state" else "total assets"
        raise InputError(f"'{entry.label}' has no {lacking} on record; use the industry as peers.")
    return key
