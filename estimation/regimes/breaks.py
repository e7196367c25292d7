"""Has the matrix changed, and when? Kelton and Kelton's test, and searches for the date."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.errors import EstimationError, InputError
from estimation.periods import period_like
from estimation.portfolio import RATES, Portfolio
from estimation.regimes.constancy import Autoregression, GroupTests, compare_groups
from estimation.shares.layout import Mask, exit_states
from estimation.shares.transitions import Transitions, require_transitions

SIZE = 0.05
TRIM = 0.15
MAX_DATES = 200
# Transitions that a group needs beyond its number of coefficients.
SPARE = 2


@dataclass(frozen=True)
class FTest:
    """One matrix against two. ``textbook_p_value`` is the F distribution's, which allows neither
    for a search nor for errors whose size varies."""

    statistic: float
    freedom: tuple[int, int]
    p_value: float

    @property
    def rejects(self) -> bool:
        return self.p_value <= SIZE

    @property
    def textbook_p_value(self) -> float:
        from scipy.special import fdtrc

        return float(fdtrc(*self.freedom, self.statistic))

    @classmethod
    def of(cls, tests: GroupTests, grouping: int, *, searched: bool) -> "FTest":
        p_value = tests.p_value(grouping, searched=searched)
        return cls(float(tests.statistics[grouping]), tests.freedom, p_value)


@dataclass(frozen=True, eq=False)
class BreakSearch:
    """The F statistic at each candidate date. A date is the last period of the old behaviour."""

    statistics: pd.Series
    tests: GroupTests

    @property
    def date(self) -> pd.Period:
        return self.statistics.idxmax()

    @cached_property
    def test(self) -> FTest:
        """The test at that date, with a p-value that allows for the search."""
        return FTest.of(self.tests, int(self.tests.statistics.argmax()), searched=True)

    @property
    def critical_value(self) -> float:
        return self.tests.critical_value(SIZE)


def stationarity_test(book: Portfolio, date: object = None, seed: int = 0) -> FTest:
    """Kelton and Kelton's test that one matrix holds up to and after ``date``, a date chosen
    without looking at the data. The default is the middle of the window."""
    model = matrix_regression(book)
    last = middle_date(book) if date is None else date_within(book, date)
    later = book.periods[model.rows] > last
    require_groups(model, later, f"up to {last}", f"after {last}", "choose a more central date")
    return FTest.of(compare_groups(model, later[None], seed), 0, searched=False)


def search_break(book: Portfolio, seed: int = 0) -> BreakSearch:
    """Kelton and Kelton's statistic at every date but the outer 15% at each end."""
    return _search(matrix_regression(book), book.periods, seed)


def search_rate_breaks(
    book: Portfolio, seed: int = 0, names: Sequence[str] = RATES
) -> dict[str, BreakSearch]:
    """For each rate that can bear it, the search on that series alone, as Jones makes it.

    The regression is Perron's: a level and a trend that may both break, and up to a year of lags.
    """
    found = {}
    for name, rates in book.rates[list(names)].items():
        known = rates.notna().to_numpy()
        lags = int(np.clip(known.sum() // 10, 1, book.periods_per_year))
        steps = pd.Series(known & np.roll(known, 1) & book.usable)
        rows = np.flatnonzero(steps.rolling(lags).sum() == lags)
        if len(rows) >= 2 * (2 + SPARE) + lags and rates.iloc[rows].nunique() > len(rows) / 2:
            ones = np.ones(len(rows))
            trend = np.column_stack([ones, (rows - rows.mean()) / len(rows)])
            model = Autoregression(rates.to_numpy()[:, None], rows, trend, 1, lags, 2, ones, ones)
            found[str(name)] = _search(model, book.periods, seed)
    return found


def matrix_regression(book: Portfolio) -> Autoregression:
    """Jones's growth-adjusted equations, written in shares of loans.

    The best state's share is one less the rest, so it is the constant, and its equation is
    implied. The bounds on probabilities are not imposed: F has no known distribution on one.
    """
    data = Transitions.of(book.merged(), exit_states(book))
    held, loans = len(data.book.states), book.loans.to_numpy()[:, None]
    series = np.full((len(book.periods), len(data.states) - 1), np.nan)
    series[:, : held - 1] = data.book.stocks.to_numpy()[:, 1:]
    series[data.arrivals, held - 1 :] = (data.after - data.before)[:, held:]
    series /= np.where(loans > 0, loans, np.nan)
    varies = np.ptp(series[data.arrivals], axis=0) > 1e-12
    carried = int(varies[: held - 1].sum())
    if not carried:
        raise EstimationError(
            f"Arrears never change in {book.window}, so there is no behaviour to test; choose "
            "another window or book."
        )
    require_transitions(book, len(data), 2 * (carried + 1 + SPARE))
    # A multinomial variance grows with the share in arrears.
    arrears = series[data.arrivals - 1, : held - 1].sum(axis=1)
    scale = np.sqrt(arrears + arrears.mean() / 4 + 1e-12)
    dilution = (data.loans / loans[data.arrivals])[:, 0]
    constant = np.ones((len(data), 1))
    return Autoregression(
        series[:, varies], data.arrivals, constant, carried, 1, carried + 1, dilution, scale
    )


def middle_date(book: Portfolio) -> pd.Period:
    """The date with as many transitions up to it as after it."""
    arrivals = matrix_regression(book).rows
    return book.periods[arrivals[(len(arrivals) - 1) // 2]]


def date_within(book: Portfolio, date: object) -> pd.Period:
    """An analyst's break date as one of the book's periods."""
    period = period_like(book.periods, date, "end")
    if not book.periods[0] < period < book.periods[-1]:
        raise InputError(
            f"The break date {period} is not inside the window, {book.window}; choose a date "
            "within it."
        )
    return period


def require_groups(
    model: Autoregression, in_second: Mask, first: str, second: str, remedy: str
) -> None:
    """Refuse a split that leaves either group too few transitions for its own matrix."""
    least = model.changing + SPARE
    for count, words in (((~in_second).sum(), first), (in_second.sum(), second)):
        if count < least:
            raise EstimationError(
                f"There are too few usable transitions {words} to test a matrix of their own "
                f"({count}, and it takes {least}); {remedy}."
            )


def _search(model: Autoregression, periods: pd.PeriodIndex, seed: int) -> BreakSearch:
    count = len(model.rows)
    margin = max(int(np.ceil(TRIM * count)), model.changing + SPARE)
    firsts = np.unique(np.linspace(margin, count - margin, MAX_DATES).round().astype(int))
    tests = compare_groups(model, np.arange(count) >= firsts[:, None], seed)
    return BreakSearch(pd.Series(tests.statistics, periods[model.rows[firsts - 1]]), tests)
