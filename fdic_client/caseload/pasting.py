"""Which banks a pasted column of certificates or names means. An unclear name is never guessed."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from estimation.errors import InputError
from fdic_client.call_reports.names import certificate_in, name_words
from fdic_client.catalog import BookEntry, Catalog
from fdic_client.catalog.many import reports_of
from fdic_client.catalog.source import JOINED
from fdic_client.store import is_upload
from fdic_client.store.lists import MAX_BANKS
from fdic_client.system.offered import SIMULATED

_HEADING = re.compile(
    r"(?i)(fdic )?cert(ificate)?( (number|no\.?|#))?|(bank ?)?(name)?|institution"
)
# As a spreadsheet may write a certificate: 3,511 or 3511.0.
_FORMATTED = re.compile(r"\d{1,3},\d{3}|\d+\.0+")
_NUMBERS = re.compile(r"[\d\s,;#]*\d[\d\s,;#]*")
_CANDIDATES = 4


class Pasted(NamedTuple):
    """The banks found, and each line that was not settled, with the reason."""

    certs: tuple[int, ...]
    source: str | None
    unsettled: dict[str, str]


def bank_source(book: str) -> str | None:
    """The source that a list keeps for a bank's book or system: None for any real bank on file."""
    source = BookEntry(book, "").source
    return source if source == SIMULATED or is_upload(source) else None


def is_listable(entry: BookEntry) -> bool:
    """Whether a book is one bank among a source's call reports."""
    return bool(entry.cert) and entry.id != entry.source


def read_pasted(catalog: Catalog, text: str, source: str | None = None) -> Pasted:
    """A bank to a line, or certificates with commas or spaces between them.

    With no real banks on the server and no ``source``, the simulated ones are looked among.
    """
    source = source or (None if catalog.has_real_banks else SIMULATED)
    wanted = list(dict.fromkeys(_items(text)))
    if len(wanted) > MAX_BANKS:
        raise InputError(f"That is {len(wanted):,} banks, and a list holds up to {MAX_BANKS}.")
    numbers = [item for item in wanted if isinstance(item, int)]
    reports = reports_of(catalog, numbers, source or JOINED)
    unknown = " ".join(reports.attrs["trouble"]) or "No source here has this certificate number."
    certs, unsettled, known = [], {}, set(reports["CERT"])
    for item in wanted:
        if isinstance(item, int):
            found = item if item in known else unknown
        else:
            found = _named(catalog, item, source)
        if isinstance(found, int):
            certs.append(found)
        else:
            unsettled[str(item)] = found
    return Pasted(tuple(dict.fromkeys(certs)), source, unsettled)


def _items(text: str) -> Iterator[int | str]:
    for line in text.replace("\ufeff", "").splitlines():
        cells = [cell for part in re.split(r"[\t;]", line) if (cell := part.strip().strip("\"' "))]
        cells = [re.sub(r",|\.0+$", "", c) if _FORMATTED.fullmatch(c) else c for c in cells]
        line = " ".join(cells)
        pieces = [piece.strip("\"' ") for cell in cells for piece in cell.split(",")]
        if not pieces or (pieces[0] and _HEADING.fullmatch(pieces[0])):
            continue
        if _NUMBERS.fullmatch(line):
            yield from (int(n) if len(n) <= 9 else n for n in re.findall(r"\d+", line))
        else:
            # In a row of a table, the first number is taken for the certificate.
            yield next(filter(None, map(certificate_in, pieces)), None) or ", ".join(cells)


def _named(catalog: Catalog, name: str, source: str | None) -> int | str:
    """The certificate, or else why there is none."""
    found = [
        entry
        for entry in catalog.search(name, limit=_CANDIDATES + 1)
        if is_listable(entry) and bank_source(entry.id) == source
    ]
    exact = [entry for entry in found if name_words(entry.label) == name_words(name)]
    if len(found := exact or found) == 1:
        return int(found[0].cert or 0)
    if not found:
        return "No bank has this name."
    banks = "; ".join(f"{entry.label} ({entry.detail})" for entry in found[:_CANDIDATES])
    return f"Several banks match, so add the state or give the certificate. Among them: {banks}."
