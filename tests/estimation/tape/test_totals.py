import numpy as np
import pandas as pd
import pytest

from estimation import Portfolio, estimate
from estimation.errors import EstimationError, InputError
from estimation.tape.intensities import TapeFlows
from estimation.tape.prior import prior_rates
from estimation.tape.totals import collapse, compare
from tests.estimation.tape.histories import tape_of

LADDER = ("0000", "0123", "110P", "233C", "3300")


def book_with(freq, *columns):
    periods = pd.period_range("2020-01", periods=8, freq=freq)
    amounts = {name: 1_000.0 / 10**place + np.arange(8) % 3 for place, name in enumerate(columns)}
    return Portfolio.from_frame(pd.DataFrame({"period": periods, **amounts}))


def test_totals_keep_stocks_and_flows_and_drop_empty_states():
    book = collapse(tape_of("001", "01C", "0S.", ".00"))
    assert book.stocks.to_dict("list") == {"current": [3, 2, 1], "past_due_30_59": [0, 1, 1]}
    assert book.charge_offs.tolist() == pytest.approx([np.nan, 0, 1], nan_ok=True)
    assert book.repaid.tolist() == pytest.approx([np.nan, 1, 0], nan_ok=True)


def test_by_balance_the_totals_reconcile_with_paydowns_as_repayments():
    book = collapse(tape_of("000", "01C", balances=[[90, 80, 75], [50, 50, 0]]), "balance")
    assert (-book.loans.diff()).tolist()[1:] == [10, 55]
    assert (book.repaid.tolist()[1:], book.charge_offs.tolist()[1:]) == ([10, 5], [0, 50])


def test_what_the_tape_lacks_is_missing_from_its_totals_not_zero():
    book = collapse(tape_of("01.0", "10.0"))
    assert (book.charge_offs, book.repaid) == (None, None)
    assert book.loans.isna().tolist() == [False, False, True, False]
    assert "skip a period" in book.notes[0].text
    with pytest.raises(EstimationError, match="one state"):
        collapse(tape_of("00"))


def test_totals_that_follow_the_chain_exactly_give_back_the_counted_rates():
    tape = tape_of(*(("0" * months).ljust(5, "3") for months in [5, 4, 3, 3, *[2] * 4, *[1] * 8]))
    counted = TapeFlows(tape).matrix()
    comparison = compare(counted, estimate(collapse(tape), "ols"))
    assert comparison.moves["counted"].to_dict() == {("current", "past_due_90"): 0.5}
    assert (comparison.mean_error, comparison.covered) == (pytest.approx(0, abs=1e-6), 1)
    wrong = compare(counted * 0.8, estimate(collapse(tape), "ols"))
    assert (wrong.mean_error, wrong.covered) == (pytest.approx(0.1, abs=1e-6), 0)


def test_a_prior_merges_the_states_that_the_book_merges():
    book = book_with("M", "current", "past_due_30_89", "past_due_90", "nonaccrual", "charge_offs")
    rates = prior_rates(tape_of(*LADDER), book)
    assert {move: rate for move, rate in rates.items() if rate} == pytest.approx(
        {
            ("current", "past_due_30_89"): 1 / 6,
            ("current", "repaid"): 1 / 6,
            ("past_due_30_89", "current"): 1 / 5,
            ("past_due_30_89", "noncurrent"): 2 / 5,
            ("noncurrent", "current"): 1 / 4,
            ("noncurrent", "charged_off"): 1 / 4,
        }
    )
    prior = estimate(book, "flow", prior_rates=rates).prior.rates
    assert prior.loc["past_due_30_89", "noncurrent"] == pytest.approx(2 / 5)


def test_a_prior_for_a_quarterly_book_spans_three_months_and_leaves_unseen_exits_open():
    tape = tape_of("00", "00", "00", "03", "33")
    rates = prior_rates(tape, book_with("Q", "performing", "90+ days", "charge_offs"))
    assert rates == pytest.approx(
        {("performing", "90+ days"): 1 - 0.75**3, ("90+ days", "performing"): 0}
    )


def test_a_prior_is_refused_for_states_that_do_not_correspond():
    with pytest.raises(InputError, match="do not add up to the book's"):
        prior_rates(tape_of(*LADDER), book_with("Q", "Pass", "Special mention", "Substandard"))
