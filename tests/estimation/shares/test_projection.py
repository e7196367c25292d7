import numpy as np
import pytest

from estimation import estimate
from tests.estimation.shares.books import bank, book_of, industry

METHODS = ["ols", "gls", "bayes", "entropy"]


def running_off(last):
    """Five years of a steady mix that loses 0.1% a quarter, sold down to ``last``."""
    loans = np.append(np.linspace(100_000, 5_000, 19), last)
    noise = np.random.default_rng(0).lognormal(0, 0.08, (3, 20))
    late, bad, lost = np.array([[0.015], [0.012], [0.001]]) * loans * noise
    return book_of(
        current=loans - late - bad, past_due_30_89=late, noncurrent=bad, charge_offs=lost
    )


@pytest.mark.parametrize("last", [0, np.nan])
@pytest.mark.parametrize("method", METHODS)
def test_a_book_that_has_run_off_is_forecast_from_its_last_loans(method, last):
    book = running_off(last)
    result = estimate(book, method, draws=200)
    forecast = result.forecast(4)
    cut = estimate(book.between(None, "2014Q3"), method, draws=200).forecast(5)
    assert forecast.to_numpy() == pytest.approx(cut.to_numpy()[1:])
    assert forecast["charge_off_rate"].to_numpy() == pytest.approx(0.001, rel=0.3)
    assert (forecast["charge_off_rate_high"] > forecast["charge_off_rate"]).all()
    assert "No balances are reported after 2014Q3" in " ".join(result.cautions)


@pytest.mark.parametrize("method", ["ols", "bayes"])
@pytest.mark.parametrize("growth", [-0.03, 0.03])
def test_loans_already_charged_off_do_not_grow_with_the_book(method, growth):
    book = bank(periods=80, growth=growth, loans=10**7)
    result = estimate(book, method, growth_adjustment=False, draws=200)
    observed = book.rates["charge_off_rate"].mean()
    assert result.forecast(4)["charge_off_rate"].to_numpy() == pytest.approx(observed, rel=0.1)


def test_the_industrys_low_bayesian_probability_is_explained(data):
    book = industry(data).between("1991Q1")
    result = estimate(book, "bayes")
    assert "too low. The model reads a change in the book's size" in result.cautions[0]
    last_year = book.rates["charge_off_rate"].iloc[-4:].sum()
    assert result.charge_offs_ahead(4)["rate"] == pytest.approx(last_year, rel=0.2)


@pytest.mark.parametrize("method", METHODS)
def test_the_point_forecast_needs_no_draws(method):
    result = estimate(bank(), method, draws=100)
    point = result.point_path(3)
    assert "draws" not in vars(result)
    assert point == pytest.approx(result.paths(3).point)
