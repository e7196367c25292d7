"""A table of call reports as a source: each bank in it, and the sums over groups of them."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from estimation.errors import RollwatchError
from estimation.portfolio import Portfolio
from fdic_client.call_reports.books import no_such_bank, require_balances, summed_book
from fdic_client.call_reports.cleaning import bank_details
from fdic_client.call_reports.exports import Export
from fdic_client.call_reports.fields import quarters_of
from fdic_client.call_reports.filings import Filings
from fdic_client.call_reports.groups import ALL_BANKS, GROUPS, Group
from fdic_client.call_reports.names import ordinary_capitals
from fdic_client.catalog.directory import Directory
from fdic_client.catalog.source import BookEntry, FoundBank, Source, bank_or_group
from fdic_client.categories import available_categories, categories_held

_SMALL_BYTES = 100_000
# In a row.
_FEWEST_QUARTERS = 4


class PanelSource(Source):
    """The table is loaded on first use. Until then ``listed`` describes it in the picker.

    ``filers`` gives the table's identifying columns alone, where that is quicker.
    """

    def __init__(
        self,
        listed: BookEntry,
        name: str,
        load: Callable[[], pd.DataFrame | Export],
        path: Path | None = None,
        filers: Callable[[], pd.DataFrame] | None = None,
    ) -> None:
        self.id, self.simulated, self.path = listed.source, listed.simulated, path
        self.listed, self.name, self._load = listed, name, load
        self._load_filers = filers or self.table
        self.default_cert: int | None = None
        self._export: Export | None = None
        self._loading = threading.Lock()
        self._book = lru_cache(maxsize=64)(self._build)
        self._members = lru_cache(maxsize=2)(self._select_members)

    def table(self) -> pd.DataFrame:
        return self._loaded().table

    def featured(self) -> list[BookEntry]:
        return self._featured

    def entry(self, part: str | None) -> BookEntry:
        chosen = self._chosen(part)
        if isinstance(chosen, int):
            entry = self.describe(chosen).entry
            return entry if part else replace(entry, id=self.id)
        if part is None or chosen == ALL_BANKS:
            book = self.id if part is None else f"{self.id}:{part}"
            return replace(self.listed, id=book, categories=self._categories)
        return replace(self._group_entry(chosen), categories=self._categories)

    def open(self, part: str | None, category: str) -> Portfolio:
        return self._book(self._chosen(part), category)

    def reports(self, part: str | None) -> pd.DataFrame:
        chosen = self._chosen(part)
        return self._filings(chosen).table if isinstance(chosen, int) else self._members(chosen)

    def filings(self, cert: int) -> Filings | None:
        # After a search it is known who is listed, and the figures need not be loaded in vain.
        if "_directory" in vars(self) and not self.lists(cert):
            return None
        table, doubts = self._loaded()
        first, end = np.searchsorted(table["CERT"].to_numpy(), [cert, cert + 1])
        rows = table.iloc[first:end].reset_index(drop=True)
        return Filings(rows, self.name, self.simulated, doubts=doubts) if len(rows) else None

    def bank(self, part: str | None) -> FoundBank | None:
        chosen = self._chosen(part)
        return self.describe(chosen) if isinstance(chosen, int) else None

    def groups(self) -> list[BookEntry]:
        banks = self._directory.banks
        detail = f"Sum of the banks on file · {banks['first'].min()} to {banks['last'].max()}"
        return [replace(self._group_entry(group), detail=detail) for group in self._groups]

    def search(self, text: str, state: str | None, limit: int) -> list[FoundBank]:
        return [self.listing(cert) for cert in self._directory.search(text, state, limit)]

    def lists(self, cert: int) -> bool:
        return cert in self._directory.banks.index

    @property
    def bank_count(self) -> int:
        return len(self._directory.banks)

    def _loaded(self) -> Export:
        with self._loading:
            if self._export is None:
                loaded = self._load()
                self._export = loaded if isinstance(loaded, Export) else Export(loaded)
            return self._export

    def _chosen(self, part: str | None) -> int | Group:
        if part is not None:
            return bank_or_group(self.id, part)
        if self.default_cert is not None:
            return self.default_cert
        return int(self._directory.banks.index[0]) if self.bank_count == 1 else ALL_BANKS

    def _build(self, chosen: int | Group, category: str) -> Portfolio:
        if isinstance(chosen, int):
            return self._filings(chosen).book(category)
        table, doubts = self._loaded()
        book = summed_book(table, category, chosen, source=self.name, simulated=self.simulated)
        return replace(book, doubts=(*doubts, *book.doubts))

    def _filings(self, cert: int) -> Filings:
        if filings := self.filings(cert):
            return filings
        raise no_such_bank(cert, self.name)

    def _select_members(self, group: Group) -> pd.DataFrame:
        table = self.table()
        banks = pd.DataFrame({**bank_details(table), "assets": table.get("ASSET", np.nan)})
        belongs = group.members(banks)
        return table if belongs.all() else table[belongs].reset_index(drop=True)

    def describe(self, cert: int) -> FoundBank:
        """One bank, as of its last report, with the loan types that it has held."""
        rows, bank = self._filings(cert).table, self.listing(cert)
        entry = replace(bank.entry, categories=categories_held(rows) or ("total",))
        assets = rows["ASSET"].iloc[-1] if "ASSET" in rows else np.nan
        return replace(bank, entry=entry, assets=float(assets))

    def listing(self, cert: int) -> FoundBank:
        """One bank as a search shows it, which needs none of its figures to be loaded."""
        bank = self._directory.banks.loc[cert].dropna()
        unnamed = f"Certificate {cert}" if cert else self.name
        name = ordinary_capitals(bank["name"]) if "name" in bank else unnamed
        entry = replace(
            self.listed,
            id=f"{self.id}:{cert}",
            label=name,
            cert=cert or None,
            state=bank.get("state"),
        )
        return FoundBank(
            entry,
            name,
            float(bank.get("assets", np.nan)),
            bool(bank["is_open"]),
            (bank["last"] - bank["first"]).n + 1,
            float(bank.get("loans", np.nan)),
            city=ordinary_capitals(bank.get("city", "")),
            span=(bank["first"], bank["last"]),
        ).described()

    def _group_entry(self, group: Group) -> BookEntry:
        return replace(
            self.listed,
            id=f"{self.id}:{group.key}",
            label=f"{group.label} (simulated)" if self.simulated else group.label,
            state=group.state,
            detail=f"Sum of those in {self.name}",
        )

    @cached_property
    def _featured(self) -> list[BookEntry]:
        """A small file is read, to be named by its bank, or left out if it is only a snapshot."""
        if self.path and self.path.is_file() and self.path.stat().st_size <= _SMALL_BYTES:
            with suppress(RollwatchError):
                quarters = np.unique(quarters_of(self.table()["REPDTE"]).asi8)
                spans = quarters[_FEWEST_QUARTERS - 1 :] - quarters[: 1 - _FEWEST_QUARTERS]
                return [self.entry(None)] if _FEWEST_QUARTERS - 1 in spans else []
        return [self.listed]

    @cached_property
    def _categories(self) -> tuple[str, ...]:
        require_balances(self.table(), self.name)
        return available_categories(self.table())

    @cached_property
    def _directory(self) -> Directory:
        return Directory(self._load_filers())

    @cached_property
    def _groups(self) -> list[Group]:
        banks = self._directory.banks
        return [group for group in GROUPS.values() if len(banks) > 1 and group.members(banks).any()]
