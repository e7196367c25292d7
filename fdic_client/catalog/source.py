"""What the catalog asks of a source of books, and how a book is named in a link."""

import math
import re
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import pandas as pd

from estimation.errors import InputError
from estimation.portfolio import Portfolio
from fdic_client.call_reports.filings import Filings
from fdic_client.call_reports.groups import GROUPS, Group
from fdic_client.call_reports.names import SAME_CERTIFICATE, certificate_in, closeness, name_words

T = TypeVar("T")

# The source in the id of a bank that is joined from every source that has it.
JOINED = "bank"

_REMEMBER_SECONDS = 60
_SIZES = ((1e9, "tn"), (1e6, "bn"), (1e3, "m"), (1, "k"))
_BOOK_ID = re.compile(r"(?=.{1,120}\Z)([A-Za-z0-9_~-]+)(?::([A-Za-z0-9]+))?")


@dataclass(frozen=True)
class BookEntry:
    """A book as the picker shows it. ``detail`` tells apart books of the same name."""

    id: str
    label: str
    categories: tuple[str, ...] = ("total",)
    simulated: bool = False
    cert: int | None = None
    state: str | None = None
    detail: str = ""

    @property
    def source(self) -> str:
        """The id of the file or service that holds the book; all its books share it."""
        return ":".join(self.id.split(":")[: 2 if self.id.startswith("upload:") else 1])

    def answers_to(self, text: str) -> bool:
        """Whether the text is this book's certificate number, or matches its name."""
        is_numbered = self.cert is not None and self.cert == certificate_in(text)
        return is_numbered or closeness(name_words(text), name_words(self.label)) > 0


@dataclass(frozen=True)
class FoundBank:
    """A bank as a search finds it. ``assets`` are its latest, in $ thousand.

    ``quarters`` is the length of its history in this source, if the source may not have it all.
    ``loans`` tell its size in a search where the source has no assets. A file knows the ``span``
    of its reports, and the FDIC's service the year in which it ``closed``.
    """

    entry: BookEntry
    name: str
    assets: float
    is_open: bool
    quarters: float = math.inf
    loans: float = math.nan
    city: str = ""
    span: tuple[pd.Period, pd.Period] | None = None
    closed: str = ""

    def described(self) -> "FoundBank":
        """With all that is known to tell it from a namesake in its entry's detail."""
        cert, sizes = self.entry.cert, (("assets", self.assets), ("loans", self.loans))
        size = next((f"{what} {_dollars(amount)}" for what, amount in sizes if amount >= 1), None)
        life = "" if self.is_open else f"closed {self.closed}".strip()
        facts = (
            ", ".join(filter(None, (self.city, self.entry.state))),
            size,
            f"certificate {cert}" if cert else None,
            "-".join(dict.fromkeys(str(end.year) for end in self.span)) if self.span else life,
        )
        return replace(self, entry=replace(self.entry, detail=" · ".join(filter(None, facts))))

    def rank(self, text: str) -> tuple[int, bool, float]:
        """Lowest for the closest match to a search, then for an open bank, then the largest."""
        is_numbered = self.entry.cert is not None and self.entry.cert == certificate_in(text)
        named = closeness(name_words(text), name_words(self.name))
        match = SAME_CERTIFICATE if is_numbered else named
        size = next((amount for amount in (self.assets, self.loans) if amount > 0), 0.0)
        return -match, not self.is_open, -size


class Source(ABC):
    """A file, service or example that holds books.

    A book's id is ``source`` or ``source:part``, where the part is a certificate number or the
    key of a group of banks. A source with one book implements only ``entry`` and ``open``.
    """

    id: str
    simulated: bool = False
    path: Path | None = None

    @abstractmethod
    def entry(self, part: str | None) -> BookEntry:
        """One book's description, or a refusal if there is no such book."""

    @abstractmethod
    def open(self, part: str | None, category: str) -> Portfolio:
        """One book's whole history."""

    def featured(self) -> list[BookEntry]:
        """The books to list before any search. Every page asks, so it must be quick."""
        return [self.entry(None)]

    def search(self, text: str, state: str | None, limit: int) -> list[FoundBank]:
        """The banks that match a name or a certificate number, best first."""
        return []

    def bank(self, part: str | None) -> FoundBank | None:
        """The bank behind a book, if it is one bank's."""
        return None

    def groups(self) -> list[BookEntry]:
        """The totals over groups of banks that this source can give."""
        return []

    def reports(self, part: str | None) -> pd.DataFrame | None:
        """The standard table behind a book, if it is made from call reports."""
        return None

    def filings(self, cert: int) -> Filings | None:
        """A bank's reports, if this source has any."""
        return None

    def table(self) -> pd.DataFrame:
        """Every bank's reports, as a standard table."""
        raise InputError("This book is not from a file of many banks; choose one that is.")


class Recall:
    """Calls a function, or gives the answer that it gave within about a minute.

    Every click draws the page again, and asks for the same book several times.
    """

    def __init__(self, most: int) -> None:
        self._remembered = lru_cache(most)(lambda _, work, *arguments: work(*arguments))

    def __call__(self, work: Callable[..., T], *arguments: Hashable) -> T:
        return self._remembered(time.monotonic() // _REMEMBER_SECONDS, work, *arguments)


def best_first(banks: Iterable[FoundBank], text: str) -> list[FoundBank]:
    return sorted(banks, key=lambda bank: bank.rank(text))


def split_id(book: str) -> tuple[str, str | None]:
    """A book id's source and part."""
    found = _BOOK_ID.fullmatch(str(book))
    if not found:
        raise unknown_book(book)
    return found[1], found[2]


def bank_or_group(source: str, part: str) -> int | Group:
    """What the part of an id names."""
    if part.isdecimal() and len(part) <= 9:
        return int(part)
    if part in GROUPS:
        return GROUPS[part]
    raise unknown_book(f"{source}:{part}")


def require_whole(source: str, part: str | None) -> None:
    """Refuse an id that names a part of a source with a single book."""
    if part is not None:
        raise unknown_book(f"{source}:{part}")


def _dollars(thousands: float) -> str:
    rounded = float(f"{thousands:.3g}")
    scale, word = next(size for size in _SIZES if rounded >= size[0])
    return f"${rounded / scale:g}{word}"


def unknown_book(book: str) -> InputError:
    return InputError(
        f"This server has no book '{str(book)[:120]}'; it may be from another server's data, or "
        "deleted, so choose a book in the sidebar."
    )


# Its former name.
Bank = FoundBank
