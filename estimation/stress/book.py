"""What a stress test needs of a book: its quarters, its past losses and its buffers."""

from dataclasses import replace

import pandas as pd

from estimation.errors import EstimationError
from estimation.periods import QUARTERS_A_YEAR
from estimation.plain_layout import BUFFERS, FLOWS
from estimation.portfolio import Portfolio, series_fields
from estimation.reported import GROSS_FLOWS, INCOME
from estimation.stress.strain import TEST_QUARTERS


def in_quarters(book: Portfolio) -> Portfolio:
    """The book by quarter, up to the last whole one in which it has loans."""
    if book.periods_per_year < QUARTERS_A_YEAR:
        raise EstimationError(
            f"A review or stress test runs quarter by quarter, but this book is reported "
            f"{book.period_name}ly; give quarterly or monthly figures."
        )
    is_quarter_end = (
        book.periods.month % 3 == 0 if book.periods_per_year > QUARTERS_A_YEAR else True
    )
    ends = book.periods[(book.loans > 0).to_numpy() & is_quarter_end]
    if ends.empty:
        raise EstimationError("This book has no loans at any quarter's end; widen the window.")
    book = book.between(None, ends[-1])
    return book if book.periods_per_year == QUARTERS_A_YEAR else _from_months(book)


def _from_months(book: Portfolio) -> Portfolio:
    quarters, last = book.periods.asfreq("Q"), book.periods.month % 3 == 0
    series = {
        name: values.groupby(quarters).sum(min_count=1 if name in GROSS_FLOWS else 3)
        if name in (*FLOWS, *GROSS_FLOWS, *INCOME)
        else values[last].set_axis(quarters[last])
        for name, values in book.series.items()
    }
    return replace(
        book,
        stocks=book.stocks[last].set_axis(quarters[last]),
        left_out=frozenset(month.asfreq("Q") for month in book.left_out),
        notes=(),
        suggested_start=None,
        **series_fields(series),
    )


def net_charge_off_rates(book: Portfolio) -> pd.Series:
    """Over opening loans. Where no recoveries are reported, none are deducted."""
    recovered = 0 if book.recoveries is None else (book.recoveries / book.loans.shift()).fillna(0)
    return book.rates["charge_off_rate"] - recovered


def past_losses(book: Portfolio) -> pd.Series:
    """The net loss in the nine quarters to each; one missing quarter takes the others' average."""
    nine = net_charge_off_rates(book).rolling(TEST_QUARTERS, min_periods=TEST_QUARTERS - 1)
    return (TEST_QUARTERS * nine.mean()).iloc[TEST_QUARTERS:].dropna()


def buffers(book: Portfolio) -> dict[str, float]:
    """The last period's ``allowance``, and that plus ``tier1_capital``, where they are reported."""
    latest = pd.Series({name: values.iloc[-1] for name, values in book.series.items()}).dropna()
    names = [name for name in BUFFERS if name in latest]
    return {
        "_and_".join(names[:count]): float(latest[names[:count]].sum())
        for count in range(1, len(names) + 1)
    }
