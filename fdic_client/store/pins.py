"""Data and results frozen under the hash of their content, so that a link keeps its numbers.

A pin is one zip file. Its manifest gives each member's SHA-256, and its id is the manifest's own.
Format 1 has data alone; format 2 adds the model's version and the results, by their page's link.
"""

import datetime as dt
import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from types import MappingProxyType

from estimation.errors import SourceError
from estimation.version import MODEL_VERSION
from fdic_client.limits import MAX_UNPACKED_BYTES, MEGABYTE, require_size
from fdic_client.settings import home
from fdic_client.store.disk import (
    FORMAT_VERSION,
    NewerFormatError,
    remove,
    require_format,
    set_aside,
    unreadable,
    write_atomically,
    write_or_spare,
)
from fdic_client.store.encoding import Value, decode, encode, to_json
from fdic_client.store.spare import spare_of
from fdic_client.tables import DataFile

# Everything that reading a damaged or hand-made archive can raise.
DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    EOFError,
    OverflowError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)

_MANIFEST, _SAVED_AT = "manifest.json", "saved_at.txt"
_KEY = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True)
class Pin:
    """Pinned data by role, and encoded results by link. Visitors share it: change nothing."""

    id: str
    saved_at: dt.datetime
    data: Mapping[str, Value]
    upload_keys: tuple[str, ...] = ()
    model_version: int = 1
    results: Mapping[str, bytes] = field(default_factory=dict)


def upload_key(upload_id: str) -> str:
    """An upload's name on disk, from which its link cannot be worked out."""
    return _key(upload_id.encode())


def pin(
    data: Mapping[str, Value],
    uploads: Iterable[str] = (),
    results: Mapping[str, bytes] | None = None,
) -> str:
    """Store the data and return their id. Deleting any of ``uploads`` deletes this pin too."""
    members, roles = {}, {}

    def add(content: bytes) -> str:
        digest = hashlib.sha256(content).hexdigest()
        members[f"data/{digest}"] = content
        return digest

    for role, value in sorted(data.items()):
        kind, content = encode(value)
        name = {"name": value.name} if isinstance(value, DataFile) else {}
        roles[role] = {"kind": kind, "sha256": add(content), **name}
    shown = {link: add(content) for link, content in (results or {}).items()}
    require_size(sum(map(len, members.values())), MAX_UNPACKED_BYTES, "The data to pin")
    keys = sorted({upload_key(upload) for upload in uploads})
    manifest = {"format": FORMAT_VERSION, "roles": roles, "uploads": keys}
    members[_MANIFEST] = to_json(manifest | {"model_version": MODEL_VERSION, "results": shown})
    members[_SAVED_AT] = dt.datetime.now(dt.UTC).isoformat(timespec="seconds").encode()
    return install(members, keys)


def install(
    members: Mapping[str, bytes], upload_keys: Iterable[str], *, for_now: bool = False
) -> str:
    """Store a pin's members, unless a sound copy is here already, and return its id.

    ``for_now`` is for reading it: if the store takes nothing, it lasts as long as this process.
    """
    identifier, write = _key(members[_MANIFEST]), write_or_spare if for_now else write_atomically
    # The marker goes first, so that no pin exists which deleting its upload would miss.
    for key in upload_keys:
        if not _is_there(marker := _markers(key) / identifier):
            write(marker, b"")
    with suppress(SourceError):
        if _is_there(_path(identifier)):
            return open_pin(identifier).id
    write(_path(identifier), pack(members))
    return identifier


def open_pin(identifier: str) -> Pin:
    """The pinned data, checked against their hashes."""
    try:
        if not _KEY.fullmatch(identifier):
            raise FileNotFoundError
        status = (path := _held_at(identifier)).stat()
        return _load(path, status.st_size, status.st_mtime_ns)
    except FileNotFoundError:
        raise SourceError(
            "This server does not hold the data that this link is pinned to: they were deleted, or "
            "the link is from another server; ask its author for the saved analysis file, and "
            "open that on the Data page."
        ) from None
    except OSError as error:
        raise unreadable(error) from None


def keep_pin(identifier: str) -> None:
    """Make sure that a pin is in the store itself, as one from a saved analysis may not be."""
    install(members_of(identifier), open_pin(identifier).upload_keys)


def members_of(identifier: str) -> dict[str, bytes]:
    return unpack(_held_at(open_pin(identifier).id).read_bytes())


def delete_pins_of(upload_id: str) -> None:
    markers = _markers(upload_key(upload_id))
    for marker in (*markers.glob("[0-9a-f]*"), *spare_of(markers).glob("[0-9a-f]*")):
        remove(_path(marker.name))
    remove(markers)
    _load.cache_clear()


def pack(members: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in sorted(members.items()):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return stream.getvalue()


def unpack(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if any(m.file_size > MEGABYTE and not m.filename.startswith("data/") for m in members):
            raise ValueError("an oversized record")
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise ValueError("an unknown compression")
        contents = {}
        for member in members:
            with archive.open(member) as stream:
                # Asking for the declared size keeps a false one from unpacking without bound.
                contents[member.filename] = stream.read(member.file_size + 1)
        return contents


def verified(members: Mapping[str, bytes], what: str) -> Pin:
    """The pin that these members make up. Damage raises one of ``DAMAGE``."""
    manifest = json.loads(members[_MANIFEST])
    require_format(manifest["format"], what)
    expected = {_MANIFEST, _SAVED_AT}

    def member(digest: str) -> bytes:
        expected.add(name := f"data/{digest}")
        if hashlib.sha256(members[name]).hexdigest() != digest:
            raise ValueError("changed since it was pinned")
        return members[name]

    data = {
        role: decode(entry["kind"], member(entry["sha256"]), str(entry.get("name", "")))
        for role, entry in manifest["roles"].items()
    }
    results = {link: member(digest) for link, digest in manifest.get("results", {}).items()}
    if set(members) != expected or not all(map(_KEY.fullmatch, manifest["uploads"])):
        raise ValueError("not a pin")
    return Pin(
        _key(members[_MANIFEST]),
        dt.datetime.fromisoformat(members[_SAVED_AT].decode()),
        MappingProxyType(data),
        tuple(manifest["uploads"]),
        int(manifest.get("model_version", 1)),
        MappingProxyType(results),
    )


@lru_cache(maxsize=16)
def _load(path: Path, size: int, modified: int) -> Pin:
    what = "The data that this link is pinned to"
    content = path.read_bytes()
    try:
        found = verified(unpack(content), what)
    except NewerFormatError:
        raise
    except DAMAGE:
        found = None
    if found is None or found.id != path.stem:
        raise set_aside(path, "The file of data that this link is pinned to")
    return found


def _key(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _path(identifier: str) -> Path:
    return home() / "pins" / f"{identifier}.zip"


def _held_at(identifier: str) -> Path:
    path = _path(identifier)
    return spare_of(path) if not _is_there(path) and spare_of(path).is_file() else path


def _is_there(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file()
    return False


def _markers(key: str) -> Path:
    return home() / "pins" / "by-upload" / key
