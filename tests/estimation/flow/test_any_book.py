import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation import EstimationError, estimate
from estimation.flow import forecast_many
from estimation.portfolio import RATES
from tests.estimation.flow.books import book_of, chain_book


@st.composite
def books(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    periods, size = draw(st.integers(3, 50)), draw(st.sampled_from([2, 3, 4, 7, 12]))
    arrears, noise = draw(st.sampled_from([1e-5, 0.01, 1])), draw(st.sampled_from([0, 0.05, 2]))
    amounts = arrears * np.exp(noise * rng.normal(size=(periods, size + 2)))
    amounts[:, 0] = 1
    amounts[:, -2:] /= 30
    amounts[:, 1:] *= rng.random((periods, size + 1)) >= draw(st.sampled_from([0, 0.5, 1]))
    amounts[3:][rng.random(periods - 3) < draw(st.sampled_from([0, 0.3]))] = np.nan
    names = [
        f"{30 * place} days" if draw(st.booleans()) else f"s{'x' * place}" for place in range(size)
    ]
    book = book_of(amounts[:, :size], states=names, freq=draw(st.sampled_from("MQY")))
    flows = dict(zip(("charge_offs", "repaid"), amounts[:, -2:].T, strict=True))
    kept = {name: book.loans * 0 + flow for name, flow in flows.items() if draw(st.booleans())}
    return replace(book, **kept)


@given(books())
def test_any_book_gets_valid_probabilities_and_ordered_bands(book):
    with warnings.catch_warnings(action="error"):
        result = estimate(book, draws=50)
        table, fitted = result.forecast(6), result.fitted
        for matrices in (result.matrix.to_numpy(), result.draws, result.prior_draws):
            assert matrices.min() >= 0
            assert matrices.sum(axis=-1) == pytest.approx(1)
        if book.charge_offs is not None:
            assert result.book_default().between(0, 1).all()
    for rate in RATES:
        ends = table[[f"{rate}_low", rate, f"{rate}_high"]].to_numpy()
        if book.rates[rate].notna().any():
            assert (np.diff(ends, prepend=0, append=1) >= 0).all()
            assert fitted[rate][book.usable].between(0, 1).all()
        else:
            assert np.isnan(ends).all()


@pytest.mark.parametrize(("size", "arrears", "freq"), [(4, 1e-5, "Q"), (7, 0.01, "Q"), (7, 1, "Y")])
def test_a_book_that_never_changes_converges_and_is_forecast_to_stay(size, arrears, freq):
    amounts = np.tile([1.0, *[arrears] * (size - 1)], (49, 1))
    book = book_of(amounts, states=[f"s{'x' * place}" for place in range(size)], freq=freq)
    result = estimate(replace(book, charge_offs=book.loans * 0 + arrears / 30), draws=50)
    assert result.converged
    today = result.book.rates[list(RATES)].iloc[-1].to_numpy()
    assert result.forecast(1)[list(RATES)].iloc[0].to_numpy() == pytest.approx(today, rel=0.02)


def test_too_short_a_history_is_refused_and_a_short_one_is_flagged():
    with pytest.raises(EstimationError, match="too few periods"):
        estimate(chain_book(periods=2))
    assert "mostly on the prior" in estimate(chain_book(periods=4)).cautions[0]


def test_a_batch_gives_each_bank_its_own_fit_whatever_the_padding():
    banks = [chain_book(seed, periods, 2_000) for seed, periods in enumerate((5, 17, 40))]
    amounts = np.full((4, 45, 4), np.nan)
    for row, bank in enumerate(banks):
        amounts[row, -len(bank.periods) :] = np.column_stack([bank.stocks, bank.charge_offs])
    many = forecast_many(amounts[..., :3], amounts[..., 3], 4)
    for row, result in enumerate(map(estimate, banks)):
        assert many.rates[row] == pytest.approx(result.forecast(4)[list(RATES)].to_numpy())
        assert many.default_probability[row] == pytest.approx(result.book_default()["probability"])
    assert np.isnan(many.rates[3]).all() and np.isnan(many.default_probability[3])


def test_an_empty_batch_is_no_error():
    assert forecast_many(np.zeros((0, 9, 3)), np.zeros((0, 9)), 4).rates.shape == (0, 4, 3)
