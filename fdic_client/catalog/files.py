"""The data folder: the one listing of its files, their ids, and the books that they hold."""

import hashlib
import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import get_args

from estimation.errors import RollwatchError
from fdic_client.catalog.recognition import Kind, books_found
from fdic_client.catalog.source import Source
from fdic_client.recognition import SUFFIXES, Mark, Stamp, found_at, mark_of
from fdic_client.tables.archives import SHEET_SUFFIXES
from fdic_client.tables.sources import is_hidden

MAX_FILES = 2_000
MAX_DEPTH = 4
_LOOK_AGAIN_SECONDS = 2.0


@dataclass(frozen=True)
class Recognised:
    """A file, or a folder's zips taken together. ``problem`` says why it cannot be used."""

    kind: Kind
    path: Path
    size: int
    source: Source | None = None
    problem: str | None = None

    @property
    def notice(self) -> str | None:
        """A spreadsheet that does not open may be the FDIC's workbook. Others get no remark."""
        return self.problem if self.path.suffix.lower() in SHEET_SUFFIXES else None


class DataFolder:
    """Each file is looked into once, and again only when it changes."""

    def __init__(self, root: Path | None) -> None:
        self.root = root
        self._folders: dict[Path, Stamp] = {}
        self._listed_at = -_LOOK_AGAIN_SECONDS
        self._holders: dict[Path, Stamp] | None = None
        self._known: dict[tuple[Path, Stamp], Recognised] = {}
        self._lock = threading.RLock()

    def folders(self) -> dict[Path, Stamp]:
        """Each folder, with the name, size and time of change of each of its files."""
        with self._lock:
            if time.monotonic() - self._listed_at >= _LOOK_AGAIN_SECONDS:
                self._folders = dict(_walk(self.root)) if self.root else {}
                self._holders, self._listed_at = None, time.monotonic()
            return self._folders

    def everything(self) -> list[Recognised]:
        return [self._recognised(path, stamp) for path, stamp in self._listing().items()]

    def by_kind(self) -> dict[Kind, list[Path]]:
        usable = [file for file in self.everything() if file.problem is None]
        return {kind: [f.path for f in usable if f.kind == kind] for kind in get_args(Kind)}

    def find(self, source_id: str) -> Recognised | None:
        """The file behind an id. The id is only ever compared, never turned into a path."""
        for path, stamp in self._listing().items():
            if self.id_of(path) == source_id:
                return self._recognised(path, stamp)
        return None

    def place_of(self, path: Path) -> str:
        return path.relative_to(self.root or path).as_posix()

    def id_of(self, path: Path, unnamed: str = "data") -> str:
        """The same wherever the folder is, and whatever the file's content becomes."""
        place = self.place_of(path)
        words = "-".join(re.findall(r"[a-z0-9]+", Path(place).stem.lower()))[:40] or unnamed
        return f"file~{words}-{hashlib.sha256(os.fsencode(place)).hexdigest()[:8]}"

    def _listing(self) -> dict[Path, Stamp]:
        with self._lock:
            folders = self.folders()
            if self._holders is None:
                self._holders = dict(pair for item in folders.items() for pair in _holders(*item))
                current = self._holders.items()
                self._known = {key: file for key, file in self._known.items() if key in current}
            return self._holders

    def _recognised(self, path: Path, stamp: Stamp) -> Recognised:
        with self._lock:
            if (path, stamp) not in self._known:
                size = sum(size for _, size, _ in stamp)
                try:
                    kind, source = books_found(self.id_of(path), found_at(path, stamp), path.name)
                    self._known[path, stamp] = Recognised(kind, path, size, source)
                except RollwatchError as error:
                    self._known[path, stamp] = Recognised("other", path, size, problem=str(error))
                except OSError:
                    self._known[path, stamp] = Recognised("other", path, size)
            return self._known[path, stamp]


def _walk(root: Path) -> Iterator[tuple[Path, Stamp]]:
    room = MAX_FILES
    for name, subfolders, names in os.walk(root, followlinks=True):
        folder = Path(name)
        too_deep = len(folder.relative_to(root).parts) >= MAX_DEPTH
        subfolders[:] = sorted(s for s in subfolders if not too_deep and _leads_down(folder, s))
        marks = tuple(islice(_marks(folder, names), room))
        yield folder, marks
        room -= len(marks)
        if not room:
            return


def _leads_down(folder: Path, name: str) -> bool:
    """Whether a subfolder is neither hidden nor a link back up."""
    inner = folder / name
    leads_up = inner.is_symlink() and folder.resolve().is_relative_to(inner.resolve())
    return not (is_hidden(name) or leads_up)


def _marks(folder: Path, names: list[str]) -> Iterator[Mark]:
    for name in sorted(names):
        if name.lower().endswith(SUFFIXES) and not is_hidden(name):
            with suppress(OSError):
                yield mark_of(folder / name)


def _holders(folder: Path, marks: Stamp) -> Iterator[tuple[Path, Stamp]]:
    """What may hold books. Publishers give a zip a quarter, so those count as one: the folder."""
    together = tuple(mark for mark in marks if mark[0].lower().endswith(".zip"))
    if not _are_quarterly(folder, together, marks):
        together = tuple(m for m in together if found_at(folder / m[0], (m,)).is_bulk_zip)
    yield from ((folder / mark[0], (mark,)) for mark in marks if mark not in together)
    if together:
        yield folder, together


def _are_quarterly(folder: Path, zips: Stamp, marks: Stamp) -> bool:
    tables = [name for name, _, _ in marks if not name.lower().endswith((".gz", ".xml"))]
    with suppress(RollwatchError, OSError):
        return len(zips) == len(tables) > 1 and found_at(folder, zips).publisher is not None
    return False
