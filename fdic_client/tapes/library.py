"""The released names for what ``Catalog.tapes`` and ``Catalog.tape`` give."""

from pathlib import Path

from fdic_client.catalog import Catalog
from fdic_client.catalog.tapes import (
    SIMULATED_FIRMS,
    SIMULATED_LOANS,
    TapeSource,
    example_csv,
    is_example,
)

__all__ = [
    "SIMULATED_FIRMS",
    "SIMULATED_LOANS",
    "TapeSource",
    "example_csv",
    "find_tape",
    "is_example",
    "offered_tapes",
]


def offered_tapes(root: Path | None) -> list[TapeSource]:
    return Catalog(root).tapes()


def find_tape(tape: str, root: Path | None) -> TapeSource:
    return Catalog(root).tape(tape)
