"""One search box for names, certificates, states and totals, over several sources."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fdic_client.call_reports.groups import state_code
from fdic_client.call_reports.names import name_words
from fdic_client.catalog.source import JOINED, BookEntry, FoundBank, Source
from fdic_client.categories import API_FIELDS

_FILLER = frozenset(("banks", "of", "in", "with", "based", "to"))
# District of Columbia.
_LONGEST_STATE = 3


class Match(NamedTuple):
    """A book that was found. The lowest ``rank`` comes first."""

    rank: tuple[float, ...]
    entry: BookEntry
    quarters: float = 0
    bank: FoundBank | None = None


def look_in(source: Source, text: str, state: str | None, limit: int) -> list[Match]:
    """A source's totals that answer to the text, then its banks under each reading of it."""
    if not (name_words(text) or state or state_code(text)):
        return []
    banks = [
        Match((order, *bank.rank(name)), bank.entry, bank.quarters, bank)
        for order, (name, place) in enumerate(_readings(text, state), start=1)
        for bank in source.search(name, place, limit)
    ]
    totals = [Match((0,), total) for total in source.groups() if _is_sought(total, text, state)]
    return totals + banks


def best_entries(
    matches: Iterable[Match], listings: Callable[[int], Iterable[FoundBank]] = lambda cert: ()
) -> list[BookEntry]:
    """Each total once, and each bank once: joined, if several sources have it.

    ``listings`` gives a bank as sources show it in which the search may not have found it.
    """
    copies: dict[int | str | None, list[Match]] = {}
    for match in sorted(matches, key=lambda match: match.rank):
        entry = match.entry
        is_filer = entry.cert is not None and entry.id != entry.source and not entry.simulated
        key = entry.cert if is_filer else entry.id if match.bank else entry.label
        copies.setdefault(key, []).append(match)
    best = []
    for key, (first, *others) in copies.items():
        found = [match.bank for match in (first, *others) if match.bank]
        banks = {b.entry.id: b for b in (*found, *listings(key))} if isinstance(key, int) else {}
        if len(banks) > 1:
            bank = _as_one(list(banks.values()))
            first = Match((*first.rank[:2], *bank.rank("")[1:]), _as_sought(bank, first, others))
        best.append(first)
    return [match.entry for match in sorted(best, key=lambda match: match.rank)]


def _as_sought(bank: FoundBank, best: Match, others: Sequence[Match]) -> BookEntry:
    """The bank under an older source's name for it, if that is the name that was sought."""
    closest = [match.entry.label for match in (best, *others) if match.rank[:2] == best.rank[:2]]
    if not best.rank[1] or name_words(bank.name) in map(name_words, closest):
        return bank.entry
    return replace(bank.entry, label=closest[0], detail=f"Later {bank.name} · {bank.entry.detail}")


def _as_one(copies: Sequence[FoundBank]) -> FoundBank:
    """A bank as its latest source shows it, with what only the others know."""

    def recency(bank: FoundBank) -> tuple[float, bool]:
        # The service has no span, and is up to date. Of two files, one may show that it closed.
        return (bank.span[1].ordinal if bank.span else math.inf), not bank.is_open

    copies = sorted(copies, key=recency, reverse=True)
    latest, cert = copies[0], copies[0].entry.cert
    name = next((b.name for b in copies if b.name != f"Certificate {cert}"), latest.name)
    held = {category for bank in copies for category in bank.entry.categories}
    entry = BookEntry(
        f"{JOINED}:{cert}",
        name,
        tuple(category for category in API_FIELDS if category in held),
        cert=cert,
        state=next(filter(None, (bank.entry.state for bank in copies)), None),
    )
    return replace(
        latest,
        entry=entry,
        name=name,
        assets=next((bank.assets for bank in copies if bank.assets > 0), math.nan),
        city=next(filter(None, (bank.city for bank in copies)), ""),
        span=latest.span and (min(bank.span[0] for bank in copies if bank.span), latest.span[1]),
    ).described()


def _readings(text: str, state: str | None) -> Iterator[tuple[str, str | None]]:
    """The names and states that the text may mean, likeliest first.

    'Bank of Texas' is a name before it is a place; 'Pinnacle NE' is the other way round.
    """
    words = text.replace(",", " ").split()
    for count in () if state else range(min(_LONGEST_STATE, len(words)), 0, -1):
        name, ending = " ".join(words[:-count]), " ".join(words[-count:])
        if code := state_code(ending):
            readings = [(text, None), (name, code)]
            is_place = len(ending) == 2 or "," in text
            yield from reversed(readings) if is_place else readings
            return
    yield text, state


def _is_sought(total: BookEntry, text: str, state: str | None) -> bool:
    place = state_code(text)
    if state or place:
        return total.state == (state or place) and (total.state == place or not name_words(text))
    telling = set(name_words(text)) - _FILLER
    return bool(telling) and telling <= set(name_words(total.label))
