"""A book as it stands after cleaning: its chart, its notes and its figures."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Chart, Table
from dashboard.charts import NEUTRAL, Line, Marker, Panel, Plot, state_colours
from dashboard.views.data.notes import doubts, repairs
from estimation import Portfolio
from estimation.states import state_label

_MOST_MARKERS = 12
_SIZES = ("", "thousand", "million", "billion", "trillion")


def book_blocks(book: Portfolio, sources: Iterable[Block] = ()) -> Iterator[Block]:
    yield from doubts(book)
    yield _chart(book)
    yield from sources
    yield from repairs(book)
    yield figures_table(book)


def figures_table(book: Portfolio) -> Table:
    frame = book.labelled()[::-1].rename_axis(book.period_name.capitalize())
    values = frame.to_numpy(float)
    is_whole = np.allclose(values, values.round(), rtol=0, equal_nan=True)
    unit = "the file's own units" if book.unit == "units" else book.unit
    return Table(
        "The figures, newest first",
        frame,
        formats.count if is_whole or book.loans.max() >= 1e5 else _as_given,
        caption=f"In {unit}. Balances are at each {book.period_name}'s end, and flows are within "
        f"it. A missing figure shows as {formats.MISSING}, and is never taken as zero.",
    )


def _as_given(value: float) -> str:
    """Every digit that a person would have typed, so that a misread shows."""
    return formats.MISSING if pd.isna(value) else f"{value:,.7g}"


def _rounded_loans(book: Portfolio) -> tuple[pd.Series, str]:
    """Total loans in a unit that keeps the axis short, and the title that names it."""
    currency, _, size = book.unit.rpartition(" ")
    if size not in _SIZES:
        currency, size = "" if book.unit == "units" else book.unit, ""
    place, loans = _SIZES.index(size), book.loans
    while loans.max() >= 10_000 and place < len(_SIZES) - 1:
        place, loans = place + 1, loans / 1000
    return loans, ", ".join(filter(None, ["Total loans", f"{currency} {_SIZES[place]}".strip()]))


def _chart(book: Portfolio) -> Chart:
    colours = state_colours(book.states)
    shares = book.stocks.div(book.loans.where(book.loans > 0), axis=0)
    left_out = sorted(book.left_out) if len(book.left_out) <= _MOST_MARKERS else []
    markers = [Marker(period) for period in left_out]
    states = [Line(state_label(s), book.periods, shares[s], colours[s]) for s in book.states[1:]]
    loans, size = _rounded_loans(book)
    panels = [
        Panel([*states, *markers], title="Share of loans"),
        Panel([Line("", book.periods, loans, NEUTRAL), *markers], title=size, y_axis="number"),
    ]
    best = f"The rest of the book is in '{state_label(book.states[0])}'."
    marked = " Vertical lines mark moves that are left out of every estimate." if markers else ""
    return Chart(
        "The book by state, and its size",
        Plot(panels, columns=2, panel_height=280),
        alt=f"Each state's share of loans, and total loans, from {book.window}.",
        caption=best + marked,
    )
