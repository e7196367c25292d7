"""A book's notes: what the analyst should check, and what cleaning did."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from dashboard.blocks import Caution, Table
from estimation import Portfolio
from estimation.periods import positions

_MOST_RUNS = 4


def doubts(book: Portfolio) -> Iterator[Caution]:
    return (Caution(note.text) for note in book.notes if note.kind == "check")


def repairs(book: Portfolio) -> Iterator[Table]:
    if notes := [note for note in book.notes if note.kind != "check"]:
        rows = [(note.text, period_runs(note.periods)) for note in notes]
        yield Table("What cleaning found and did", pd.DataFrame(rows, columns=["Note", "Periods"]))


def period_runs(periods: Sequence[pd.Period]) -> str:
    """Such as "2009Q1 to 2009Q4, 2011Q2"."""
    if not periods:
        return "All"
    ordered = pd.PeriodIndex(sorted(set(periods)))
    starts = np.flatnonzero(np.diff(positions(ordered)) > 1) + 1
    runs = [ordered[places] for places in np.split(np.arange(len(ordered)), starts)]
    texts = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    later = sum(map(len, runs[_MOST_RUNS:]))
    return ", ".join(texts[:_MOST_RUNS]) + (f" and {later:,} more" if later else "")
