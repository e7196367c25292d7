from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimation import EstimationError, InputError, estimate
from estimation.flow.layout import Layout
from estimation.flow.losses import simulated_losses
from estimation.flow.outlook import calibration
from estimation.flow.outlook.flows import Flows
from estimation.flow.outlook.multipliers import TERMS
from estimation.flow.outlook.shocks import SPREAD_TERMS
from estimation.portfolio import RATES
from tests.estimation.flow.books import MATRIX, book_of, chain_book, flat_book


def points(result, horizon):
    return result.forecast(horizon)[list(RATES)].to_numpy()


@pytest.mark.parametrize(("freq", "growth"), [("Q", 1), ("Q", 1.05), ("M", 1.01), ("Y", 0.9)])
def test_a_book_whose_rates_never_change_is_forecast_to_keep_them(freq, growth):
    book = flat_book(36, freq, growth)
    expected = np.tile(book.rates.iloc[-1], (12, 1))
    assert points(estimate(book), 12) == pytest.approx(expected, rel=0.02)


def test_rising_past_dues_feed_noncurrent_loans_and_then_charge_offs():
    book = flat_book()
    book.stocks.iloc[-1, 1] *= 2
    growth = points(estimate(book), 4) / points(estimate(flat_book()), 4)
    assert growth[3, 1] > growth[0, 1] > 1.05
    assert growth[3, 2] > 1.2


def test_a_season_that_the_data_show_is_carried_forward():
    book = flat_book(31)
    book = replace(book, charge_offs=book.charge_offs * np.where(book.periods.quarter == 4, 2, 1))
    result = estimate(book)
    assert points(result, 5)[:, 2] == pytest.approx([0.004, 0.002, 0.002, 0.002, 0.004], rel=0.03)
    assert result.diagnostics["Seasonal rates"] == "charge-offs"


def test_noise_is_rarely_taken_for_a_season():
    swings = [abs(estimate(chain_book(seed)).history.seasons - 1).max() for seed in range(10)]
    assert np.median(swings) < 0.02


def test_a_short_forecast_is_the_head_of_a_long_one_and_units_do_not_matter():
    book = chain_book(loans=3_000)
    long = estimate(book).forecast(12)
    pd.testing.assert_frame_equal(estimate(book).forecast(4), long.head(4))
    scaled = replace(book, stocks=book.stocks * 1e9, charge_offs=book.charge_offs * 1e9)
    pd.testing.assert_frame_equal(estimate(scaled).forecast(12), long, rtol=1e-4)


def test_bands_widen_with_the_horizon_and_with_lumpiness():
    def width(loans):
        table = estimate(chain_book(loans=loans, cycle=0.03)).forecast(8)
        return (table["noncurrent_rate_high"] - table["noncurrent_rate_low"]).to_numpy()

    large, small = width(2_000_000), width(500)
    assert large[0] < large[3] < large[7]
    assert small[0] > 3 * large[0]


def test_bands_hold_most_outcomes_of_a_simulated_cycle():
    held = []
    for seed in range(30):
        book = chain_book(seed, periods=44, loans=20_000)
        table = estimate(book.between(None, book.periods[-5])).forecast(4)
        for rate in RATES:
            held += list(
                book.rates[rate].tail(4).between(table[f"{rate}_low"], table[f"{rate}_high"])
            )
    assert 0.8 <= np.mean(held) <= 0.98


def test_paths_differ_by_their_matrix_even_without_shocks():
    book = flat_book()
    book.stocks.iloc[-1, 1] *= 3
    model = estimate(book).model
    noncurrent = model.initial.forecast(model.drawn_flows(0, seed=0), 4)[:, -1, 1]
    assert noncurrent.std() > 0.03 * noncurrent.mean()


def test_flows_at_their_long_run_rates_are_the_matrix():
    layout = Layout.of(chain_book(states=("a", "b", "c")))
    flows, shares = Flows.of(layout, MATRIX[None]), np.array([[0.9, 0.06, 0.04]])
    assert flows.run(shares, np.ones((1, 1, 3)))[0, 0] == pytest.approx((shares @ MATRIX)[0, 1:])
    balances, losses = flows.run_off(shares, np.ones((1, 8, 3)))
    closed = np.linalg.matrix_power(np.vstack([MATRIX, [0, 0, 0, 1]]), 8)
    assert losses.sum() == pytest.approx(shares[0] @ closed[:3, 3])
    assert balances[0, -1] == pytest.approx(1 - losses[0, :-1].sum())


