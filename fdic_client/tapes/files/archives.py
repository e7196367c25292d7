"""The plain files inside gzip and zip archives, unpacked to disk within limits."""

import gzip
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from estimation.errors import InputError
from estimation.limits import require_within
from fdic_client.limits import MAX_ARCHIVE_MEMBERS, MEGABYTE, require_size
from fdic_client.tables import DataFile, Source, source_name
from fdic_client.tables.sources import is_hidden, open_source, source_size

MAX_UNPACKED_TAPE_BYTES = 64 * 1024 * MEGABYTE
# Text that repeats as much as a tape's does still shrinks less than this; a bomb shrinks more.
MAX_PACKING_RATIO = 300
ALWAYS_UNPACKED_BYTES = 256 * MEGABYTE
HEAD_BYTES = 4 * MEGABYTE
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_DEEPEST = 3
_NEEDED_WHOLE = (*WORKBOOK_STARTS, b"PAR1", b"\x1f\x8b")
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)


@dataclass(frozen=True)
class PlainFile:
    """A file on disk, and the name by which the analyst knows it."""

    name: str
    path: Path


def plain_files(source: Source | PlainFile, folder: Path, heads: bool) -> Iterator[PlainFile]:
    """The file itself or, from an archive, its members, written under ``folder``.

    With ``heads``, only the start of a long text file is unpacked, which is all a preview needs.
    """
    content = source.path if isinstance(source, PlainFile) else source
    name, size = name_of(source), source_size(content)
    room = min(max(MAX_PACKING_RATIO * size, ALWAYS_UNPACKED_BYTES), MAX_UNPACKED_TAPE_BYTES)
    unpacker = _Unpacker(name, folder, room, heads)
    if isinstance(content, DataFile):
        file = unpacker.copy(name, open_source(content))
    else:
        file = PlainFile(name, Path(content))
    try:
        yield from unpacker.unpack(file, depth=0)
    except _DAMAGE:
        raise InputError(
            f"{name} is damaged, cut short or protected by a password; save or download it again."
        ) from None


def name_of(source: Source | PlainFile) -> str:
    return source.name if isinstance(source, PlainFile) else source_name(source)


class _Unpacker:
    def __init__(self, name: str, folder: Path, room: int, heads: bool) -> None:
        self.name, self.folder, self.room, self.heads = name, folder, room, heads
        self.written = self.members = 0

    def unpack(self, file: PlainFile, depth: int) -> Iterator[PlainFile]:
        with file.path.open("rb") as stream:
            start = stream.read(4)
        if depth > _DEEPEST:
            raise InputError(f"{self.name} holds archives within archives; unpack it first.")
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(file.path) as packed:
                inner = self.copy(file.name.removesuffix(".gz"), packed)
            yield from self.unpack(inner, depth + 1)
        elif start in (b"PK\x03\x04", b"PK\x05\x06"):
            yield from self._members(file, depth)
        else:
            yield file

    def copy(self, name: str, stream: IO[bytes] | gzip.GzipFile) -> PlainFile:
        """A member's own name never reaches the disk, so it cannot lead out of the folder."""
        path = self.folder / uuid.uuid4().hex
        with stream, path.open("wb") as target:
            chunk = stream.read(HEAD_BYTES)
            is_cut = self.heads and not chunk.startswith(_NEEDED_WHOLE)
            while chunk:
                self.written += target.write(chunk)
                self._require_room(0)
                chunk = b"" if is_cut else stream.read(HEAD_BYTES)
        return PlainFile(name, path)

    def _members(self, file: PlainFile, depth: int) -> Iterator[PlainFile]:
        with zipfile.ZipFile(file.path) as archive:
            if _WORKBOOK_MEMBERS & set(archive.namelist()):
                yield file
                return
            members = [member for member in archive.infolist() if _is_content(member)]
            if not members:
                raise InputError(f"{file.name} is an empty archive; put the tape in it.")
            self.members += len(members)
            require_within(self.members, MAX_ARCHIVE_MEMBERS, f"files in {self.name}", least=0)
            self._require_room(sum(member.file_size for member in members))
            for member in members:
                name = source_name(DataFile(PurePosixPath(member.filename).name, b""))
                yield from self.unpack(self.copy(name, archive.open(member)), depth + 1)

    def _require_room(self, more: int) -> None:
        require_size(self.written + more, self.room, f"Unpacked, {self.name}")


def _is_content(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename).name
    return not (member.is_dir() or is_hidden(name) or member.filename.startswith("__MACOSX"))
