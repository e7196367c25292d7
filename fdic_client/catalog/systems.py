"""The systems that a server can screen, and their failures, by the catalog's ids for sources."""

from collections.abc import Iterable
from contextlib import suppress

import pandas as pd

from estimation.errors import RollwatchError, SourceError
from fdic_client import settings
from fdic_client.api.bankfind import SOURCE, BankFind
from fdic_client.catalog.panels import PanelSource
from fdic_client.categories import API_FIELDS
from fdic_client.examples import simulator
from fdic_client.recognition import Found
from fdic_client.system.offered import SERVICE, SIMULATED
from fdic_client.system.service import service_system

# A file this small is opened to count its banks; a larger one surely holds many.
_SMALL_FILE_BYTES = 1_000_000


def system_labels(files: Iterable[tuple[PanelSource, str]]) -> dict[str, str]:
    """Labels by id, from each file of reports and its label as a book."""
    large, small = {}, {}
    for source, listed in files:
        path, label = source.path, listed.removeprefix("Banks in ").removeprefix("the ")
        with suppress(RollwatchError, OSError):
            if path and (path.is_dir() or path.stat().st_size > _SMALL_FILE_BYTES):
                large[source.id] = label
            elif source.bank_count > 1:
                small[source.id] = label
    service = {SERVICE: f"Every bank, from {SOURCE}"}
    ready = (service if service_system() else {}) | large | small
    is_usable = not settings.offline() or any(map(service_system, API_FIELDS))
    return ready | {SIMULATED: "Simulated banking system"} | (service if is_usable else {})


def failure_list(
    system: str, files: Iterable[Found], client: BankFind
) -> tuple[str, pd.DataFrame] | None:
    if system == SIMULATED:
        return simulator.SOURCE, simulator.simulated_system().failures[["cert", "fail_date"]]
    lists = {file.path.name: file.failures for file in files if file.failures is not None}
    if system == SERVICE or not lists:
        # A service that does not answer then fails at once, and leaves any saved copy to be used.
        with suppress(SourceError):
            client.transport.require_reachable()
        with suppress(SourceError):
            return SOURCE, client.failures()[["cert", "fail_date"]]
    return max(lists.items(), key=lambda file: len(file[1]), default=None)
