import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.screening.reasons import main_reasons
from estimation.screening.score import LOAN_BASIS, PARTS, loss_rates_by_type, score_banks

BANK = {
    "problem": "",
    "assets": 1_500.0,
    "loans": 1_000.0,
    "all_loans": 1_000.0,
    "all_noncurrent": 50.0,
    "capital": 180.0,
    "allowance": 20.0,
    "foreclosed": 30.0,
    "operating_income": -10.0,
    "past_due_rate": 0.01,
    "noncurrent_rate": 0.05,
    "noncurrent_rate_year_ago": 0.02,
    "charge_off_rate": 0.005,
    "projected_noncurrent_rate": 0.06,
    "projected_charge_off_rate": 0.01,
}


def figures(*changes):
    return pd.DataFrame([BANK | change for change in changes])


def test_a_score_worked_by_hand():
    bank = score_banks(figures({})).iloc[0]
    # The loss rate is 1% + 6% / 2; the mix applies it to the 950 that still perform.
    assert bank[list(PARTS)].tolist() == pytest.approx(np.array([40, 15, 38, 10]) / 200)
    assert bank["score"] == pytest.approx(103 / 200)
    assert bank["texas_ratio"] == pytest.approx(80 / 200)


def test_one_loan_type_leaves_out_what_belongs_to_the_whole_bank():
    bank = score_banks(figures({}), whole_bank=False).iloc[0]
    assert bank["score"] == pytest.approx(78 / 200)
    assert bank["texas_ratio"] == pytest.approx(80 / 200)


def test_a_one_off_loss_weighs_on_a_small_bank_alone():
    large = {name: 1000 * value for name, value in BANK.items() if value and abs(value) > 1}
    banks = figures({}, large).assign(one_off_amount=250)
    banks = banks.join(score_banks(banks))
    assert banks["score"].tolist() == pytest.approx([353 / 200, 103.25 / 200])
    assert main_reasons(banks)[0].startswith("So small that one loss of $250,000 is 125% of")
    assert not score_banks(banks, whole_bank=False)["one_off_loss"].any()


def test_a_bank_with_no_buffer_ranks_worst_with_a_finite_score():
    banks = score_banks(figures({"capital": -50.0}, {"capital": 1.0}))
    assert np.inf > banks["score"][0] > banks["score"][1]
    assert banks["texas_ratio"][0] == np.inf


def test_without_any_capital_banks_are_ranked_by_loss_rate():
    bank = score_banks(figures({"capital": np.nan})).iloc[0]
    assert (bank["score_basis"], bank["score"]) == (LOAN_BASIS, pytest.approx(0.103))
    assert np.isnan(bank["texas_ratio"])


@given(st.floats(1e-3, 1e6), st.floats(0.001, 0.2))
def test_the_score_ignores_size_and_rises_with_losses(scale, more):
    amounts = {name: value * scale for name, value in BANK.items() if value and abs(value) > 1}
    worse = {"projected_charge_off_rate": 0.01 + more}
    scores = score_banks(figures({}, amounts, worse))["score"]
    assert scores[1] == pytest.approx(scores[0])
    assert scores[2] > scores[0]


def test_loss_rates_by_type_are_recovered_from_totals():
    shares = pd.DataFrame(np.random.default_rng(0).dirichlet([1, 1, 1], 3_000))
    rates = loss_rates_by_type(shares, shares @ [0.12, 0.01, 0.03])
    assert rates.tolist() == pytest.approx([0.12, 0.01, 0.03], abs=5e-4)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({}, "5.0% of loans are noncurrent, up from 2.0% a year ago."),
        ({"past_due_rate": 0.09}, "9.0% of loans are 30-89 days past due."),
        ({"charge_off_rate": 0.07}, "Charged off 7.0% of loans in the past year."),
        ({"foreclosed": 300.0}, "Foreclosed property is 150% of allowance and capital."),
        ({"operating_income": -80.0}, "Losing 40% of allowance and capital a year before"),
        ({"capital": 45.0}, "Capital is 3.0% of assets; 5.0% of loans are noncurrent"),
        ({"capital": -20.0}, "Losses have used up its allowance and capital."),
        ({"capital": 5_000.0}, "Projected losses are small."),
    ],
)
def test_the_reason_names_the_largest_part(change, reason):
    banks = figures(change)
    assert main_reasons(banks.join(score_banks(banks)))[0].startswith(reason)


def test_a_clean_book_of_the_loans_that_hurt_others_is_flagged():
    clean = {"projected_noncurrent_rate": 0.0, "projected_charge_off_rate": 0.0, "foreclosed": 0.0}
    builders, others = {"mix_construction": 900.0}, clean | {"mix_construction": 0.0}
    banks = figures(clean | builders, *[builders, others] * 20)
    banks = banks.join(score_banks(banks))
    assert banks["score"][0] > 3 * banks["score"][2]
    assert main_reasons(banks)[0] == "Construction loans are 450% of allowance and capital."
