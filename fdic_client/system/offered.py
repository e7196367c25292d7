"""The systems that a server can screen, and their failures, by the catalog's ids for sources."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pandas as pd

from estimation.errors import InputError, RollwatchError, SourceError
from fdic_client import settings
from fdic_client.api.bankfind import SOURCE, BankFind
from fdic_client.catalog import BookEntry, Catalog
from fdic_client.categories import API_FIELDS
from fdic_client.store import is_upload, open_upload
from fdic_client.system.failures import is_failure_list, read_failures
from fdic_client.system.loading import Progress, load_simulated, load_system
from fdic_client.system.service import service_system, stored_service
from fdic_client.system.store import StoredSystem

SERVICE, SIMULATED = "fdic", "sim"
# A file this small is opened to count its banks; a larger one surely holds many.
_SMALL_FILE_BYTES = 1_000_000


def offered_systems(catalog: Catalog) -> dict[str, str]:
    """Labels by id. The first is the default: the fullest real system that is ready to screen."""
    large, small = {}, {}
    for entry in catalog.panels():
        path = catalog.path_of(entry.id)
        if path is None:
            continue
        label = entry.label.removeprefix("Banks in ").removeprefix("the ")
        if path.is_dir() or path.stat().st_size > _SMALL_FILE_BYTES:
            large[entry.source] = label
        elif _holds_several_banks(catalog, entry):
            small[entry.source] = label
    service = {SERVICE: f"Every bank, from {SOURCE}"}
    ready = (service if service_system() else {}) | large | small
    is_usable = not settings.offline() or any(map(service_system, API_FIELDS))
    return ready | {SIMULATED: "Simulated banking system"} | (service if is_usable else {})


def open_system(
    catalog: Catalog, system: str, category: str = "total", progress: Progress | None = None
) -> StoredSystem:
    """A file is loaded if need be. The service is not: that takes minutes, so it is asked for."""
    if system == SIMULATED:
        return load_simulated()
    if system == SERVICE:
        return stored_service(category)
    if is_upload(system):
        upload = open_upload(system)
        return load_system(upload.path, progress, upload.name)
    if path := catalog.path_of(system):
        return load_system(path, progress)
    raise InputError("That book is not from a file of many banks; choose other banks to screen.")


def failures_for(catalog: Catalog, system: str) -> tuple[str, pd.DataFrame] | None:
    """A source's name and its failures. Of several files, the longest list counts."""
    if system == SIMULATED:
        from fdic_client.examples import simulator

        return simulator.SOURCE, simulator.simulated_system().failures[["cert", "fail_date"]]
    files = {}
    for path in catalog.files()["other"]:
        if path.is_file() and (failures := _failures_in(path, path.stat().st_mtime_ns)) is not None:
            files[path.name] = failures
    if system == SERVICE or not files:
        client = _client_for(settings.fdic_url())
        # A service that does not answer then fails at once, and leaves any saved copy to be used.
        with suppress(SourceError):
            client.transport.require_reachable()
        with suppress(SourceError):
            return SOURCE, client.failures()[["cert", "fail_date"]]
    return max(files.items(), key=lambda file: len(file[1]), default=None)


@lru_cache(maxsize=1)
def _client_for(_address: str) -> BankFind:
    return BankFind()


def _holds_several_banks(catalog: Catalog, entry: BookEntry) -> bool:
    try:
        return catalog.panel(entry.id)["CERT"].nunique() > 1
    except RollwatchError:
        return False


@lru_cache(maxsize=2_000)
def _failures_in(path: Path, _modified: int) -> pd.DataFrame | None:
    try:
        return read_failures(path) if is_failure_list(path) else None
    except RollwatchError:
        return None
