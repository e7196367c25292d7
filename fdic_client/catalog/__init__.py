"""Everything that a server can open, whatever its source, under ids that are safe in a link."""

from fdic_client.catalog.catalog import Catalog
from fdic_client.catalog.source import BookEntry

__all__ = ["BookEntry", "Catalog"]
