"""When forecasts are made, and how far ahead. Both depend on the book alone, not the estimator."""

import numpy as np
from numpy.typing import NDArray

from estimation.errors import EstimationError
from estimation.limits import MAX_PERIODS, require_within
from estimation.periods import period_like
from estimation.portfolio import Portfolio

# Transitions that come before the first origin, by periods per year: at least, and by default.
_LEAST_HISTORY = {12: 12, 4: 8, 2: 6, 1: 5}
_USUAL_HISTORY = {12: 48, 4: 39, 2: 20, 1: 10}


def horizons(book: Portfolio) -> tuple[int, ...]:
    """How far ahead ``book`` is forecast: one period, one year and two years, in periods."""
    return tuple(sorted({1, book.periods_per_year, 2 * book.periods_per_year}))


def origins(
    book: Portfolio, first_origin: object = None, max_origins: int | None = None
) -> NDArray[np.intp]:
    """Positions of the periods to forecast from, thinned evenly to at most ``max_origins``.

    They start at ``first_origin``, or by default after about ten years of quarters, or a third of
    a shorter ``book``. Each has loans, enough history before it, and an outcome after it.
    """
    year, known = book.periods_per_year, np.cumsum(book.usable)
    least = _LEAST_HISTORY[year]
    possible = (book.loans > 0).to_numpy() & (known >= least) & (known < known[-1])
    if not possible.any():
        raise EstimationError(
            f"A backtest needs at least {least + 1} {book.period_name}-to-{book.period_name} "
            f"transitions and this window has {known[-1]}; choose a longer window."
        )
    if first_origin is None:
        possible &= known >= min(_USUAL_HISTORY[year], known[-1] // 3)
    else:
        possible &= book.periods >= period_like(book.periods, first_origin, "start")
        if not possible.any():
            raise EstimationError(
                f"No forecast from {first_origin} on can be checked, since the data end at "
                f"{book.periods[-1]}; choose an earlier first origin."
            )
    positions = np.flatnonzero(possible)
    if max_origins is not None:
        require_within(max_origins, MAX_PERIODS, "origins")
        spaced = np.linspace(len(positions) - 1, 0, min(max_origins, len(positions)))
        positions = positions[spaced.round().astype(int)[::-1]]
    return positions
