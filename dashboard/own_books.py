"""A visitor's own book read again, with the corrections that their link carries."""

from typing import TYPE_CHECKING

from dashboard.cache import cached
from dashboard.inputs import catalog
from estimation import InputError
from fdic_client import store

if TYPE_CHECKING:
    from dashboard.analysis.book import Corrections
    from fdic_client.own_files import Preview


def corrected(book: str, category: str, corrections: "Corrections") -> "Preview":
    """How the book's file reads with these settings of its mapping changed."""
    path = catalog().path_of(book)
    if path is None or not path.is_file():
        raise InputError("Only a table of your own can be corrected; undo the corrections.")
    return _read(book, category, corrections, path.stat().st_mtime_ns)


@cached(8)
def _read(book: str, category: str, corrections: "Corrections", _changed_at: int) -> "Preview":
    from fdic_client.own_files import ColumnMapping, preview
    from fdic_client.tables import Source

    file: Source = str(catalog().path_of(book))
    mapping = ColumnMapping()
    if uploads := store.uploads_in(book):
        upload = store.open_upload(uploads[0])
        file, stored = upload.file, upload.options.get("mapping", {})
        if stored == "stored":
            raise InputError("This book came in a saved analysis, so it has no file to read again.")
        mapping = ColumnMapping.from_json(stored)
    return preview(file, mapping.corrected(**dict(corrections)), category=category)
