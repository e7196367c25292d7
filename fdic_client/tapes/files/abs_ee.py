"""The asset data of the SEC's Form ABS-EE (exhibit 102): XML, read an asset at a time."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

import pandas as pd

from estimation.errors import InputError
from fdic_client.limits import MAX_COLUMNS, MEGABYTE
from fdic_client.tapes.columns.layouts import schedule_fields
from fdic_client.tapes.files.archives import PlainFile

_START_BYTES = 2**16
_MOST_ASSET_BYTES = 16 * MEGABYTE
_ROOT = re.compile(rb"<([\w.-]+:)?assetData[\s>]")


def is_asset_data(head: bytes) -> bool:
    """Whether a file starts as an exhibit 102 does."""
    start = head[:_START_BYTES].lstrip(b"\xef\xbb\xbf \t\r\n")
    return start.startswith(b"<") and _ROOT.search(start) is not None


def first_assets(head: bytes, name: str) -> pd.DataFrame:
    """The assets that are whole in the start of a file, with a column for each field."""
    if b"<!DOCTYPE" in head:
        raise InputError(
            f"{name} declares a document type, which no filing does; use the filed one."
        )
    assets = list(_assets([head], name, is_whole=False))
    if not assets:
        raise InputError(f"{name} lists no assets; give the filing's asset data file (EX-102).")
    rows = list(map(_fields, assets))
    counted = schedule_fields(assets[0].tag.rpartition("}")[0])
    fields = dict.fromkeys([*(field for row in rows for field in row), *counted])
    return pd.DataFrame(rows, columns=list(fields)[-MAX_COLUMNS:], dtype=object).fillna("")


def asset_rows(file: PlainFile, fields: Sequence[str]) -> Iterator[list[str]]:
    """Every asset's values of these fields. Some filers put all 200 MB on one line."""
    with file.path.open("rb") as stream:
        chunks = iter(partial(stream.read, MEGABYTE), b"")
        for row in map(_fields, _assets(chunks, file.name, is_whole=True)):
            yield [row.get(field, "") for field in fields]


def _assets(chunks: Iterable[bytes], name: str, is_whole: bool) -> Iterator[Element]:
    """Under a holder of our own the tree can be emptied as it grows, with no call for each tag."""
    builder = TreeBuilder()
    holder, parser, waiting = builder.start("holder", {}), XMLParser(target=builder), 0
    try:
        for chunk in chunks:
            parser.feed(chunk)
            is_ended = re.search(rb"</([\w.-]+:)?assetData\s*>", chunk[-_START_BYTES:])
            done = [asset for root in holder for asset in (root[:] if is_ended else root[:-1])]
            waiting = 0 if done else waiting + len(chunk)
            if waiting > _MOST_ASSET_BYTES:
                raise ParseError("an asset that never ends")
            for root in holder:
                del root[: len(done)]
            yield from done
        if is_whole:
            parser.close()
            yield from (asset for root in holder for asset in root)
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{name} is damaged or cut short ({error}); download it again.") from None


def _fields(asset: Element) -> dict[str, str]:
    """A field that is repeated, as a code may be, has its values joined by a bar."""
    fields: dict[str, str] = {}
    for child in asset:
        name, text = child.tag.rpartition("}")[2], (child.text or "").strip()
        fields[name] = f"{fields[name]}|{text}" if fields.get(name, text) != text else text
    return fields