def test_the_multipliers_that_were_seen_replay_the_history():
    result = estimate(chain_book(periods=8))
    rates = result.model.flows.run(
        result.history.opening[:, 0], result.multipliers.to_numpy()[None, 1:]
    )
    assert rates[0] == pytest.approx(result.book.rates.to_numpy()[1:])


def test_project_follows_the_multipliers_that_it_is_given():
    result = estimate(chain_book())
    expected = result.future_multipliers(9).to_numpy()
    assert result.project(expected) == pytest.approx(points(result, 9))
    usual, strained, absurd = result.project([expected, expected * [2, 1, 1], expected * 1e6])
    assert (strained[-1] > 1.4 * usual[-1]).all()
    assert absurd.max() <= 1
    with pytest.raises(InputError, match="not negative"):
        result.project(-expected)


def test_a_forecast_crosses_unreported_periods_first():
    book = chain_book()
    reported = estimate(book.between(None, book.periods[-3]))
    book.stocks.iloc[-2:] = np.nan
    result = estimate(book)
    pd.testing.assert_frame_equal(result.forecast(2), reported.forecast(4).tail(2))
    assert result.project(result.future_multipliers(2)) == pytest.approx(points(result, 2))
    assert any("No balances are reported after" in caution for caution in result.cautions)


def test_a_merger_quarters_charge_offs_are_ignored():
    book = chain_book()
    book = replace(book, left_out=frozenset(book.periods[-2:-1]))
    inflated = book.charge_offs.mask(book.periods == book.periods[-2], 1e5)
    assert points(estimate(replace(book, charge_offs=inflated)), 4) == pytest.approx(
        points(estimate(book), 4)
    )


def test_losses_on_todays_loans_are_what_repayment_leaves_time_for():
    result = estimate(flat_book(60))
    quarterly, repaid = 0.002, result.matrix.loc["current", "repaid"]
    year, life = result.book_default(), result.lifetime_loss()
    assert year["probability"] == pytest.approx(4 * quarterly, rel=0.1)
    assert life["loss_rate"] == pytest.approx(
        result.time_to_default()["probability"] @ [0.97, 0.01, 0.02], rel=0.15
    )
    assert life["low"] < life["loss_rate"] < life["high"] < 3 * quarterly / repaid


def test_a_lumpy_books_default_probability_is_the_mean_loss_not_the_median():
    result = estimate(chain_book(loans=150))
    simulated = simulated_losses(result.model, 1, 20_000, seed=0)
    assert result.book_default()["probability"] == pytest.approx(simulated.mean(), rel=0.08)
    assert simulated.mean() > 1.15 * np.median(simulated)


def test_a_short_history_widens_the_bands_but_hardly_raises_the_mean_loss():
    def figures(book):
        result = estimate(book)
        return result.book_default()["probability"], result.charge_offs_ahead(4)["high"]

    books = [chain_book(seed, loans=1_000) for seed in range(20)]
    long = np.mean([figures(book) for book in books], axis=0)
    short = np.mean([figures(book.between(book.periods[-8])) for book in books], axis=0)
    mean, upper_end = short / long
    assert mean == pytest.approx(1, abs=0.15)
    assert upper_end > 1.5


def test_a_steady_chain_is_forecast_to_stay_near_its_level():
    books = [
        chain_book(seed, cycle=0, start=(0.9595, 0.017, 0.0235), freq="M") for seed in range(5)
    ]
    for book in books:
        assert points(estimate(book), 12)[-1] == pytest.approx(book.rates.tail(24).mean(), rel=0.1)


def test_a_book_without_charge_offs_forecasts_none_and_has_no_lifetime_loss():
    result = estimate(replace(chain_book(), charge_offs=None))
    assert result.forecast(4).filter(like="charge_off").isna().all(axis=None)
    with pytest.raises(EstimationError, match="no charge-offs"):
        result.lifetime_loss()


def test_one_loss_in_a_clean_book_does_not_explode():
    stocks = np.tile([10_000.0, 0, 0], (20, 1))
    stocks[-1] = [9_780, 140, 80]
    result = estimate(book_of(stocks, [0] * 18 + [110, 0]))
    assert points(result, 4)[:, 1].max() < 0.04
    assert points(result, 4)[:, 2].sum() < 0.03


def test_a_spotless_book_is_not_called_riskless():
    result = estimate(book_of(np.tile([1_000, 0, 0], (30, 1)), np.zeros(30)))
    assert result.forecast(4)["noncurrent_rate_high"].iloc[-1] > 0.001
    assert any("No loan fell behind" in caution for caution in result.cautions)


def test_the_coefficients_were_fitted_for_todays_terms():
    assert tuple(calibration._MULTIPLIERS) == TERMS
    assert tuple(calibration._SPREADS) == SPREAD_TERMS
