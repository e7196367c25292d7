"""How much the store holds, against its quota, and clearing what can be made again."""

import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fdic_client import settings

# A copy that was written to this lately may be in the middle of its load.
_IN_USE_SECONDS = 60


@dataclass(frozen=True)
class Holding:
    """One kind of content, by patterns within the store's folder."""

    label: str
    patterns: tuple[str, ...]

    def paths(self) -> list[Path]:
        return [path for pattern in self.patterns for path in settings.home().glob(pattern)]


# Only what these two name is ever cleared, so a folder that is added later is safe.
COPIES = Holding(
    "Copies of files, and screens",
    (
        "systems/*/file-*",
        "systems/*/simulated",
        "systems/*/service-*/screens",
        "uploads/*/system-v*",
    ),
)
DOWNLOADS = Holding("Downloads from the FDIC and FRED", ("bankfind", "fred", "systems/*/service-*"))
_KEPT = (
    Holding("Pins", ("pins",)),
    Holding("Uploads", ("uploads",)),
    Holding("Lists", ("lists",)),
    Holding("Damaged files", ("damaged",)),
    Holding("Other", ("*",)),
)


def usage() -> dict[Holding, int]:
    """The bytes in each holding. A file counts under the first that names it."""
    counted: set[str] = set()
    used = {}
    for holding in (COPIES, DOWNLOADS, *_KEPT):
        sizes = _sizes(holding.paths())
        used[holding] = sum(size for file, size in sizes.items() if file not in counted)
        counted |= set(sizes)
    return used


def clear(holding: Holding) -> None:
    """Delete ``COPIES`` or ``DOWNLOADS``, or raise the ``OSError`` that prevents it."""
    if holding not in (COPIES, DOWNLOADS):
        raise ValueError(f"{holding.label} cannot be made again")
    for folder in holding.paths():
        with suppress(FileNotFoundError):
            shutil.rmtree(folder)


def make_room(path: Path, size: int) -> bool:
    """Whether that many bytes fit at ``path``. If dropping old copies makes them fit, it does."""
    home, quota = settings.home().resolve(), settings.quota_bytes()
    if quota is None or size == 0 or not (path := path.resolve()).is_relative_to(home):
        return True
    sizes = _sizes([home])
    excess = sum(sizes.values()) - sizes.get(str(path), 0) + size - quota
    if excess <= 0 or size <= sizes.get(str(path), 0):
        return True
    dropped = []
    for folder in _idle_copies():
        if not path.is_relative_to(folder.resolve()):
            dropped.append(folder)
            excess -= sum(_sizes([folder]).values())
        if excess <= 0:
            for copy in dropped:
                shutil.rmtree(copy)
            return True
    return False


def oldest_first(folders: Iterable[Path]) -> dict[Path, float]:
    """When each folder, or anything directly in it, was last written to."""
    times = {}
    for folder in folders:
        with suppress(OSError):
            times[folder] = max(path.stat().st_mtime for path in (folder, *folder.iterdir()))
    return dict(sorted(times.items(), key=lambda item: item[1]))


def _idle_copies() -> list[Path]:
    written = oldest_first(COPIES.paths()).items()
    return [folder for folder, when in written if time.time() - when > _IN_USE_SECONDS]


def _sizes(paths: Iterable[Path]) -> dict[str, int]:
    """Each file at or under these paths. Others write meanwhile, so one may vanish."""
    sizes = {}
    for path in paths:
        inside = (f"{folder}{os.sep}{name}" for folder, _, names in os.walk(path) for name in names)
        for file in inside if path.is_dir() else [str(path)]:
            with suppress(OSError):
                sizes[file] = os.lstat(file).st_size
    return sizes
