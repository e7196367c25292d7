"""An analysis in one file, for another machine: its settings and its pin."""

from dataclasses import dataclass

from estimation.errors import InputError
from fdic_client.store.disk import NewerFormatError
from fdic_client.store.encoding import seal, unseal
from fdic_client.store.pins import DAMAGE, install, members_of, pack, unpack, verified
from fdic_client.tables import Source, check_archive, file_kind, source_name
from fdic_client.tables.sources import open_source

BUNDLE_SUFFIX = ".rollwatch"

_ANALYSIS = "analysis.json"


@dataclass(frozen=True)
class Bundle:
    """A saved analysis: the query string of its link, its pin and the page it was saved from."""

    query: str
    pin: str
    page: str


def save_bundle(query: str, pin_id: str, page: str = "overview") -> bytes:
    record = {"query": query, "pin": pin_id, "page": page}
    return pack({**members_of(pin_id), _ANALYSIS: seal(record)})


def is_bundle(source: Source) -> bool:
    return file_kind(source) == "zip" and _ANALYSIS in check_archive(source)


def open_bundle(source: Source) -> Bundle:
    """Check a saved analysis against its hashes, and put its data in this store."""
    name = source_name(source)
    if not is_bundle(source):
        raise InputError(
            f"{name} is not a saved analysis; choose a {BUNDLE_SUFFIX} file made with Share."
        )
    with open_source(source) as stream:
        content = stream.read()
    try:
        members = unpack(content)
        record = unseal(members.pop(_ANALYSIS), name)
        found = verified(members, name)
        if found.id != record["pin"]:
            raise ValueError("changed since it was saved")
        bundle = Bundle(str(record["query"]), found.id, str(record["page"]))
    except NewerFormatError:
        raise
    except DAMAGE:
        raise InputError(
            f"{name} is damaged or was changed after it was saved; ask its author for a new copy."
        ) from None
    install(members, found.upload_keys, for_now=True)
    return bundle
