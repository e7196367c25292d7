"""The data folder: its files, their ids, and what each was found to hold."""

import hashlib
import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import get_args

from estimation.errors import RollwatchError
from fdic_client.catalog.recognition import Kind, recognise
from fdic_client.catalog.source import Source
from fdic_client.system.ffiec import is_ffiec
from fdic_client.tables.sources import is_hidden

MAX_FILES = 2_000
MAX_DEPTH = 4
_LOOK_AGAIN_SECONDS = 2.0
_SHEETS = (".xlsx", ".xlsm", ".xls", ".ods")
_SUFFIXES = (*_SHEETS, ".csv", ".tsv", ".txt", ".json", ".jsonl", ".parquet", ".pq", ".zip")

Mark = tuple[str, int, int]
Stamp = tuple[Mark, ...]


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
        return self.problem if self.path.suffix.lower() in _SHEETS else None


class DataFolder:
    """Each file is looked into once, and again only when it changes."""

    def __init__(self, root: Path | None) -> None:
        self.root = root
        self._stamps: dict[Path, Stamp] = {}
        self._listed_at = -_LOOK_AGAIN_SECONDS
        self._known: dict[tuple[Path, Stamp], Recognised] = {}
        self._lock = threading.Lock()

    def everything(self) -> list[Recognised]:
        return [self._recognised(path, stamp) for path, stamp in self._listing().items()]

    def by_kind(self) -> dict[Kind, list[Path]]:
        usable = [file for file in self.everything() if file.problem is None]
        return {kind: [f.path for f in usable if f.kind == kind] for kind in get_args(Kind)}

    def find(self, source_id: str) -> Recognised | None:
        """The file behind an id. The id is only ever compared, never turned into a path."""
        for path, stamp in self._listing().items():
            if self._id_of(path) == source_id:
                return self._recognised(path, stamp)
        return None

    def _listing(self) -> dict[Path, Stamp]:
        with self._lock:
            if time.monotonic() - self._listed_at >= _LOOK_AGAIN_SECONDS:
                self._stamps = dict(_walk(self.root)) if self.root else {}
                current = self._stamps.items()
                self._known = {key: file for key, file in self._known.items() if key in current}
                self._listed_at = time.monotonic()
            return self._stamps

    def _recognised(self, path: Path, stamp: Stamp) -> Recognised:
        with self._lock:
            if (path, stamp) not in self._known:
                size = sum(size for _, size, _ in stamp)
                try:
                    kind, source = recognise(self._id_of(path), path, path.name)
                    self._known[path, stamp] = Recognised(kind, path, size, source)
                except RollwatchError as error:
                    self._known[path, stamp] = Recognised("other", path, size, problem=str(error))
                except OSError:
                    self._known[path, stamp] = Recognised("other", path, size)
            return self._known[path, stamp]

    def _id_of(self, path: Path) -> str:
        """The same wherever the folder is, and whatever the file's content becomes."""
        place = path.relative_to(self.root or path).as_posix()
        words = "-".join(re.findall(r"[a-z0-9]+", Path(place).stem.lower()))[:40] or "data"
        return f"file~{words}-{hashlib.sha256(os.fsencode(place)).hexdigest()[:8]}"


def _walk(root: Path) -> Iterator[tuple[Path, Stamp]]:
    """Each file with its size and time of change."""
    room = MAX_FILES
    for folder, subfolders, names in os.walk(root):
        too_deep = len(Path(folder).relative_to(root).parts) >= MAX_DEPTH
        subfolders[:] = [] if too_deep else sorted(s for s in subfolders if s[0] != ".")
        marks = list(islice(_marks(Path(folder), names), room))
        together = _quarterly_zips(Path(folder), marks)
        yield from ((Path(folder, mark[0]), (mark,)) for mark in marks if mark not in together)
        if together:
            yield Path(folder), tuple(together)
        room -= len(marks)
        if not room:
            return


def _marks(folder: Path, names: list[str]) -> Iterator[Mark]:
    for name in sorted(names):
        if name.lower().endswith(_SUFFIXES) and not is_hidden(name):
            with suppress(OSError):
                status = (folder / name).stat()
                yield name, status.st_size, status.st_mtime_ns


def _quarterly_zips(folder: Path, marks: list[Mark]) -> list[Mark]:
    """Publishers give a zip a quarter, so these count as one file: the folder."""
    zips = [mark for mark in marks if mark[0].lower().endswith(".zip")]
    is_only_zips = len(zips) == len(marks) > 1
    return zips if is_only_zips else [mark for mark in zips if _is_ffiec(folder, mark)]


@lru_cache(maxsize=MAX_FILES)
def _is_ffiec(folder: Path, mark: Mark) -> bool:
    return is_ffiec(folder / mark[0])
