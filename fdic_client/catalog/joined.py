"""A real bank as every source that knows its certificate shows it, under the id ``bank:628``."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from estimation.errors import RollwatchError, first_few
from estimation.portfolio import Note, Portfolio
from fdic_client.call_reports.books import no_such_bank
from fdic_client.call_reports.filings import Filings
from fdic_client.catalog.joining import Join, join_reports
from fdic_client.catalog.panels import PanelSource
from fdic_client.catalog.source import JOINED, BookEntry, FoundBank, Recall, Source, unknown_book


class Contributor(NamedTuple):
    """A source of reports, under a name that no other has. The lowest ``precedence`` wins."""

    precedence: int
    name: str
    source: Source


class _Joined(NamedTuple):
    join: Join
    filings: Filings


class JoinedSource(Source):
    """Of sources with the same precedence, the one with the bank's latest report comes first."""

    id = JOINED

    def __init__(self, contributors: Sequence[Contributor]) -> None:
        self._contributors, self._recall = contributors, Recall(128)

    def entry(self, part: str | None) -> BookEntry:
        return self.bank(part).entry

    def bank(self, part: str | None) -> FoundBank:
        return self._recall(self._describe, self._certificate(part))

    def open(self, part: str | None, category: str) -> Portfolio:
        return self._recall(self._build, self._certificate(part), category)

    def reports(self, part: str | None) -> pd.DataFrame:
        return self.join(part).table

    def join(self, part: str | None) -> Join:
        return self._recall(self._join, self._certificate(part)).join

    def _certificate(self, part: str | None) -> int:
        if not (part and part.isdecimal() and len(part) <= 9 and int(part)):
            raise unknown_book(f"{self.id}:{part}" if part else self.id)
        return int(part)

    def _describe(self, cert: int) -> FoundBank:
        table = self.reports(str(cert))
        return PanelSource(BookEntry(self.id, ""), "", lambda: table).describe(cert)

    def _build(self, cert: int, category: str) -> Portfolio:
        return self._recall(self._join, cert).filings.book(category)

    def _join(self, cert: int) -> _Joined:
        found, notes = self._gather(cert)
        join = join_reports({name: filings.table for name, filings in found.items()})
        used = [name for name in found if name in set(join.given["source"])]
        if len(used) > 1:
            text = f"The reports of {len(used)} sources are joined by certificate number."
            notes.append(Note("joined", text))
        mergers = (found[name].mergers for name in used if found[name].mergers is not None)
        filings = replace(
            next(iter(found.values())),
            table=join.table,
            source=first_few(used, 3),
            notes=(*notes, *(note for name in used for note in found[name].notes)),
            doubts=(*join.doubts, *(doubt for name in used for doubt in found[name].doubts)),
            mergers=next(mergers, None),
        )
        return _Joined(join, filings)

    def _gather(self, cert: int) -> tuple[dict[str, Filings], list[Note]]:
        """The bank's filings in order of precedence, and a note for each source that failed."""
        ranked, refusals = [], {}
        for precedence, name, source in self._contributors:
            try:
                if filings := source.filings(cert):
                    table = filings.table
                    rank = precedence, -table["REPDTE"].iloc[-1], -table.count().sum()
                    ranked.append((rank, name, filings))
            except RollwatchError as error:
                refusals[name] = error
        if not ranked:
            raise next(iter(refusals.values()), no_such_bank(cert, "this server's sources"))
        notes = [Note("stale", f"Nothing is taken from {n}. {why}") for n, why in refusals.items()]
        return {name: filings for _, name, filings in sorted(ranked, key=lambda r: r[:2])}, notes
