"""The FDIC's service as a source: any bank that ever filed, and totals over groups of banks."""

from typing import Any

import pandas as pd

from estimation.errors import InputError, RollwatchError, SourceError
from estimation.portfolio import Portfolio
from fdic_client import settings
from fdic_client.api.bankfind import SOURCE, BankFind
from fdic_client.call_reports.filings import Filings
from fdic_client.call_reports.groups import ALL_BANKS, ASSET_BANDS, COMMERCIAL_BANKS, GROUPS, Group
from fdic_client.call_reports.names import certificate_in, closeness, name_words, ordinary_capitals
from fdic_client.catalog.panels import PanelSource
from fdic_client.catalog.source import (
    BookEntry,
    FoundBank,
    Recall,
    Source,
    bank_or_group,
    best_first,
)
from fdic_client.categories import API_FIELDS

_FEATURED = (ALL_BANKS, COMMERCIAL_BANKS, *ASSET_BANDS)


class ServiceSource(Source):
    """While the service is down, it offers the books that are saved."""

    id = "fdic"

    def __init__(self) -> None:
        self.client = BankFind()
        self._recall = Recall(128)

    @property
    def trouble(self) -> str | None:
        return self.client.transport.trouble

    @property
    def has_saved(self) -> bool:
        return not self.client.saved_banks().empty

    def is_available(self) -> bool:
        """Whether the industry's totals open, from the service or from a saved copy."""
        try:
            if not self.client.has_totals(ALL_BANKS):
                self.client.transport.require_reachable()
            self.open(None, "total")
        except RollwatchError:
            return False
        return True

    def featured(self) -> list[BookEntry]:
        return [_entry(group) for group in _FEATURED if self._offers(group)]

    def groups(self) -> list[BookEntry]:
        return [_entry(group) for group in GROUPS.values() if self._offers(group)]

    def entry(self, part: str | None) -> BookEntry:
        chosen = bank_or_group(self.id, part or ALL_BANKS.key)
        return _entry(chosen) if isinstance(chosen, Group) else self._bank(chosen).entry

    def bank(self, part: str | None) -> FoundBank | None:
        chosen = bank_or_group(self.id, part or ALL_BANKS.key)
        return None if isinstance(chosen, Group) else self._bank(chosen)

    def open(self, part: str | None, category: str) -> Portfolio:
        chosen = bank_or_group(self.id, part or ALL_BANKS.key)
        build = self.client.totals_book if isinstance(chosen, Group) else self.client.bank_book
        return self._recall(build, chosen, category)

    def reports(self, part: str | None) -> pd.DataFrame:
        chosen = bank_or_group(self.id, part or ALL_BANKS.key)
        fetch = self.client.totals if isinstance(chosen, Group) else self.client.reports
        return self._recall(fetch, chosen)

    def filings(self, cert: int) -> Filings | None:
        if not self.client.has_bank(cert):
            if settings.offline():
                return None
            self.client.transport.require_reachable()
        try:
            return self.client.filings(cert)
        except InputError:
            return None

    def search(self, text: str, state: str | None, limit: int) -> list[FoundBank]:
        try:
            found = self._recall(self._search_service, text, state)
        except SourceError:
            found = self._search_saved(text, state)
        return best_first(map(_found_bank, found.itertuples()), text)[:limit]

    def _offers(self, group: Group) -> bool:
        return not (settings.offline() or self.trouble) or self.client.has_totals(group)

    def _bank(self, cert: int) -> FoundBank:
        return self._recall(self._describe, cert)

    def _describe(self, cert: int) -> FoundBank:
        reports = PanelSource(BookEntry(self.id, SOURCE), SOURCE, lambda: self.client.reports(cert))
        return reports.describe(cert)

    def _search_service(self, text: str, state: str | None) -> pd.DataFrame:
        self.client.transport.require_reachable()
        return self.client.search(text, state)

    def _search_saved(self, text: str, state: str | None) -> pd.DataFrame:
        saved, wanted = self.client.saved_banks(), name_words(text)
        named = saved["name"].map(lambda name: closeness(wanted, name_words(name))).astype(bool)
        matches = named | (saved["cert"] == certificate_in(text))
        return saved[matches & (saved["state"] == state) if state else matches]


def _entry(group: Group) -> BookEntry:
    return BookEntry(
        f"{ServiceSource.id}:{group.key}",
        group.label,
        tuple(API_FIELDS),
        state=group.state,
        detail=SOURCE,
    )


def _found_bank(row: Any) -> FoundBank:
    name = ordinary_capitals(row.name) or f"Certificate {row.cert}"
    book = f"{ServiceSource.id}:{row.cert}"
    entry = BookEntry(book, name, tuple(API_FIELDS), False, row.cert, row.state or None)
    city = ordinary_capitals(row.city)
    return FoundBank(entry, name, row.assets, row.is_open, city=city, closed=row.closed).described()
