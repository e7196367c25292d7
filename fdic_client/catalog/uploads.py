"""Uploads as sources. One is reached only by its id, and not at all once it is deleted."""

import re
from functools import lru_cache

from estimation.portfolio import Portfolio
from fdic_client.catalog.panels import PanelSource
from fdic_client.catalog.recognition import published_books
from fdic_client.catalog.single import OneBookSource
from fdic_client.catalog.source import BookEntry, Source, unknown_book
from fdic_client.categories import require_category
from fdic_client.reading import read_portfolio
from fdic_client.recognition import Contents
from fdic_client.store import open_upload

_UPLOAD = re.compile(r"(upload:[0-9a-f]{32})(:[A-Za-z0-9]{1,20})?")


class UploadSources:
    """The few most recently used, kept in memory."""

    def __init__(self) -> None:
        self._source = lru_cache(maxsize=16)(_source)

    @staticmethod
    def source_id(book: str) -> str | None:
        """The upload that a book's id names, if it names one."""
        found = _UPLOAD.fullmatch(str(book))
        return found[1] if found else None

    def find(self, upload_id: str) -> Source:
        open_upload(upload_id)
        return self._source(upload_id)


def _source(upload_id: str) -> Source:
    upload = open_upload(upload_id)
    if upload.kind not in ("book", "panel"):
        raise unknown_book(upload_id)
    is_mapped = "mapping" in upload.options
    if found := not is_mapped and published_books(upload_id, Contents(upload.path), upload.name):
        source = found[1]
        if isinstance(source, PanelSource) and upload.options.get("cert") is not None:
            source.default_cert = int(upload.options["cert"])
        return source
    from fdic_client.own_files import read_upload

    def read(category: str) -> Portfolio:
        require_category(category, ("total",), upload.name)
        return read_upload(upload) if is_mapped else read_portfolio(upload.file)

    return OneBookSource(BookEntry(upload_id, upload.name, detail="Your upload"), read, upload.path)
