"""What to tell an analyst whose search for a bank found no real one."""

from collections.abc import Sequence

from fdic_client import settings
from fdic_client.catalog import BookEntry, Catalog

_FILES = (
    "put the FFIEC's bulk call reports (cdr.ffiec.gov) or a BankFind export in the data folder "
    "('rollwatch --data FOLDER'), or upload one on the Data page"
)


def search_advice(catalog: Catalog, matches: Sequence[BookEntry]) -> str | None:
    """What was searched and what was not, and how to get the rest."""
    if any(not match.simulated for match in matches) and catalog.has_real_banks:
        return None
    no_match = f"No {'real ' * bool(matches)}bank matches"
    retry = "Try fewer words, or the FDIC certificate number."
    if catalog.searches_every_bank:
        return f"{no_match}. {retry}"
    service = "is switched off by ROLLWATCH_OFFLINE" if settings.offline() else "does not answer"
    if catalog.has_real_banks:
        return f"{no_match} among those on file, and the FDIC's service {service}. {retry}"
    return (
        f"No banks' reports are loaded and the FDIC's service {service}, so only the examples "
        f"were searched. To find real banks, {_FILES}."
    )
