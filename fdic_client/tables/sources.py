"""A file on disk or in memory, and its kind as told by its content rather than its name."""

from __future__ import annotations

import io
import os
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, BinaryIO, Literal, TypeVar

from estimation.errors import InputError
from fdic_client.limits import (
    MAX_ARCHIVE_MEMBERS,
    MAX_FILE_BYTES,
    MAX_TABLE_BYTES,
    MAX_UNPACKED_BYTES,
    require_size,
)

T = TypeVar("T")
Kind = Literal["text", "sheet", "parquet", "zip", "gzip", "json"]
ARCHIVES = ("zip", "gzip")

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "content.xml"}
_UNREADABLE = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"{\\rtf": "a word-processor document",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "an XML document",
}


@dataclass(frozen=True)
class DataFile:
    """A file that is held in memory: an upload, or pasted cells."""

    name: str
    content: bytes = field(repr=False)

    @classmethod
    def pasted(cls, text: str) -> DataFile:
        return cls("Pasted cells", text.encode("utf-8", errors="replace"))


@dataclass(frozen=True)
class HeldFile(DataFile):
    """A file that is being read, with what has been ``learnt`` of it so far."""

    learnt: dict[object, Any] = field(default_factory=dict, repr=False, compare=False)


Source = str | os.PathLike[str] | DataFile


def held(source: Source) -> Source:
    """The file in memory, so that it is opened once. One too large to be read whole stays put."""
    if isinstance(source, DataFile):
        return source if isinstance(source, HeldFile) else HeldFile(source.name, source.content)
    with open_source(source) as stream:
        if os.fstat(stream.fileno()).st_size > MAX_TABLE_BYTES:
            return source
        return HeldFile(source_name(source), stream.read())


def once_per_file(learn: Callable[[Source], T]) -> Callable[[Source], T]:
    """Keep a function's answer with a held file. The answer is shared: treat it as read-only."""

    @wraps(learn)
    def recall(source: Source) -> T:
        if not isinstance(source, HeldFile):
            return learn(source)
        if learn not in source.learnt:
            source.learnt[learn] = learn(source)
        return source.learnt[learn]

    return recall


def source_name(source: Source) -> str:
    """The file's name, never its folder: messages may be read by any visitor."""
    name = source.name if isinstance(source, DataFile) else Path(source).name
    return " ".join(name.split())[:120] or "The file"


def is_hidden(name: str) -> bool:
    """A dot file, or the lock that Excel keeps beside an open workbook."""
    return name.startswith((".", "~$"))


def source_size(source: Source) -> int:
    with open_source(source) as stream:
        return stream.seek(0, os.SEEK_END)


def open_source(source: Source) -> BinaryIO:
    if isinstance(source, DataFile):
        return io.BytesIO(source.content)
    path = Path(source)
    try:
        if path.is_file():
            return path.open("rb")
        problem = "is a folder or device, not a file" if path.exists() else "does not exist"
    except (OSError, ValueError) as error:
        problem = f"cannot be opened ({getattr(error, 'strerror', None) or error})"
    raise InputError(f"{source_name(source)} {problem}; check the path.")


@once_per_file
def file_kind(source: Source) -> Kind:
    """The kind of file, or a refusal if it is absent, empty, too large or no table at all."""
    name = source_name(source)
    with open_source(source) as stream:
        start = stream.read(4096)
        require_size(stream.seek(0, os.SEEK_END), MAX_FILE_BYTES, name)
    if start.startswith(b"PK") and start[2:4] in (b"\x03\x04", b"\x05\x06"):
        return "sheet" if _WORKBOOK_MEMBERS & set(check_archive(source)) else "zip"
    if start.startswith(_OLD_EXCEL):
        return "sheet"
    if start.startswith(b"\x1f\x8b"):
        return "gzip"
    if start.startswith(b"PAR1"):
        return "parquet"
    text = start.removeprefix(b"\xef\xbb\xbf").lstrip()
    if not text and len(start) < 4096:
        raise InputError(f"{name} is empty; save the table in it and try again.")
    for signature, what in _UNREADABLE.items():
        if text.lower().startswith(signature.lower()):
            raise InputError(f"{name} is {what}; save the table as CSV or xlsx.")
    # Without its mark and its zeros, the start of UTF-16 reads as ASCII does.
    narrow = text.lstrip(b"\xff\xfe").replace(b"\0", b"")
    return "json" if b"".join(narrow.split()).startswith((b'{"', b"[{")) else "text"


@once_per_file
def check_archive(source: Source) -> list[str]:
    """The members of a zip file, once its directory shows that it is safe to unpack."""
    name = source_name(source)
    try:
        with open_source(source) as stream, zipfile.ZipFile(stream) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name} is damaged or cut short; save or download it again.") from None
    if len(members) > MAX_ARCHIVE_MEMBERS:
        raise InputError(
            f"{name} holds {len(members):,} files, above the limit of {MAX_ARCHIVE_MEMBERS:,}; "
            "keep only those that are needed."
        )
    unpacked = sum(member.file_size for member in members)
    require_size(unpacked, MAX_UNPACKED_BYTES, f"Unpacked, {name}")
    return [member.filename for member in members]
