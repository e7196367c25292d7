"""The one list of what a server can open: books, tapes, macro data and whole systems."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import pandas as pd

from estimation.errors import InputError, RollwatchError, SourceError
from estimation.portfolio import Portfolio
from fdic_client import settings
from fdic_client.api.bankfind import SOURCE
from fdic_client.call_reports.groups import ALL_BANKS, GROUPS, asset_band, require_state
from fdic_client.catalog.built_in import SIMULATED_INDUSTRY, pinnacle_source, simulated_source
from fdic_client.catalog.files import DataFolder
from fdic_client.catalog.joined import Contributor, JoinedSource
from fdic_client.catalog.joining import STOCKS, Join
from fdic_client.catalog.panels import PanelSource
from fdic_client.catalog.recognition import Kind
from fdic_client.catalog.search import best_entries, look_in
from fdic_client.catalog.service import ServiceSource
from fdic_client.catalog.single import WorkbookSource
from fdic_client.catalog.source import JOINED, BookEntry, FoundBank, Source, split_id, unknown_book
from fdic_client.catalog.systems import failure_list, system_labels
from fdic_client.catalog.uploads import UploadSources
from fdic_client.recognition import found_at
from fdic_client.store import is_upload, open_upload
from fdic_client.system.loading import Progress, load_simulated, load_system
from fdic_client.system.offered import SERVICE, SIMULATED
from fdic_client.system.service import stored_service
from fdic_client.system.store import StoredSystem

if TYPE_CHECKING:
    from fdic_client.catalog.tapes import TapeSource
    from fdic_client.macro.library import MacroLibrary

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
        self._accounts: WeakKeyDictionary[Portfolio, pd.DataFrame] = WeakKeyDictionary()
        self._unreadable: dict[Source, str] = {}
        self._joined_from = lru_cache(maxsize=1)(JoinedSource)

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
        return self._told_apart(entries)

    def search(self, text: str, state: str | None = None, limit: int = 20) -> list[BookEntry]:
        """Banks by name, former name or certificate, closed ones too; and totals by their names.

        The text may be a state's name or code, or end in one. A bank that several sources have is
        listed once, joined. Simulated banks are searched only when no real one matches.
        """
        state = require_state(state) if state else None
        found = []
        for source in self._searchable():
            try:
                found += look_in(source, text, state, limit)
            except RollwatchError as error:
                self._unreadable[source] = str(error)
        found = found or look_in(self._simulated, text, state, limit)
        files = self._report_files()

        def listings(cert: int) -> list[FoundBank]:
            return [source.listing(cert) for source in files if source.lists(cert)]

        return best_entries(found, listings)[:limit]

    @property
    def has_real_banks(self) -> bool:
        """Whether a search has any to look among, beside the paper's."""
        return bool(self._report_files()) or self.searches_every_bank or self._service.has_saved

    @property
    def searches_every_bank(self) -> bool:
        """Whether the FDIC's service is in use, and answered when it was last asked."""
        return not (settings.offline() or self._service.trouble)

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

    def accounts(self, book: str) -> pd.DataFrame | None:
        """The accounts of the bank or group behind a book; None for a user's own table."""
        from fdic_client.call_reports.accounts import accounts_behind

        source, part = self._resolve(book)
        total = source.open(part, "total")
        # A source gives the same book until its data change, so the accounts can hang on that.
        if total not in self._accounts:
            if isinstance(source, WorkbookSource):
                self._accounts[total] = source.workbook().accounts()
            elif (reports := source.reports(part)) is not None:
                is_sum = any(note.kind == "sum" for note in total.notes)
                self._accounts[total] = accounts_behind(reports, is_sum)
        return self._accounts.get(total)

    def join(self, book: str) -> Join | None:
        """For a joined bank, which source gave what and where they disagree."""
        source, part = self._resolve(book)
        return source.join(part) if isinstance(source, JoinedSource) else None

    def joined_id(self, book: str) -> str:
        """The id of a real bank's book with every source joined; any other book's own id."""
        source, part = self._resolve(book)
        is_shared = any(source is contributor.source for contributor in self._contributors())
        cert = source.entry(part).cert if is_shared else None
        return f"{JOINED}:{cert}" if cert else book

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
        return self._told_apart([s.listed for s in (*self._report_files(), self._simulated)])

    def panel(self, book: str) -> pd.DataFrame:
        """The standard table of the file that holds a book. Treat it as read-only."""
        return self._resolve(book)[0].table()

    def path_of(self, book: str) -> Path | None:
        """The file or folder that holds a book, if one does."""
        return self._resolve(book)[0].path

    def bank_id(self, book: str, cert: int) -> str:
        """The id of a bank in the same source as ``book``."""
        return f"{UploadSources.source_id(book) or split_id(book)[0]}:{int(cert)}"

    def systems(self) -> dict[str, str]:
        """The labels of the systems to screen, by id. The first is the fullest real one ready."""
        labels = {entry.id: entry.label for entry in self.panels()}
        return system_labels((s, labels[s.id]) for s in self._report_files() if s.id in labels)

    def system(
        self, system: str, category: str = "total", progress: Progress | None = None
    ) -> StoredSystem:
        """A file is loaded if need be. The service takes minutes, so its load is asked for."""
        if system in (SIMULATED, SERVICE):
            return load_simulated() if system == SIMULATED else stored_service(category)
        if is_upload(system):
            upload = open_upload(system)
            return load_system(upload.path, progress, upload.name)
        if path := self.path_of(system):
            return load_system(path, progress)
        raise InputError(
            "That book is not from a file of many banks; choose other banks to screen."
        )

    def system_for(self, book: str, category: str, quarter: pd.Period) -> str:
        """The source among whose banks to rank a book: for a joined one, that of its figures."""
        entry, join = self.entry(book), self.join(book)
        if join is None:
            return entry.source
        given = join.given[(join.given["part"] == STOCKS) & (join.given["loan_type"] == category)]
        giver = set(given["source"][given["period"] == str(quarter)])
        return next((c.source.id for c in self._contributors() if c.name in giver), entry.source)

    def failures(self, system: str) -> tuple[str, pd.DataFrame] | None:
        """A source's name and the failures among a system's banks. Of files, the longest counts."""
        folders = self._folder.folders().items()
        files = (found_at(folder / m[0], (m,)) for folder, marks in folders for m in marks)
        return failure_list(system, files, self._service.client)

    def tapes(self) -> list["TapeSource"]:
        """The examples, and the tapes in the data folder. Uploads are never listed."""
        from fdic_client.catalog.tapes import tapes_in

        return tapes_in(self._folder)

    def tape(self, tape: str) -> "TapeSource":
        from fdic_client.catalog.tapes import tape_in

        return tape_in(self._folder, tape)

    def macro(self) -> "MacroLibrary":
        """The macro histories and scenarios in the data folder, with FRED and uploads."""
        from fdic_client.macro.library import MacroLibrary

        files = self.files()
        return MacroLibrary([*files["other"], *files["book"]])

    def _resolve(self, book: str) -> tuple[Source, str | None]:
        if upload := UploadSources.source_id(book):
            return self._uploads.find(upload), book.removeprefix(upload).removeprefix(":") or None
        name, part = split_id(book)
        for source in (self._service, self._simulated, self._pinnacle):
            if name == source.id:
                return source, part
        if name == JOINED:
            return self._joined_from(self._contributors()), part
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

    def _report_files(self) -> list[PanelSource]:
        sources = self._folder_sources("call_reports", "ffiec")
        return [source for source in sources if isinstance(source, PanelSource)]

    def _contributors(self) -> tuple[Contributor, ...]:
        """The FDIC revises its figures and allows for mergers; the FFIEC's are as last filed."""
        files, as_filed = self._report_files(), self._folder_sources("ffiec")
        named = self._told_apart([replace(source.listed, label=source.name) for source in files])
        others = (
            Contributor(1 if source in as_filed else 2, entry.label, source)
            for source, entry in zip(files, named, strict=True)
        )
        return (Contributor(0, SOURCE, self._service), *others)

    def _told_apart(self, entries: list[BookEntry]) -> list[BookEntry]:
        """Files with the same label gain their place in the data folder."""
        counts = Counter(entry.label for entry in entries)

        def placed(entry: BookEntry) -> BookEntry:
            file = self._folder.find(entry.source) if counts[entry.label] > 1 else None
            if file is None:
                return entry
            is_named = file.path.name in entry.label and file.path.is_file()
            place = self._folder.place_of(file.path.parent if is_named else file.path)
            return entry if place == "." else replace(entry, label=f"{entry.label} ({place})")

        return list(map(placed, entries))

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
        return [self._service, *self._report_files(), self._pinnacle]

    def _peer_sources(self, own: Source, key: str) -> Iterator[tuple[Source, str | None]]:
        """Simulated banks have simulated peers, and real banks never do."""
        if own.simulated:
            yield own, key
            return
        if key == ALL_BANKS.key and (workbook := self._newest_workbook()):
            yield workbook, None
        for source in dict.fromkeys([own, self._service, *self._report_files()]):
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
