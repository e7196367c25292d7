"""A private folder that stands in for a read-only or full store, until this process ends."""

import atexit
import secrets
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

# Linux keeps this one in memory, so it has room when the disk has none.
_IN_MEMORY = Path("/dev/shm")
_LEAST_FREE_BYTES = 2**30


def spare_of(path: Path) -> Path:
    """Where what belongs at ``path`` goes instead. Nothing exists there until it is written."""
    return _folder().joinpath(*path.resolve().parts[1:])


@atexit.register
def clear_spare() -> None:
    """Delete whatever this process has put there."""
    if _folder.cache_info().currsize:
        shutil.rmtree(_folder(), ignore_errors=True)


@cache
def _folder() -> Path:
    name = f"rollwatch-{secrets.token_hex(16)}"
    with suppress(OSError):
        if shutil.disk_usage(_IN_MEMORY).free < _LEAST_FREE_BYTES:
            raise OSError
        return _IN_MEMORY / name
    with suppress(OSError):
        return Path(tempfile.gettempdir(), name)
    return _IN_MEMORY / name
