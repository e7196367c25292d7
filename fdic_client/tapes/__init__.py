"""Loan tapes and firm tables: from a file of any size to counts."""

from fdic_client.tapes.columns.mapping import Corrections, TapeMapping
from fdic_client.tapes.reading import (
    Preview,
    Reading,
    TapePreview,
    firm_book,
    preview_tape,
    read_tape,
)

__all__ = [
    "Corrections",
    "Preview",
    "Reading",
    "TapeMapping",
    "TapePreview",
    "firm_book",
    "preview_tape",
    "read_tape",
]
