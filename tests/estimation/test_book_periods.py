import numpy as np
import pandas as pd
import pytest

from estimation import METHODS, Portfolio, estimate
from estimation.backtest import backtest
from fdic_client.store.encoding import decode_book, encode


def book_with(periods, **details):
    noise = np.random.default_rng(0).uniform(0.95, 1.05, (len(periods), 4))
    columns = ["current", "past_due_30_89", "noncurrent", "charge_offs"]
    table = pd.DataFrame(noise * [9_500, 250, 200, 40], columns=columns)
    return Portfolio.from_frame(table.assign(period=periods), **details)


HALF_YEARS = [f"{year}H{half}" for year in range(2012, 2024) for half in (1, 2)]


@pytest.mark.parametrize(
    ("periods", "window", "name"),
    [
        (["2023H1", "2023H2", "2024H1"], "2023Q2 to 2024Q2", "half-year"),
        (["H2 2022", "1H23", "2023-S2"], "2022Q4 to 2023Q4", "half-year"),
        (["2023-03-31", "2023-09-30", "2024-09-30"], "2023Q1 to 2024Q3", "half-year"),
        (["2023-01-01", "2023-07-01", "2024-01-01"], "2023Q2 to 2024Q2", "half-year"),
        (["2022Q4", "2023Q4", "2024Q4"], "2022 to 2024", "year"),
        (["2009-10", "2010-11", "2011-12"], "2010 to 2012", "year"),
        (["2011-10", "2011-11", "2011-12"], "2011-10 to 2011-12", "month"),
        (["1998/99", "1999/2000", "FY 2000-01"], "1999 to 2001", "year"),
        (["FY22/23", "FY23/24"], "2023 to 2024", "year"),
        (["Q4 2022-23", "Q1 2023-24"], "2023Q4 to 2024Q1", "quarter"),
        (["Month 1", "Month 2", "Month 3"], "1900-01 to 1900-03", "month"),
    ],
)
def test_periods(periods, window, name):
    book = book_with(periods)
    assert (book.window, book.period_name) == (window, name)
    assert "period_length" not in [doubt.setting for doubt in book.doubts]


def test_a_half_year_spans_the_six_months_to_its_name():
    book = book_with(HALF_YEARS)
    first = book.periods[0]
    assert (str(first.start_time.date()), str(first.end_time.date())) == (
        "2012-01-01",
        "2012-06-30",
    )
    assert book.between("2013", "2014Q1").window == "2013Q2 to 2014Q2"


def test_half_years_survive_the_store_and_the_plain_layout():
    book = book_with(HALF_YEARS, left_out=frozenset(book_with(HALF_YEARS).periods[3:4]))
    stored = decode_book(encode(book)[1])
    assert stored.periods.equals(book.periods) and stored.usable.sum() == 22
    for table in (book.to_frame(), book.to_frame().astype({"period": str})):
        assert Portfolio.from_frame(table).periods.equals(book.periods)


@pytest.mark.parametrize("method", METHODS)
def test_a_year_is_two_half_years(method):
    fit = estimate(book_with(HALF_YEARS), method)
    assert fit.forecast(2).index.astype(str).tolist() == ["2024Q2", "2024Q4"]
    assert fit.forecast(2)["noncurrent_rate"].iloc[-1] == pytest.approx(0.02, abs=0.005)


def test_a_half_yearly_book_is_backtested_a_year_ahead():
    record = backtest(book_with(HALF_YEARS), "gls", max_origins=4)
    assert set(record.scores.index.get_level_values("horizon")) == {1, 2, 4}
