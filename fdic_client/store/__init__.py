"""The local store: uploads, pinned data and saved analyses. Nothing here names what it holds."""

from fdic_client.store.bundles import BUNDLE_SUFFIX, Bundle, is_bundle, open_bundle, save_bundle
from fdic_client.store.changes import Changes, what_changed
from fdic_client.store.disk import UnwritableError, set_aside, write_atomically
from fdic_client.store.pins import Pin, keep_pin, open_pin, pin
from fdic_client.store.uploads import (
    Upload,
    delete_upload,
    is_upload,
    open_upload,
    save_book,
    save_upload,
    uploads_in,
)

__all__ = [
    "BUNDLE_SUFFIX",
    "Bundle",
    "Changes",
    "Pin",
    "UnwritableError",
    "Upload",
    "delete_upload",
    "is_bundle",
    "is_upload",
    "keep_pin",
    "open_bundle",
    "open_pin",
    "open_upload",
    "pin",
    "save_book",
    "save_bundle",
    "save_upload",
    "set_aside",
    "uploads_in",
    "what_changed",
    "write_atomically",
]
