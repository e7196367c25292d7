"""Writes that happen completely or not at all, and the place where damaged files go."""

import logging
import os
import secrets
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from estimation.errors import SourceError
from fdic_client.limits import MEGABYTE
from fdic_client.settings import home, quota_bytes
from fdic_client.store.quota import make_room
from fdic_client.store.spare import spare_of

FORMAT_VERSION = 2

_UNFINISHED = ".unfinished-"
_ABANDONED_AFTER_SECONDS = 3600


class NewerFormatError(SourceError):
    """A file from a later release. It is not damaged, so it stays where it is."""


class UnwritableError(SourceError):
    """The store is read-only, full or at its quota. Work that only reads goes on without it."""


def require_format(version: object, what: str) -> None:
    if type(version) is not int or version < 1:
        raise ValueError("no format version")
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{what} has format version {version}, and this Rollwatch reads up to version "
            f"{FORMAT_VERSION}; upgrade Rollwatch to open it."
        )


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file. A reader, a second writer or a crash sees the old one or the new, whole."""
    with _draft_of(path, len(content)) as draft:
        _write_durably(draft, content)


def write_or_spare(path: Path, content: bytes) -> Path:
    """Write to the store or, if it takes nothing, to this process's spare folder; say where."""
    try:
        write_atomically(path, content)
    except UnwritableError as refusal:
        try:
            write_atomically(path := spare_of(path), content)
        except UnwritableError:
            raise refusal from None
        _warn_once(f"{refusal} Until then, temporary copies are used.")
    return path


def write_folder_atomically(path: Path, files: Mapping[str, bytes]) -> None:
    """Create a folder that appears with all of its files or not at all."""
    with _draft_of(path, sum(map(len, files.values()))) as draft:
        draft.mkdir(mode=0o700)
        for name, content in files.items():
            _write_durably(draft / name, content)
        _sync_folder(draft)


def set_aside(path: Path, what: str) -> SourceError:
    """Move a damaged file or folder out of use, and return the refusal that says so."""
    target = damaged_folder() / f"{path.name}.{secrets.token_hex(4)}"
    with suppress(OSError):
        _make_private(target.parent)
        path.replace(target)
    logging.getLogger("rollwatch").warning("%s is damaged and was moved to %s", path, target)
    return SourceError(
        f"{what} is damaged and was set aside in the store's 'damaged' folder; restore it from a "
        "backup or a saved analysis file, or load the data again."
    )


def unreadable(error: OSError) -> SourceError:
    """The refusal for a file that may be sound, so is left where it is."""
    return SourceError(
        f"The store could not be read ({error.strerror}); ask whoever runs this server to check "
        "its disk and permissions."
    )


def damaged_folder() -> Path:
    return home() / "damaged"


def remove(path: Path) -> None:
    """Delete a file or folder, along with any spare, damaged or unfinished copy of it."""
    copies = [
        spare_of(path),
        *damaged_folder().glob(f"{path.name}.*"),
        *path.parent.glob(f"{_UNFINISHED}{path.name}.*"),
    ]
    try:
        for target in (path, *copies):
            _delete(target)
    except OSError as error:
        raise SourceError(
            f"The store could not delete a file ({error.strerror}); ask whoever runs this server "
            "to check the store's permissions, then delete it again."
        ) from None


@contextmanager
def _draft_of(path: Path, size: int) -> Iterator[Path]:
    """A private name beside ``path``, renamed to it once the block has finished."""
    draft = path.with_name(f"{_UNFINISHED}{path.name}.{secrets.token_hex(8)}")
    try:
        _clear_abandoned(path.parent)
        if not make_room(path, size):
            raise UnwritableError(
                f"The store has no room within its quota of {(quota_bytes() or 0) / MEGABYTE:,g} "
                "MB, and what it held is unchanged; delete uploads that are no longer needed, run "
                "'rollwatch store --clear', or raise ROLLWATCH_QUOTA_MB."
            )
        _make_private(path.parent)
        yield draft
        draft.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        raise UnwritableError(
            f"The store could not be written to ({error.strerror}), and what it held is "
            "unchanged; free some disk space or check the ROLLWATCH_HOME folder, then try again."
        ) from None
    finally:
        with suppress(OSError):
            _delete(draft)


@cache
def _warn_once(warning: str) -> None:
    logging.getLogger("rollwatch").warning("%s", warning)


def _write_durably(path: Path, content: bytes) -> None:
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def _make_private(folder: Path) -> None:
    if not folder.is_dir():
        _make_private(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)


def _sync_folder(folder: Path) -> None:
    """Make a rename survive a power cut. Windows cannot open a folder, and does not need to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _clear_abandoned(folder: Path) -> None:
    """A killed writer leaves its draft behind, and drafts may hold confidential figures."""
    for draft in folder.glob(f"{_UNFINISHED}*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                _delete(draft)


def _delete(path: Path) -> None:
    with suppress(FileNotFoundError, NotADirectoryError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
