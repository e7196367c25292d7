"""The released home of ``words_at_top``."""

from fdic_client.tables.glance import words_at_top

__all__ = ["words_at_top"]
