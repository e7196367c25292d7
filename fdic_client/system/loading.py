"""Loading a whole system from files into the store. What is there already is not read again."""

import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from estimation.errors import InputError
from fdic_client import settings
from fdic_client.call_reports.books import require_balances
from fdic_client.call_reports.exports import Export, checked_export
from fdic_client.call_reports.fields import standard_table
from fdic_client.store.quota import oldest_first
from fdic_client.store.spare import spare_of
from fdic_client.system.ffiec import bulk_reports, is_ffiec, read_report
from fdic_client.system.store import (
    FORMAT_VERSION,
    WHOLE_FILE,
    Shelf,
    StoredSystem,
    digest,
    systems_folder,
)
from fdic_client.system.versions import code_version
from fdic_client.tables import DataFile

Progress = Callable[[float], None]
FFIEC_SOURCE = "FFIEC bulk call reports"
# Copies of more files than this are dropped, least recently loaded or screened first.
FILES_KEPT = 20

_READERS = ("fdic_client.system", "fdic_client.call_reports", "fdic_client.tables")
_locks: dict[Shelf, threading.Lock] = {}


def load_system(
    path: Path | str, progress: Progress | None = None, name: str | None = None
) -> StoredSystem:
    """A many-bank file or a folder of them, an FFIEC bulk zip or a folder of those.

    The system's ``doubts`` say if its reports may not all be there.
    """
    path = Path(path)
    if not path.exists():
        raise InputError(f"There is no file or folder at '{path}'; check the path.")
    if is_ffiec(path):
        return load_ffiec(path, progress)
    shelf, stamp, name = _shelf_of(path), _stamp_of(path), name or path.resolve().name
    with _loading(shelf):
        if not shelf.holds(WHOLE_FILE, stamp):
            shelf.put(WHOLE_FILE, stamp, *_read(path, name))
            _drop_old_copies()
    return shelf.exactly({WHOLE_FILE: stamp}, name)


def load_ffiec(path: Path, progress: Progress | None = None) -> StoredSystem:
    """A zip or a folder of zips, a quarter at a time."""
    reports, shelf = bulk_reports(Path(path)), _shelf_of(Path(path))
    stamps = {report: _stamp_of(report.archive) for report in reports}
    missing = [report for report in reports if not shelf.holds(report.date, stamps[report])]
    for done, report in enumerate(missing, start=1):
        with _loading(shelf):
            if not shelf.holds(report.date, stamps[report]):
                shelf.put(report.date, stamps[report], standard_table(read_report(report)))
        if progress:
            progress(done / len(missing))
    if missing:
        _drop_old_copies()
    return shelf.exactly({report.date: stamps[report] for report in reports}, FFIEC_SOURCE)


def load_simulated() -> StoredSystem:
    from fdic_client.examples.simulator import SOURCE, simulated_system

    shelf, stamp = Shelf(systems_folder() / "simulated"), code_version("fdic_client.examples")
    with _loading(shelf):
        if not shelf.holds(WHOLE_FILE, stamp):
            shelf.put(WHOLE_FILE, stamp, simulated_system().panel)
    return shelf.system(SOURCE, simulated=True)


def _loading(shelf: Shelf) -> threading.Lock:
    """Visitors who ask for one source at once wait for a single reading of it."""
    return _locks.setdefault(shelf, threading.Lock())


def _read(path: Path, name: str) -> Export:
    # An upload is stored under another name than the one that a refusal should give.
    is_renamed = path.is_file() and name != path.resolve().name
    export = checked_export(DataFile(name, path.read_bytes()) if is_renamed else path)
    require_balances(export.table, name)
    return export


def _shelf_of(path: Path) -> Shelf:
    path = path.resolve()
    # Beside an upload, so that deleting it deletes every copy.
    if path.is_relative_to((settings.home() / "uploads").resolve()):
        return Shelf(path.parent / f"system-v{FORMAT_VERSION}")
    return Shelf(systems_folder() / f"file-{digest(str(path))}")


def _stamp_of(path: Path) -> str:
    """Changes whenever the file or folder is written to, or the code that reads it is."""
    files = [file for file in sorted(path.iterdir()) if file.is_file()] if path.is_dir() else [path]
    statuses = [file.stat() for file in files]
    marks = [(status.st_size, status.st_mtime_ns, status.st_ctime_ns) for status in statuses]
    return digest(marks, code_version(*_READERS))


def _drop_old_copies() -> None:
    for shelves in (systems_folder(), spare_of(systems_folder())):
        with suppress(OSError):
            for folder in list(oldest_first(shelves.glob("file-*")))[:-FILES_KEPT]:
                shutil.rmtree(folder)
